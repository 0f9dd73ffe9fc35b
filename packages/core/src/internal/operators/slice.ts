/** Operators that select part of an input: skip a prefix, take a prefix, or enforce a maximum length. */
import * as Effect from "effect/Effect"
import { type EOFException, type IOException, LimitExceededException } from "../../Errors.js"
import type { Count } from "../../Options.js"
import { atEnd, type Input, makeInput, type OpenInput, unread } from "../ports/input.js"
import * as check from "../pure/check.js"
import { endedEarly } from "../pure/failures.js"
import type { Kind, Piece } from "../pure/kind.js"
import { type Origin, partOf } from "../pure/origin.js"

/**
 * Skips up to `count` bytes or code units, by seeking where possible. Returns the number skipped and the remaining
 * input.
 */
export const advance = <A extends Piece, E, R>(
  kind: Kind<A>,
  source: OpenInput<A, E, R>,
  count: number
): Effect.Effect<readonly [number, OpenInput<A, E, R>], E | IOException, R> =>
  Effect.gen(function* () {
    let skipped = count > 0 && source.seek !== undefined ? yield* source.seek(count) : 0
    const size = source.size === undefined ? undefined : Math.max(0, source.size - count)
    if (skipped === count) return [count, { ...source, size }]
    while (skipped < count) {
      const piece = yield* source.next
      if (piece === undefined) break
      const wanted = count - skipped
      if (piece.length > wanted) return [count, { ...unread(kind.slice(piece, wanted), source), size }]
      skipped += piece.length
    }
    return [skipped, { next: source.next, origin: source.origin, size }]
  })

const skipping = <A extends Piece, E, R, X>(
  operation: string,
  input: Input<A, E, R>,
  length: Count,
  onShort: (expected: number, actual: number, origin: Origin) => Effect.Effect<void, X>
): Input<A, E | X, R> =>
  makeInput<A, E | X, R>(input.kind, (scope, hints) => {
    const count = check.count(operation, "length", length)
    return Effect.gen(function* () {
      const source = yield* input.open(scope, { ...hints, limit: (hints.limit ?? Infinity) + count })
      const [skipped, rest] = yield* advance(input.kind, source, count)
      if (skipped < count) yield* onShort(count, skipped, source.origin)
      return { ...rest, origin: partOf(source.origin, skipped) }
    })
  })

export const skip = <A extends Piece, E, R>(input: Input<A, E, R>, length: Count): Input<A, E, R> =>
  skipping("skip", input, length, () => Effect.void)

export const skipFully = <A extends Piece, E, R>(input: Input<A, E, R>, length: Count): Input<A, E | EOFException, R> =>
  skipping("skipFully", input, length, (expected, actual, origin) =>
    Effect.fail(endedEarly(origin, `${expected} ${input.kind.unit} to skip`, { expected, actual, position: actual }))
  )

/**
 * Emits the first `length` bytes or code units of a source, and runs `after` on any later pull. `hasMore` is true if
 * the last chunk extended past `length`. If it is false, the source may still have more data.
 */
const endingAfter = <A extends Piece, E, R, X>(
  kind: Kind<A>,
  source: OpenInput<A, E, R>,
  length: number,
  after: (hasMore: boolean) => Effect.Effect<undefined, E | X | IOException, R>
): OpenInput<A, E | X, R> => {
  const { seek } = source
  let remaining = length
  const within = Effect.map(source.next, (piece) => {
    if (piece === undefined) return undefined
    remaining -= piece.length
    return remaining < 0 ? kind.slice(piece, 0, piece.length + remaining) : piece
  })
  return {
    origin: source.origin,
    size: source.size === undefined ? undefined : Math.min(source.size, length),
    seek:
      seek &&
      ((count) =>
        Effect.map(seek(Math.min(count, Math.max(0, remaining))), (moved) => {
          remaining -= moved
          return moved
        })),
    next: Effect.suspend(() => (remaining > 0 ? within : after(remaining < 0)))
  }
}

/** Limits an input to its first `length` bytes or code units, and does not pull from the input after that. */
export const take = <A extends Piece, E, R>(input: Input<A, E, R>, length: number): Input<A, E, R> =>
  length === Infinity
    ? input
    : makeInput(input.kind, (scope, hints) =>
        Effect.map(input.open(scope, { ...hints, limit: Math.min(hints.limit ?? Infinity, length) }), (source) => ({
          ...endingAfter<A, E, R, never>(input.kind, source, length, () => atEnd),
          origin: partOf(source.origin, 0, length)
        }))
      )

export const takeChecked = <A extends Piece, E, R>(input: Input<A, E, R>, length: Count): Input<A, E, R> =>
  makeInput(input.kind, (scope, hints) => take(input, check.limit("take", "length", length)).open(scope, hints))

/** Emits up to `limit` bytes or code units of a source, and then fails with `exceeded` if the source has more. */
export const endingWithin = <A extends Piece, E, R, X>(
  kind: Kind<A>,
  source: OpenInput<A, E, R>,
  limit: number,
  exceeded: Effect.Effect<never, X>
): OpenInput<A, E | X, R> => {
  const probe = Effect.flatMap(source.next, (piece) => (piece === undefined ? atEnd : exceeded))
  return endingAfter(kind, source, limit, (hasMore) => (hasMore ? exceeded : probe))
}

export const bounded = <A extends Piece, E, R>(
  operation: string,
  input: Input<A, E, R>,
  option: string,
  max: Count
): Input<A, E | LimitExceededException, R> =>
  makeInput<A, E | LimitExceededException, R>(input.kind, (scope, hints) => {
    const limit = check.limit(operation, option, max)
    return Effect.map(
      input.open(scope, { ...hints, limit: Math.min(hints.limit ?? Infinity, limit + 1) }),
      (source) => {
        const exceeded = Effect.failSync(() => new LimitExceededException({ limit, option, path: source.origin.path }))
        return endingWithin(input.kind, source, limit, exceeded)
      }
    )
  })
