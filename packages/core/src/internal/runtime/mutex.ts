/** A lock, which the two majors of Effect offer under different names. */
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
        // Effect 4 resumes a waiter on the stack of the fiber before it, which a long queue would overflow.
        const wait = this.queueLength++ === 0 ? ahead : Effect.andThen(ahead, yieldNow())
        const whenFree = Effect.flatMap(wait, () => {
          ahead = Effect.void
          return effect
        })
        return Effect.onExit(restore(whenFree), () => {
          this.queueLength--
          // A fiber that is interrupted in the queue leaves its successor waiting for the one ahead.
          return Effect.asVoid(Deferred.completeWith(turn, ahead))
        })
      })
    )
  }
}
