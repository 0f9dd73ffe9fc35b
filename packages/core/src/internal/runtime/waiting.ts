/**
 * Helpers for waiting and polling. With them, a call is interruptible only if its caller is interruptible. The call's
 * own timeouts still work in uninterruptible code, including finalizers.
 */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { forkNow, fromCallback, serviceTag } from "./effectMajors.js"
import { recover } from "./effects.js"

/**
 * Sleeps on the real clock instead of Effect's `Clock`. Callers wait for something outside Effect, such as another
 * process, which a test clock cannot speed up.
 */
export const pause = (millis: number): Effect.Effect<void> =>
  fromCallback((resume) => {
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })

/**
 * Runs a race or a timeout in a separate, interruptible fiber, which only this call can interrupt.
 *
 * This avoids two problems of Effect 3 in an uninterruptible region. Effect 3 cannot interrupt the loser of a race
 * there, and it forwards an outside interruption to both sides of the race.
 */
export const inHelperFiber = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.scopedWith((scope) => Effect.flatten(Effect.flatMap(forkNow(scope, effect), Fiber.await)))

/** Makes `wait` interruptible if the caller of `uninterruptibleExceptPolling` was interruptible. */
type Restore = (wait: Effect.Effect<void>) => Effect.Effect<void>

const CallersRestore = /* @__PURE__ */ serviceTag<"CallersRestore", Restore>("effect-ioutils/CallersRestore")

/**
 * Works like `Effect.uninterruptible`, except that an interruptible caller can still be interrupted while `pollWhile`
 * pauses between attempts. The `restore` function is passed as a service, because the polling may happen inside a
 * `Disk`, whose functions have no parameter for it.
 */
export const uninterruptibleExceptPolling = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.uninterruptibleMask((restore) => Effect.provideService(effect, CallersRestore, restore))

const pauseBetweenTries = (millis: number): Effect.Effect<void> =>
  Effect.flatMap(Effect.serviceOption(CallersRestore), (restore) =>
    Option.isSome(restore) ? restore.value(pause(millis)) : pause(millis)
  )

/**
 * Retries `call` for as long as it fails with an error that `isNotReady` accepts. The first retries are immediate.
 * Later retries follow pauses that double, up to `maxPauseMillis`. The call must hold no resource between two attempts.
 */
export const pollWhile = <A, E, R>(
  call: Effect.Effect<A, E, R>,
  isNotReady: (error: E) => Effect.Effect<boolean>,
  maxPauseMillis: number = 32,
  millis: number = 0.25
): Effect.Effect<A, E, R> =>
  Effect.matchCauseEffect(call, {
    onSuccess: Effect.succeed,
    onFailure: (cause) =>
      Effect.flatMap(recover(Effect.failCause(cause), isNotReady), (shouldWait) =>
        shouldWait
          ? Effect.flatMap(millis < 1 ? Effect.void : pauseBetweenTries(millis), () =>
              pollWhile(call, isNotReady, maxPauseMillis, Math.min(millis * 2, maxPauseMillis))
            )
          : Effect.failCause(cause)
      )
  })
