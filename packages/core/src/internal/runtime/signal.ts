/** Waiting and locking, which the two majors of Effect offer under different names. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { fromCallback, yieldNow } from "./effectMajors.js"

/** Lets fibers wait for a condition on some mutable state. */
export class Signal {
  private readonly waiters = new Set<() => void>()

  /** Changes the state, and wakes those who wait. */
  update(change: () => void): Effect.Effect<void> {
    return Effect.sync(() => {
      change()
      if (this.waiters.size === 0) return
      const woken = [...this.waiters]
      this.waiters.clear()
      for (const wake of woken) wake()
    })
  }

  until(condition: () => boolean): Effect.Effect<void> {
    const wait: Effect.Effect<void> = Effect.suspend(() => (condition() ? Effect.void : sleep))
    // The fiber may yield between any two steps, so the condition is asked again in the step that joins the waiters.
    const sleep = fromCallback<void, never>((resume) => {
      if (condition()) return resume(Effect.void)
      const wake = (): void => resume(wait)
      this.waiters.add(wake)
      return Effect.sync(() => void this.waiters.delete(wake))
    })
    return wait
  }
}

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
