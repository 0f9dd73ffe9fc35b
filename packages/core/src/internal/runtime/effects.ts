/** Small Effect helpers that work with both Effect 3 and Effect 4. */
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
 * Converts a value thrown by synchronous code into a failed Effect. The library's four errors become typed failures,
 * and anything else becomes a defect. The caller declares the possible errors as `E`, which is not checked.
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

/** Handles every typed error. This replaces `Effect.catchAll`, which has a different name in Effect 4. */
export const recover = <A, E, R, B, E2, R2>(
  effect: Effect.Effect<A, E, R>,
  onFailure: (error: E) => Effect.Effect<B, E2, R2>
): Effect.Effect<A | B, E2, R | R2> => Effect.matchEffect(effect, { onFailure, onSuccess: Effect.succeed })

/** Validates a duration, and returns it in milliseconds. */
export const millis = (operation: string, name: string, interval: Interval): number => {
  try {
    if (typeof interval !== "number" || interval >= 0) return Duration.toMillis(interval)
  } catch {
    // The duration is invalid. The error thrown below reports that, and names the option.
  }
  throw badArgument(operation, `${name} must be a duration such as "2 seconds", but is ${String(interval)}`)
}

/**
 * Converts the return value of a user's callback into an Effect to wait for. An Effect is returned as it is, and a
 * Promise is wrapped. Any other value needs no waiting, and the result is `undefined`.
 */
export const pendingWork = <E, R>(result: unknown): Effect.Effect<unknown, E, R> | undefined => {
  if ((typeof result !== "object" && typeof result !== "function") || result === null) return undefined
  if (Effect.isEffect(result)) return result as Effect.Effect<unknown, E, R>
  const promise = result as PromiseLike<unknown>
  return typeof promise.then === "function" ? Effect.promise(() => promise) : undefined
}
