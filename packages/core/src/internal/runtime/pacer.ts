/** Keeps a long job from holding up the event loop, so that timers run and it can be interrupted. */
import * as Effect from "effect/Effect"
import { yieldToEventLoop } from "./effectMajors.js"

/** A turn costs some microseconds, so this is cheap, and short enough not to be noticed. */
const millisPerTurn = 8

export class Pacer {
  private dueAt = performance.now() + millisPerTurn

  get isDue(): boolean {
    return performance.now() >= this.dueAt
  }

  readonly turn: Effect.Effect<void> = Effect.map(yieldToEventLoop, () => {
    this.dueAt = performance.now() + millisPerTurn
  })

  /** `Effect.suspend`, after a turn of the event loop if one is due. */
  paced<A, E, R>(step: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.suspend(() => (this.isDue ? Effect.flatMap(this.turn, step) : step()))
  }
}
