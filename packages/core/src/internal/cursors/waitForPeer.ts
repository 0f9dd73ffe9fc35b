/** The last flush of a writer's scope, to a peer that may have stopped reading. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { IOException } from "../../Errors.js"
import { inHelperFiber, pause } from "../runtime/waiting.js"

/** Gives an Effect the interruptibility of the code that opened the writer. */
export type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

const graceMillis = 5000

const peerStalled = (): IOException =>
  new IOException({
    reason: "TimedOut",
    operation: "close",
    message: `close: the other end did not take the last data within ${graceMillis / 1000} seconds, so the output is incomplete.`
  })

/**
 * Runs a scope's last flush, which a peer that has stopped reading could block for ever. `restore` lets a new
 * interruption end that wait, if the writer was opened in interruptible code. An earlier interruption means that a
 * finalizer is closing the scope, and wants the data delivered, so the wait is then limited by time instead.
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
