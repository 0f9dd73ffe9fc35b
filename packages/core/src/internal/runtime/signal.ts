/** Waiting for a condition, which the two majors of Effect offer under different names. */
import * as Effect from "effect/Effect"
import { fromCallback } from "./effectMajors.js"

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
