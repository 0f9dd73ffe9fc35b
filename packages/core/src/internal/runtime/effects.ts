/** Small Effect helpers that work under both majors. */
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import { CharacterCodingException, EOFException, IOException, LimitExceededException } from "../../Errors.js"
import type { Interval } from "../../Options.js"
import { badArgument } from "../pure/check.js"

/**
 * The synchronous internals throw the library's errors; this is where they become typed. `E` is the caller's word for
 * which ones can come. Anything else that is thrown is a defect.
 */
export const raise = <E = IOException>(thrown: unknown): Effect.Effect<never, E> =>
  thrown instanceof IOException ||
  thrown instanceof EOFException ||
  thrown instanceof LimitExceededException ||
  thrown instanceof CharacterCodingException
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

/** Waits on the real clock, as for another process, which a test clock does not move. It can always be interrupted. */
export const pause = (millis: number): Effect.Effect<void> =>
  Effect.interruptible(
    Effect.promise(
      (signal) =>
        new Promise<void>((resolve) => {
          const timer = setTimeout(resolve, millis)
          signal.addEventListener("abort", () => clearTimeout(timer))
        })
    )
  )

/** Repeats a call that the system is not ready for, and that holds nothing between two tries: at once, and then ever more slowly. */
export const pollWhile = <A>(
  call: Effect.Effect<A, IOException>,
  isNotReady: (error: IOException) => Effect.Effect<boolean>,
  maxPauseMillis: number = 32,
  millis: number = 0.25
): Effect.Effect<A, IOException> =>
  recover(call, (error) =>
    Effect.flatMap(isNotReady(error), (shouldWait) =>
      shouldWait
        ? Effect.flatMap(millis < 1 ? Effect.void : pause(millis), () =>
            pollWhile(call, isNotReady, maxPauseMillis, Math.min(millis * 2, maxPauseMillis))
          )
        : Effect.fail(error)
    )
  )

/** What is left to do for a callback that has given `result`: an Effect is run, and a Promise is awaited. */
export const pendingWork = <E, R>(result: unknown): Effect.Effect<unknown, E, R> | undefined => {
  if ((typeof result !== "object" && typeof result !== "function") || result === null) return undefined
  if (Effect.isEffect(result)) return result as Effect.Effect<unknown, E, R>
  const promise = result as PromiseLike<unknown>
  return typeof promise.then === "function" ? Effect.promise(() => promise) : undefined
}
