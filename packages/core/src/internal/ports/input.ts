/**
 * The reading side. Every algorithm reads an `OpenInput`. Any Stream gives one by being pulled; the library's own Streams
 * privately carry a better way to open one, which may reuse buffers, seek, and know its size.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { bufferSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import { opaqueOrigin, type Origin } from "../pure/origin.js"
import { evenOut } from "../pure/pieces.js"
import { notAStream } from "../runtime/wrongArgument.js"
import { childScope, fromPull, isStream, type Pull, toPull } from "../runtime/effectMajors.js"
import { attempt, checked } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"
import { closingOnFailure, withScope } from "../runtime/scope.js"
import { closeTyped } from "../runtime/typedClose.js"

export interface OpenInput<A, E, R> {
  /** The next piece, never empty; then `undefined`, however often it is asked. One caller at a time. */
  readonly next: Effect.Effect<A | undefined, E | IOException, R>
  readonly origin: Origin
  /** How much is expected, as of opening. It may be wrong. */
  readonly size?: number | undefined
  /** Passes over up to `count` without reading it, and says how much. Less does not mean that the end is reached. */
  readonly seek?: ((count: number) => Effect.Effect<number, IOException>) | undefined
  /** Reads into the caller's memory, before any `next`. It gives 0 only at the end. */
  readonly readInto?: ((buffer: A) => Effect.Effect<number, IOException>) | undefined
}

/** What a consumer tells the source that it opens. */
export interface ReadHints {
  /** It is done with each piece before it asks for the next, so the memory may be reused. */
  readonly borrows?: boolean | undefined
  /** It will not ask again once it has this much, so the source need not read beyond it. */
  readonly limit?: number | undefined
  /** It wants no piece longer than this. */
  readonly bufferSize?: number | undefined
}

/** Something to read. Like a Stream, it starts again each time it is opened. */
export interface Input<A extends Piece, E, R> {
  readonly kind: Kind<A>
  readonly open: (scope: Scope.Scope, hints: ReadHints) => Effect.Effect<OpenInput<A, E, R>, E | IOException, R>
  /** Whether it goes on receiving while a piece is lent, so that a queue behind it would gain nothing. */
  readonly readsAhead?: boolean | undefined
  /**
   * A fast path for a consumer that wants all of the input. If the input is small, and not longer than `maxLength`, it
   * gives the whole. Otherwise it gives the result of `readInPieces`, which gets an input that can be opened once.
   */
  readonly readWhole?:
    | (<B, E2, R2>(
        maxLength: number,
        readInPieces: (input: Input<A, E, never>) => Effect.Effect<B, E2, R2>
      ) => Effect.Effect<WholeOr<A, B>, E | E2 | IOException, R | R2>)
    | undefined
}

export type WholeOr<A, B> =
  | { readonly _tag: "Whole"; readonly whole: A; readonly origin: Origin }
  | { readonly _tag: "InPieces"; readonly result: B }

/** `open` may throw a `BadArgument`. */
export const makeInput = <A extends Piece, E, R>(kind: Kind<A>, open: Input<A, E, R>["open"]): Input<A, E, R> => ({
  kind,
  open: (scope, hints) => checked(() => open(scope, hints))
})

export const atEnd: Effect.Effect<undefined> = /* @__PURE__ */ Effect.succeed(undefined)

/** The pieces of some batches, evened out in size. It pauses now and then, so that a long job can be interrupted. */
export const piecesOf = <A extends Piece, E, R>(
  kind: Kind<A>,
  pull: Pull<A, E, R>,
  hints: ReadHints
): OpenInput<A, E, R>["next"] => {
  let pieces: Iterator<A, void> = [].values()
  const take: OpenInput<A, E, R>["next"] = checked(() => {
    const { done, value } = pieces.next()
    return done ? more : Effect.succeed(value)
  })
  const next = new Pacer().paced(() => take)
  let more: typeof next = Effect.flatMap(pull, (batch) => {
    if (batch === undefined) return (more = atEnd)
    pieces = evenOut(kind, batch, hints.bufferSize ?? bufferSize)
    return next
  })
  return next
}

/** A pull over batches that are made on demand, which may throw an `IOException`. */
export const pullOf = <A>(batches: Iterable<ReadonlyArray<A>>): Pull<A, IOException, never> => {
  const iterator = batches[Symbol.iterator]()
  return attempt(() => iterator.next().value)
}

export const pullStream = <A, E, R>(
  stream: Stream.Stream<A, E, R>,
  scope: Scope.Scope
): Effect.Effect<Pull<A, E, R>, IOException, R> =>
  isStream(stream) ? toPull(stream, scope) : Effect.fail(notAStream(stream))

/** The input of some batches that come from outside the library. */
export const fromBatches = <A extends Piece, E, R>(
  kind: Kind<A>,
  open: (scope: Scope.Scope) => Effect.Effect<Pull<A, E | IOException, R>, E | IOException, R>,
  origin: Origin = opaqueOrigin
): Input<A, E, R> =>
  makeInput(kind, (scope, hints) => Effect.map(open(scope), (pull) => ({ next: piecesOf(kind, pull, hints), origin })))

export const fromValue = <A extends Piece>(kind: Kind<A>, value: A): Input<A, never, never> =>
  fromBatches(kind, () => Effect.succeed(pullOf([[value]])), {})

const ownStreams = /* @__PURE__ */ new WeakMap<object, { readonly kind: unknown }>()

export const fromStream = <A extends Piece, E, R>(kind: Kind<A>, stream: Stream.Stream<A, E, R>): Input<A, E, R> => {
  const own = ownStreams.get(stream)
  return own?.kind === kind ? (own as Input<A, E, R>) : fromBatches(kind, (scope) => pullStream(stream, scope))
}

/** A Stream that opens on its first pull, and closes as soon as it ends or fails, so that a failed close is typed. */
export const streamOfBatches = <A, E, R>(
  open: (scope: Scope.Scope) => Effect.Effect<Pull<A, E, R>, E, R>
): Stream.Stream<A, E | IOException, R> =>
  fromPull((parent) =>
    Effect.map(childScope(parent), (scope) => {
      let pull: Pull<A, E | IOException, R> = Effect.flatMap(
        checked(() => open(scope)),
        (opened) => (pull = opened)
      )
      const next = Effect.suspend(() => pull)
      return Effect.flatMap(closingOnFailure(scope, next), (batch) => {
        if (batch !== undefined) return Effect.succeed(batch)
        pull = atEnd
        return Effect.as(closeTyped(scope, Exit.void), undefined)
      })
    })
  )

export const toStream = <A extends Piece, E, R>(input: Input<A, E, R>): Stream.Stream<A, E | IOException, R> => {
  const stream = streamOfBatches((scope) =>
    Effect.map(input.open(scope, {}), ({ next }) =>
      Effect.map(next, (piece) => (piece === undefined ? undefined : [piece]))
    )
  )
  ownStreams.set(stream, input)
  return stream
}

/** Opens an input, uses it and closes it. */
export const withOpenInput = <A extends Piece, E, R, B, E2, R2>(
  input: Input<A, E, R>,
  hints: ReadHints,
  use: (source: OpenInput<A, E, R>) => Effect.Effect<B, E2, R2>
): Effect.Effect<B, E | E2 | IOException, R | R2> => withScope((scope) => Effect.flatMap(input.open(scope, hints), use))

/** Passes every piece to `use`, and gives their total length. */
export const drain = <A extends Piece, E, R, E2, R2>(
  next: Effect.Effect<A | undefined, E, R>,
  use: (piece: A) => Effect.Effect<unknown, E2, R2>
): Effect.Effect<number, E | E2, R | R2> =>
  Effect.suspend(() => {
    let count = 0
    const loop: Effect.Effect<number, E | E2, R | R2> = Effect.flatMap(next, (piece) => {
      if (piece === undefined) return Effect.succeed(count)
      count += piece.length
      return Effect.flatMap(use(piece), () => loop)
    })
    return loop
  })

/** The source with `piece` put back at its front. */
export const unread = <A, E, R>(piece: A | undefined, { next, origin }: OpenInput<A, E, R>): OpenInput<A, E, R> => {
  let first: OpenInput<A, E, R>["next"] | undefined = Effect.succeed(piece)
  return {
    origin,
    next: Effect.suspend(() => {
      const current = first ?? next
      first = undefined
      return current
    })
  }
}

/** Opens an input, lends every piece to `use`, closes it, and gives the total length. */
export const forEachPiece = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  use: (piece: A) => Effect.Effect<unknown, E2, R2>
): Effect.Effect<number, E | E2 | IOException, R | R2> =>
  withOpenInput(input, { borrows: true }, ({ next }) => drain(next, use))
