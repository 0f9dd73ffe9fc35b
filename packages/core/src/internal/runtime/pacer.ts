/** Makes a long-running job yield to the event loop regularly, so that timers run and the job can be interrupted. */
import * as Effect from "effect/Effect"
import { yieldToEventLoop } from "./effectMajors.js"

/**
 * How long a job may run between two yields. A yield takes only microseconds, and a delay of 8 ms is hardly noticeable.
 */
const millisPerTurn = 8

export class Pacer {
  private dueAt = performance.now() + millisPerTurn

  get isDue(): boolean {
    return performance.now() >= this.dueAt
  }

  readonly turn: Effect.Effect<void> = Effect.map(yieldToEventLoop, () => {
    this.dueAt = performance.now() + millisPerTurn
  })

  /**
   * Works like `Effect.suspend(step)`, but first yields to the event loop if `millisPerTurn` has passed since the last
   * yield.
   */
  paced<A, E, R>(step: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.suspend(() => (this.isDue ? Effect.flatMap(this.turn, step) : step()))
  }
}
