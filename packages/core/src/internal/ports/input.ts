/**
 * The input interface. Every algorithm reads chunks, called pieces, from an `OpenInput`.
 *
 * Any Stream can be adapted to an `OpenInput` by pulling from it. A Stream that this library created is also linked to
 * its original `Input` through a WeakMap. Opening that `Input` directly is faster, because it may reuse buffers, seek,
 * and know its size.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { bufferSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Origin } from "../pure/origin.js"
import { evenOut, isOnePiece } from "../pure/pieces.js"
import { notAStream } from "../runtime/wrongArgument.js"
import { childScope, fromPull, isStream, type Pull, toPull } from "../runtime/effectMajors.js"
import { attempt, checked } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"
import { closingOnFailure, withScope } from "../runtime/scope.js"
import { closeTyped } from "../runtime/typedClose.js"

export interface OpenInput<A, E, R> {
  /**
   * Returns the next chunk, which is never empty. At the end of the input it returns `undefined`, also on repeated
   * calls. It must not be run concurrently.
   */
  readonly next: Effect.Effect<A | undefined, E | IOException, R>
  readonly origin: Origin
  /** The expected length of the input, as known when it was opened. The actual length may differ. */
  readonly size?: number | undefined
  /**
   * Skips up to `count` bytes without reading them, and returns the number skipped. A smaller number does not mean that
   * the input has ended.
   */
  readonly seek?: ((count: number) => Effect.Effect<number, IOException>) | undefined
  /**
   * Reads directly into the caller's buffer, and returns the number of bytes read. The number is 0 only at the end of
   * the input. This may be used only before the first `next`.
   */
  readonly readInto?: ((buffer: A) => Effect.Effect<number, IOException>) | undefined
}

/** Hints that a consumer passes to an input when opening it. */
export interface ReadHints {
  /**
   * Whether the consumer is finished with each chunk before it asks for the next. If so, the source may reuse its
   * buffers.
   */
  readonly borrows?: boolean | undefined
  /** The consumer stops reading after this many bytes or code units, so the source does not need to read further. */
  readonly limit?: number | undefined
  /** The maximum length of a chunk that the consumer wants. */
  readonly bufferSize?: number | undefined
  /**
   * Whether the consumer may have taken data that it has not passed on. A source that cannot be rewound asks this before
   * it serves anyone else, because that data would be skipped silently.
   */
  readonly hasLeftovers?: (() => boolean) | undefined
  /** The check that the consumer will make when the input ends. A source that commits a copy of the data runs it first. */
  readonly finalCheck?: Effect.Effect<void, IOException> | undefined
}

/**
 * A source of bytes or text that has not been opened yet. Like a Stream, it starts from the beginning on each `open`.
 */
export interface Input<A extends Piece, E, R> {
  readonly kind: Kind<A>
  readonly open: (scope: Scope.Scope, hints: ReadHints) => Effect.Effect<OpenInput<A, E, R>, E | IOException, R>
  /**
   * A fast path for a consumer that wants the whole input. If the input is small and no longer than `maxLength`, this
   * returns all the data as `Whole`. Otherwise it calls `readInPieces` with an input that can be opened only once, and
   * returns the result as `InPieces`.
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

/** Creates an `Input`. If `open` throws an `IOException`, as argument checks do, the error becomes a typed failure. */
export const makeInput = <A extends Piece, E, R>(kind: Kind<A>, open: Input<A, E, R>["open"]): Input<A, E, R> => ({
  kind,
  open: (scope, hints) => checked(() => open(scope, hints))
})

export const atEnd: Effect.Effect<undefined> = /* @__PURE__ */ Effect.succeed(undefined)

/**
 * Converts a pull of batches into a `next` Effect that returns one chunk at a time. Small chunks are joined and large
 * chunks are split. It yields to the event loop regularly, so that a long job can be interrupted.
 */
export const piecesOf = <A extends Piece, E, R>(
  kind: Kind<A>,
  pull: Pull<A, E, R>,
  hints: ReadHints
): OpenInput<A, E, R>["next"] => {
  const maxSize = hints.bufferSize ?? bufferSize
  let pieces: Iterator<A, void> | undefined
  const take: OpenInput<A, E, R>["next"] = checked(() => {
    const { done, value } = pieces!.next()
    if (done) pieces = undefined
    return done ? more : Effect.succeed(value)
  })
  const next: typeof take = new Pacer().paced(() => (pieces === undefined ? more : take))
  let more: typeof next = Effect.flatMap(pull, (batch) => {
    if (batch === undefined) return (more = atEnd)
    if (isOnePiece(kind, batch, maxSize)) return Effect.succeed(batch[0])
    pieces = evenOut(kind, batch, maxSize)
    return next
  })
  return next
}

/**
 * Converts a lazy iterable of batches into a `Pull`. An `IOException` thrown by the iterator becomes a typed failure.
 */
export const pullOf = <A>(batches: Iterable<ReadonlyArray<A>>): Pull<A, IOException, never> => {
  const iterator = batches[Symbol.iterator]()
  return attempt(() => iterator.next().value)
}

export const pullStream = <A, E, R>(
  stream: Stream.Stream<A, E, R>,
  scope: Scope.Scope
): Effect.Effect<Pull<A, E, R>, IOException, R> =>
  isStream(stream) ? toPull(stream, scope) : Effect.fail(notAStream(stream))

/**
 * Creates an `Input` from a pull of batches, such as those of a user's Stream. The chunks are type-checked and resized.
 */
export const fromBatches = <A extends Piece, E, R>(
  kind: Kind<A>,
  open: (scope: Scope.Scope) => Effect.Effect<Pull<A, E | IOException, R>, E | IOException, R>
): Input<A, E, R> =>
  makeInput(kind, (scope, hints) =>
    Effect.map(open(scope), (pull) => ({ next: piecesOf(kind, pull, hints), origin: {} }))
  )

export const fromValue = <A extends Piece>(kind: Kind<A>, value: A): Input<A, never, never> =>
  fromBatches(kind, () => Effect.succeed(pullOf([[value]])))

const ownStreams = /* @__PURE__ */ new WeakMap<object, { readonly kind: unknown }>()

export const fromStream = <A extends Piece, E, R>(kind: Kind<A>, stream: Stream.Stream<A, E, R>): Input<A, E, R> => {
  const own = ownStreams.get(stream)
  return own?.kind === kind ? (own as Input<A, E, R>) : fromBatches(kind, (scope) => pullStream(stream, scope))
}

/**
 * Creates a Stream that runs `open` on its first pull. The Stream closes its own scope as soon as it ends or fails, so
 * that a failed close is a typed error of the Stream.
 */
export const streamOfBatches = <A, E, R>(
  open: (scope: Scope.Scope) => Effect.Effect<Pull<A, E, R>, E, R>
): Stream.Stream<A, E | IOException, R> =>
  fromPull((parent) =>
    Effect.map(childScope(parent), (scope) => {
      let pull: Pull<A, E | IOException, R> = Effect.flatMap(
        checked(() => open(scope)),
        (opened) => (pull = opened)
      )
      return Effect.matchCauseEffect(
        Effect.suspend(() => pull),
        {
          onSuccess: (batch) => {
            if (batch !== undefined) return Effect.succeed(batch)
            pull = atEnd
            return Effect.as(closeTyped(scope, Exit.void), undefined)
          },
          onFailure: (cause) => closingOnFailure(scope, Effect.failCause(cause))
        }
      )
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

/** Opens an input, passes it to `use`, and closes it afterwards. */
export const withOpenInput = <A extends Piece, E, R, B, E2, R2>(
  input: Input<A, E, R>,
  hints: ReadHints,
  use: (source: OpenInput<A, E, R>) => Effect.Effect<B, E2, R2>
): Effect.Effect<B, E | E2 | IOException, R | R2> => withScope((scope) => Effect.flatMap(input.open(scope, hints), use))

/** Passes every chunk to `use`, and returns the total length of the chunks. */
export const drain = <A extends Piece, E, R, E2, R2>(
  next: Effect.Effect<A | undefined, E, R>,
  use: (piece: A) => Effect.Effect<unknown, E2, R2>
): Effect.Effect<number, E | E2, R | R2> =>
  Effect.suspend(() => {
    let count = 0
    const loop: Effect.Effect<number, E | E2, R | R2> = Effect.flatMap(next, (piece) => {
      if (piece === undefined) return Effect.succeed(count)
      count += piece.length
      const used = use(piece)
      return used === (Effect.void as unknown) ? loop : Effect.flatMap(used, () => loop)
    })
    return loop
  })

/** Returns a source that emits `piece` first, and then the remaining chunks of the given source. */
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

/**
 * Opens an input, passes every chunk to `use`, closes the input, and returns the total length. `use` must not keep a
 * chunk, because the input may reuse its memory.
 */
export const forEachPiece = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  use: (piece: A) => Effect.Effect<unknown, E2, R2>
): Effect.Effect<number, E | E2 | IOException, R | R2> =>
  withOpenInput(input, { borrows: true }, ({ next }) => drain(next, use))
