/** A condition variable that works with both Effect 3 and Effect 4, whose built-in equivalents have different names. */
import * as Effect from "effect/Effect"
import { fromCallback } from "./effectMajors.js"

/** Lets fibers wait for a condition on some mutable state. */
export class Signal {
  private readonly waiters = new Set<() => void>()

  /** Runs `change`, then wakes all waiting fibers so that they check their conditions again. */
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
    // Resuming with `wait` itself would nest each sleep in the previous one, and the fiber's stack would grow.
    const wait: Effect.Effect<void> = Effect.suspend(() =>
      condition() ? Effect.void : Effect.flatMap(sleep, () => wait)
    )
    // Check the condition again in the same step that registers the waiter. The fiber may have yielded since the first
    // check, and would otherwise miss an update.
    const sleep = fromCallback<void, never>((resume) => {
      if (condition()) return resume(Effect.void)
      const wake = (): void => resume(Effect.void)
      this.waiters.add(wake)
      return Effect.sync(() => void this.waiters.delete(wake))
    })
    return wait
  }
}
