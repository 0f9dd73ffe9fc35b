/** Hands pieces from one fiber to another, with back-pressure. */
import * as Effect from "effect/Effect"
import type { Piece } from "../pure/kind.js"
import type { Pull } from "../runtime/effectMajors.js"
import { Signal } from "../runtime/signal.js"

export class Pipe<A extends Piece, E> {
  /** Whether the consumer has used all that was offered, and is waiting for more. */
  isStarved = false
  isAbandoned = false
  private readonly signal = new Signal()
  private queue: Array<A> = []
  private size = 0
  private ending: Effect.Effect<undefined, E> | undefined

  /** With a capacity of 0, an offer waits until the consumer is done with the piece. */
  constructor(public capacity: number) {}

  /** Made once: a wait that was made for each piece would keep that piece alive in Effect 3. */
  private readonly room = Effect.map(
    this.signal.until(() => this.isAbandoned || this.hasRoom),
    () => this.hasRoom
  )

  private readonly arrival = Effect.andThen(
    this.signal.update(() => (this.isStarved = this.queue.length === 0 && this.ending === undefined)),
    this.signal.until(() => this.queue.length > 0 || this.ending !== undefined)
  )

  private get hasRoom(): boolean {
    return this.capacity === 0 ? this.isStarved : this.size <= this.capacity
  }

  /** Waits while more than the capacity is queued. It gives false if the consumer has gone. */
  offer(piece: A): Effect.Effect<boolean> {
    const add = this.signal.update(() => {
      this.queue.push(piece)
      this.size += piece.length
      this.isStarved = false
    })
    return Effect.suspend(() => (this.isAbandoned ? Effect.succeed(false) : Effect.flatMap(add, () => this.room)))
  }

  /** Says what comes after the queued pieces: an end, or a failure. Only the first call counts. */
  finish(ending: Effect.Effect<undefined, E>): Effect.Effect<void> {
    return this.signal.update(() => {
      this.ending ??= ending
      this.isStarved = false
    })
  }

  abandon(): Effect.Effect<void> {
    return this.signal.update(() => (this.isAbandoned = true))
  }

  readonly take: Pull<A, E, never> = Effect.suspend(() => {
    const batch = this.queue
    if (batch.length > 0) {
      this.queue = []
      return Effect.as(
        this.signal.update(() => (this.size -= batch.reduce((sum, piece) => sum + piece.length, 0))),
        batch
      )
    }
    return this.ending ?? Effect.flatMap(this.arrival, () => this.take)
  })
}
