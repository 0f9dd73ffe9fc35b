/**
 * Handles the final flush when a writer's scope closes and the destination, such as a socket, may have stopped reading.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { IOException } from "../../Errors.js"
import { inHelperFiber, pause } from "../runtime/waiting.js"

/** Makes an Effect interruptible if the code that opened the writer was interruptible. */
export type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

const graceMillis = 5000

const peerStalled = (): IOException =>
  new IOException({
    reason: "TimedOut",
    operation: "close",
    message: `close: the other end did not take the last data within ${graceMillis / 1000} seconds, so the output is incomplete.`
  })

/**
 * Runs the final flush of a writer's scope. A peer that has stopped reading could block this flush forever.
 *
 * Normally the flush runs under `restore`, so an interruption can end the wait if the writer was opened in
 * interruptible code. If the fiber has already been interrupted, a finalizer is closing the scope and still wants the
 * data delivered. In that case the flush gets a timeout of `graceMillis` instead.
 */
export const waitForPeer = <E>(
  flush: Effect.Effect<unknown, E>,
  restore: Restore
): Effect.Effect<unknown, E | IOException> => {
  const isAlreadyInterrupted = Effect.map(Effect.exit(restore(Effect.void)), Exit.isFailure)
  const deadline = Effect.andThen(pause(graceMillis), Effect.failSync(peerStalled))
  return Effect.flatMap(isAlreadyInterrupted, (isInterrupted) =>
    isInterrupted ? inHelperFiber(Effect.raceFirst(flush, deadline)) : restore(flush)
  )
}
