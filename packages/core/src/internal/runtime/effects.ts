/** Small Effect helpers that work under both majors. */
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import {
  type IOException,
  isCharacterCodingException,
  isEOFException,
  isIOException,
  isLimitExceededException
} from "../../Errors.js"
import type { Interval } from "../../Options.js"
import { badArgument } from "../pure/check.js"

/**
 * The synchronous internals throw the library's errors; this is where they become typed. `E` is the caller's word for
 * which ones can come. Anything else that is thrown is a defect.
 */
export const raise = <E = IOException>(thrown: unknown): Effect.Effect<never, E> =>
  isIOException(thrown) ||
  isEOFException(thrown) ||
  isLimitExceededException(thrown) ||
  isCharacterCodingException(thrown)
    ? Effect.fail(thrown as E)
    : Effect.die(thrown)

/** `Effect.suspend` for code that may throw an `IOException`, as argument checks do. */
export const checked = <A, E, R>(make: () => Effect.Effect<A, E, R>): Effect.Effect<A, E | IOException, R> =>
  Effect.suspend((): Effect.Effect<A, E | IOException, R> => {
    try {
      return make()
    } catch (thrown) {
      return raise(thrown)
    }
  })

/** `Effect.sync` for code that may throw an `IOException`. */
export const attempt = <A>(evaluate: () => A): Effect.Effect<A, IOException> =>
  checked(() => Effect.succeed(evaluate()))

/** Handles every typed error. */
export const recover = <A, E, R, B, E2, R2>(
  effect: Effect.Effect<A, E, R>,
  onFailure: (error: E) => Effect.Effect<B, E2, R2>
): Effect.Effect<A | B, E2, R | R2> => Effect.matchEffect(effect, { onFailure, onSuccess: Effect.succeed })

/** Checks a length of time, and gives it in milliseconds. */
export const millis = (operation: string, name: string, interval: Interval): number => {
  try {
    if (typeof interval !== "number" || interval >= 0) return Duration.toMillis(interval)
  } catch {
    // Reported below, with the name of the option.
  }
  throw badArgument(operation, `${name} must be a duration such as "2 seconds", but is ${String(interval)}`)
}

/** What is left to do for a callback that has given `result`: an Effect is run, and a Promise is awaited. */
export const pendingWork = <E, R>(result: unknown): Effect.Effect<unknown, E, R> | undefined => {
  if ((typeof result !== "object" && typeof result !== "function") || result === null) return undefined
  if (Effect.isEffect(result)) return result as Effect.Effect<unknown, E, R>
  const promise = result as PromiseLike<unknown>
  return typeof promise.then === "function" ? Effect.promise(() => promise) : undefined
}
