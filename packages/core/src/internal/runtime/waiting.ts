/**
 * Waiting that respects the caller's context. A call can be interrupted only where its caller can, and its own timeouts
 * work everywhere, including in a finalizer.
 */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { forkNow, fromCallback, serviceTag } from "./effectMajors.js"
import { recover } from "./effects.js"

/** Waits on the real clock. A test clock does not move the other processes that this waits for. */
export const pause = (millis: number): Effect.Effect<void> =>
  fromCallback((resume) => {
    const timer = setTimeout(() => resume(Effect.void), millis)
    return Effect.sync(() => clearTimeout(timer))
  })

/**
 * Runs a race or a timeout in a helper fiber. In an uninterruptible region, Effect 3 cannot stop the loser of a race,
 * and it passes an outside interruption on to both racers. The helper fiber is interruptible, and only this call stops it.
 */
export const inHelperFiber = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.scopedWith((scope) => Effect.flatten(Effect.flatMap(forkNow(scope, effect), Fiber.await)))

/** Gives a wait the interruptibility that the caller of `uninterruptibleExceptPolling` had. */
type Restore = (wait: Effect.Effect<void>) => Effect.Effect<void>

const CallersRestore = /* @__PURE__ */ serviceTag<"CallersRestore", Restore>("effect-ioutils/CallersRestore")

/**
 * Like `Effect.uninterruptible`, but an interruptible caller can still be interrupted between two tries of `pollWhile`.
 * This is a service because the polling may happen inside a `Disk`, whose functions have no parameter for it.
 */
export const uninterruptibleExceptPolling = <A, E>(effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
  Effect.uninterruptibleMask((restore) => Effect.provideService(effect, CallersRestore, restore))

const pauseBetweenTries = (millis: number): Effect.Effect<void> =>
  Effect.flatMap(Effect.serviceOption(CallersRestore), (restore) =>
    Option.isSome(restore) ? restore.value(pause(millis)) : pause(millis)
  )

/**
 * Repeats a call that the system is not ready for: at once, and then with pauses that double up to `maxPauseMillis`.
 * The call must hold no resource between two tries.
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
