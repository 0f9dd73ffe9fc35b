/**
 * Joins the small chunks that arrive while their consumer is busy.
 *
 * A write to a file costs about the same for ten bytes as for ten thousand, and operators such as `Stream.mapEffect`
 * emit one element at a time. So the source is read in another fiber, and each write takes everything that has arrived
 * since the previous one. There is no timer: an idle consumer gets a chunk at once.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Backlog } from "../pure/backlog.js"
import { blockSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import { forkNow, yieldNow } from "../runtime/effectMajors.js"
import { Signal } from "../runtime/signal.js"
import { drain } from "./input.js"

export class Joiner<A extends Piece, E> {
  /** How much data may wait. A chunk of this many bytes or more is not worth copying. */
  capacity = blockSize
  isConsumerIdle = false
  private readonly signal = new Signal()
  /** Chunks are copied into `small` while the consumer works on the data in `taken`. Then the two change places. */
  private small: Backlog<A>
  private taken: Backlog<A>
  /** A chunk that is passed on without a copy. Its producer waits until the consumer has finished with it. */
  private lent: A | undefined
  private isFirst = true
  private ending: Effect.Effect<false, E> | undefined

  constructor(kind: Kind<A>) {
    this.small = kind.makeBacklog()
    this.taken = kind.makeBacklog()
  }

  /** Starts a fiber in `scope` that offers every chunk from `next`. */
  static reading<A extends Piece, E, R>(
    kind: Kind<A>,
    next: Effect.Effect<A | undefined, E, R>,
    scope: Scope.Scope
  ): Effect.Effect<Joiner<A, E>, never, R> {
    const joiner = new Joiner<A, E>(kind)
    const offerAll = Effect.exit(drain(next, joiner.offer))
    return Effect.as(forkNow(scope, Effect.flatMap(offerAll, joiner.finish)), joiner)
  }

  get hasData(): boolean {
    return this.small.length > 0 || this.lent !== undefined
  }

  private readonly untilRoom = this.signal.until(() => this.small.length < this.capacity)
  private readonly untilIdle = this.signal.until(() => this.isConsumerIdle)

  /** Adds a chunk, and waits if enough data is waiting. The caller may reuse the chunk's memory afterwards. */
  readonly offer = (piece: A): Effect.Effect<void> => {
    const wasIdle = this.isConsumerIdle
    this.isConsumerIdle = false
    // The first chunk opens the output. Waiting for that keeps the source from running on if opening fails.
    // A string needs no copy, so even after a large one, the source can prepare its next chunk during the write.
    if (this.isFirst || (piece.length >= this.capacity && typeof piece !== "string")) this.lent = piece
    else this.small.append(piece)
    this.isFirst = false
    if (!wasIdle && this.lent === undefined) return this.small.length < this.capacity ? Effect.void : this.untilRoom
    return Effect.andThen(this.wake, this.lent === undefined ? this.letConsumerStart : this.untilIdle)
  }

  /** Sets what the consumer gets after the waiting data: the end, or a failure. Later calls have no effect. */
  readonly finish = (ending: Effect.Effect<unknown, E>): Effect.Effect<void> =>
    this.signal.update(() => (this.ending ??= Effect.as(ending, false as const)))

  private readonly wake = this.signal.update(() => {})

  /** Effect 4 runs a woken fiber at once. Effect 3 would first let the source compute its next chunks. */
  private readonly letConsumerStart = Effect.suspend(() => (this.hasData ? yieldNow() : Effect.void))

  /** Waits until there is data to take, and returns true. Returns false at the end. */
  readonly arrival: Effect.Effect<boolean, E> = this.signal
    .update(() => (this.isConsumerIdle = !this.hasData))
    .pipe(
      Effect.andThen(this.signal.until(() => this.hasData || this.ending !== undefined)),
      Effect.flatMap((): Effect.Effect<boolean, E> => (this.hasData ? Effect.succeed(true) : this.ending!))
    )

  /** Removes the waiting data, of which there must be some. The result is valid until the next `arrival`. */
  readonly take: Effect.Effect<A> = Effect.suspend(() => {
    const { lent, small, taken } = this
    if (small.length === 0) {
      this.lent = undefined
      return Effect.succeed(lent!)
    }
    taken.drop(taken.length)
    this.small = taken
    this.taken = small
    return Effect.as(this.wake, small.view(0))
  })

  readonly next: Effect.Effect<A | undefined, E> = Effect.flatMap(this.arrival, (hasData) =>
    hasData ? this.take : Effect.succeed(undefined)
  )
}
