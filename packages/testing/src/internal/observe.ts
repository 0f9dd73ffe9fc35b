/** Runs Effects and Streams, and converts their results to plain `Outcome` objects that can be compared. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { isCharacterCodingException, isEOFException, isIOException, isLimitExceededException } from "effect-ioutils"
import type { Delivery, Outcome } from "../Outcome.js"

const toFailure = (error: unknown): unknown => {
  if (isIOException(error)) return { _tag: error._tag, reason: error.reason }
  if (isLimitExceededException(error)) return { _tag: error._tag, limit: error.limit, option: error.option }
  if (isEOFException(error))
    return { _tag: error._tag, expected: error.expected, actual: error.actual, position: error.position }
  if (!isCharacterCodingException(error)) return error
  const { _tag, charset, line, position } = error
  return line === undefined ? { _tag, charset, position } : { _tag, charset, position, line }
}

export const observe = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<Outcome<A, unknown>, never, R> =>
  Effect.match(effect, { onSuccess: (value) => ({ value }), onFailure: (error) => ({ error: toFailure(error) }) })

export const observeStream = <A, E, R>(
  stream: Stream.Stream<A, E, R>
): Effect.Effect<Delivery<Array<A>, unknown>, never, R> =>
  Effect.suspend(() => {
    const value: Array<A> = []
    const run = Stream.runForEach(stream, (element) => Effect.sync(() => value.push(element)))
    return Effect.map(observe(run), (outcome) => ("error" in outcome ? { value, error: outcome.error } : { value }))
  })
