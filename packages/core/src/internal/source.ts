/**
 * The reading side. Every algorithm reads a `Source`. Any Stream gives one by being pulled; the library's own Streams
 * privately carry a better way to open one, which may reuse buffers, seek, and know its size.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Charset } from "../Charset.js"
import type { IOException } from "../Errors.js"
import { breathe, fromPull, isStream, type Pull, toPull } from "./compat.js"
import { checked } from "./effects.js"
import { childScope, closeTyped, closingOnFailure, withScope } from "./scope.js"
import { badArgument, show } from "./sync/check.js"
import { bufferSize } from "./sync/defaults.js"
import type { Kind, Piece } from "./sync/kind.js"
import { evenOut } from "./sync/pieces.js"
import type { Subject } from "./sync/subject.js"

export interface Origin extends Subject {
  /** The same for every name of one file. */
  readonly fileId?: string | undefined
  /** The charset that the source claims. */
  readonly declared?: Charset | undefined
}

export interface Source<A, E, R> {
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
export interface Demand {
  /** It is done with each piece before it asks for the next, so the memory may be reused. */
  readonly borrows?: boolean | undefined
  /** It will not ask again once it has this much, so the source need not read beyond it. */
  readonly limit?: number | undefined
  /** It wants no piece longer than this. */
  readonly bufferSize?: number | undefined
}

export type Opening<A, E, R> = Effect.Effect<Source<A, E, R>, E | IOException, R>

/** A recipe for a source. Like a Stream, it starts again each time it is opened. */
export interface Input<A extends Piece, E, R> {
  readonly kind: Kind<A>
  readonly open: (scope: Scope.Scope, demand: Demand) => Opening<A, E, R>
}

/** `open` may throw a `BadArgument`. */
export const makeInput = <A extends Piece, E, R>(kind: Kind<A>, open: Input<A, E, R>["open"]): Input<A, E, R> => ({
  kind,
  open: (scope, demand) => checked(() => open(scope, demand))
})

export const atEnd: Effect.Effect<undefined> = /* @__PURE__ */ Effect.succeed(undefined)

/** In-memory work between two turns of the event loop. Each piece counts for a little more than its length. */
const workPerBreath = 2 * bufferSize
const workPerPiece = 64

/** The pieces of some batches, evened out in size. It pauses now and then, so that a long job can be interrupted. */
export const piecesOf = <A extends Piece, E, R>(
  kind: Kind<A>,
  pull: Pull<A, E, R>,
  demand: Demand
): Source<A, E, R>["next"] => {
  let pieces: Iterator<A, void> = [].values()
  let more = pull
  let work = 0
  const next: Source<A, E, R>["next"] = checked(() => {
    if (work > workPerBreath) {
      return Effect.flatMap(breathe, (hasTurned) => {
        work = hasTurned ? 0 : workPerBreath
        return next
      })
    }
    const { done, value } = pieces.next()
    work += workPerPiece + (done ? 0 : value.length)
    if (!done) return Effect.succeed(value)
    return Effect.flatMap(more, (batch) => {
      if (batch === undefined) return (more = atEnd)
      pieces = evenOut(kind, batch, demand.bufferSize ?? bufferSize)
      return next
    })
  })
  return next
}

/** A pull over batches that are made on demand. */
export const pullOf = <A>(batches: Iterable<ReadonlyArray<A>>): Pull<A, never, never> => {
  const iterator = batches[Symbol.iterator]()
  return Effect.sync(() => iterator.next().value)
}

export const pullStream = <A, E, R>(
  stream: Stream.Stream<A, E, R>,
  scope: Scope.Scope
): Effect.Effect<Pull<A, E, R>, IOException, R> =>
  isStream(stream)
    ? toPull(stream, scope)
    : Effect.fail(badArgument("read", `expected an Effect Stream, but got ${show(stream)}`))

/** The input of some batches that come from outside the library. */
export const fromBatches = <A extends Piece, E, R>(
  kind: Kind<A>,
  open: (scope: Scope.Scope) => Effect.Effect<Pull<A, E, R>, E | IOException, R>
): Input<A, E, R> =>
  makeInput(kind, (scope, demand) =>
    Effect.map(open(scope), (pull) => ({ next: piecesOf(kind, pull, demand), origin: {} }))
  )

export const fromValue = <A extends Piece>(kind: Kind<A>, value: A): Input<A, never, never> =>
  fromBatches(kind, () => Effect.succeed(pullOf([[value]])))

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
export const withSource = <A extends Piece, E, R, B, E2, R2>(
  input: Input<A, E, R>,
  demand: Demand,
  use: (source: Source<A, E, R>) => Effect.Effect<B, E2, R2>
): Effect.Effect<B, E | E2 | IOException, R | R2> =>
  withScope((scope) => Effect.flatMap(input.open(scope, demand), use))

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
export const unread = <A, E, R>(piece: A | undefined, { next, origin }: Source<A, E, R>): Source<A, E, R> => {
  let first: Source<A, E, R>["next"] | undefined = Effect.succeed(piece)
  return {
    origin,
    next: Effect.suspend(() => {
      const current = first ?? next
      first = undefined
      return current
    })
  }
}
