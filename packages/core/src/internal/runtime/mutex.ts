/** A lock that works with both Effect 3 and Effect 4, whose built-in locks have different names. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { yieldNow } from "./effectMajors.js"

/** Runs effects one at a time, in the order of arrival. */
export class Mutex {
  private lastTurn: Effect.Effect<void> = Effect.void
  private queueLength = 0

  run<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.uninterruptibleMask((restore) =>
      Effect.flatMap(Deferred.make<void>(), (turn) => {
        let ahead = this.lastTurn
        this.lastTurn = Deferred.await(turn)
        // Yield after waiting. Effect 4 resumes a waiter on the previous fiber's call stack, so a long queue would
        // overflow the stack.
        const wait = this.queueLength++ === 0 ? ahead : Effect.andThen(ahead, yieldNow())
        const whenFree = Effect.flatMap(wait, () => {
          ahead = Effect.void
          return effect
        })
        return Effect.onExit(restore(whenFree), () => {
          this.queueLength--
          // Release the next fiber. If this fiber was interrupted while queued, `ahead` is still its predecessor's
          // turn, so the next fiber keeps waiting for that predecessor.
          return Effect.asVoid(Deferred.completeWith(turn, ahead))
        })
      })
    )
  }
}
