/** Passes chunks from one fiber to another, with back-pressure. */
import * as Effect from "effect/Effect"
import type { Piece } from "../pure/kind.js"
import type { Pull } from "../runtime/effectMajors.js"
import { Signal } from "../runtime/signal.js"

export class Pipe<A extends Piece, E> {
  /** Whether the consumer has processed every chunk that was offered, and is waiting for more. */
  isStarved = false
  isAbandoned = false
  private readonly signal = new Signal()
  private queue: Array<A> = []
  private size = 0
  private ending: Effect.Effect<undefined, E> | undefined

  /**
   * `capacity` is the total length that may be queued. With 0, `offer` waits until the consumer has processed the
   * chunk.
   */
  constructor(private readonly capacity: number) {}

  /**
   * Waits until the queue has space or the consumer has stopped, and returns whether there is space. This Effect is
   * created only once, because in Effect 3 an Effect created in each `offer` call would keep that call's chunk in
   * memory.
   */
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

  /** Queues a chunk, then waits while the queue is over capacity. Returns false if the consumer has stopped. */
  offer(piece: A): Effect.Effect<boolean> {
    const add = this.signal.update(() => {
      this.queue.push(piece)
      this.size += piece.length
      this.isStarved = false
    })
    return Effect.suspend(() => (this.isAbandoned ? Effect.succeed(false) : Effect.flatMap(add, () => this.room)))
  }

  /** Sets what the consumer gets after the queued chunks: a normal end or a failure. Later calls have no effect. */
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
