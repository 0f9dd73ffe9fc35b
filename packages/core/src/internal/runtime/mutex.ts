/** A lock that works with both Effect 3 and Effect 4, whose built-in locks have different names. */
import * as Effect from "effect/Effect"
import { fromCallback, yieldNow } from "./effectMajors.js"

interface Ticket {
  wake?: () => void
}

/** Runs effects one at a time, in the order of arrival. Taking a free lock costs almost nothing. */
export class Mutex {
  private readonly tickets = new Set<Ticket>()
  private holder: Ticket | undefined

  run<A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.suspend(() => {
      const ticket: Ticket = {}
      const whenFree = Effect.suspend(() => {
        this.tickets.add(ticket)
        return (this.holder ??= ticket) === ticket ? effect : Effect.flatMap(this.wait(ticket), () => effect)
      })
      return Effect.onExit(whenFree, () => {
        this.leave(ticket)
        return Effect.void
      })
    })
  }

  /** Yields after waiting, because Effect 4 resumes a waiter on the call stack of the fiber that woke it. */
  private wait(ticket: Ticket): Effect.Effect<void> {
    const woken = fromCallback<void, never>((resume) => {
      ticket.wake = () => resume(Effect.void)
      if (this.holder === ticket) ticket.wake()
    })
    return Effect.flatMap(woken, yieldNow)
  }

  private leave(ticket: Ticket): void {
    this.tickets.delete(ticket)
    if (this.holder !== ticket) return
    this.holder = this.tickets.values().next().value
    this.holder?.wake?.()
  }
}
