/**
 * The core of a reader: a position in an input, and a buffer (the backlog) of data that has arrived but is not
 * consumed.
 *
 * A dedicated fiber does all the pulling from the source. So interrupting a read never interrupts the source or loses
 * data in flight. Each read is one synchronous function over the backlog, called a step, which consumes either all that
 * it needs or nothing. This makes reads atomic between fibers.
 */
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import type { Input, OpenInput } from "../ports/input.js"
import type { Backlog } from "../pure/backlog.js"
import { blockSize } from "../pure/defaults.js"
import { closed } from "../pure/failures.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Origin } from "../pure/origin.js"
import { childScope, forkNow, hasFailure } from "../runtime/effectMajors.js"
import { attempt, raise } from "../runtime/effects.js"
import { Mutex } from "../runtime/mutex.js"
import { Pacer } from "../runtime/pacer.js"
import { Signal } from "../runtime/signal.js"
import { onClose } from "../runtime/typedClose.js"

/**
 * A read step returns this value to ask for more input. A step must not return it once the cursor's `hasEnded` is true.
 */
export const more: unique symbol = /* @__PURE__ */ Symbol("more")

export type Step<B> = () => B | typeof more

/**
 * Reads of buffered data never wait, so they could block the event loop. Every so many reads, one checks whether to
 * yield.
 */
const readsPerClockCheck = 1024

/**
 * The chunk size that the cursor requests. It is large enough that the round trip to an I/O thread costs relatively
 * little.
 */
const fillSize = 4 * blockSize

const lostPlace = ({ path }: Origin): IOException =>
  closed(
    "read",
    "a Stream from take or rest was not read to its end, and has consumed more data than it delivered. " +
      "To read one line and go on, use reader.readLine",
    path
  )

export class ReadCursor<A extends Piece, E, B extends Backlog<A> = Backlog<A>> {
  position = 0
  hasEnded = false
  origin: Origin = {}
  /** Whether the last consumer of `take` or `rest` holds data that it has not passed on, which a read would skip. */
  hasLentData: (() => boolean) | undefined
  /**
   * The encodings of an LF that must be skipped if it comes next. This is set after a line was returned at a CR,
   * without waiting to see whether the ending was CRLF.
   */
  private pendingLF: ReadonlyArray<A> | undefined
  private readonly signal = new Signal()
  /** Reads that need more input take turns, so that each new chunk wakes one fiber instead of all of them. */
  private readonly waitingReads = new Mutex()
  private state: "opening" | "idle" | "filling" | "seeking" = "opening"
  /**
   * Incremented on every state change that could let a waiting read proceed, such as new data, the end or a failure.
   */
  private version = 0
  private failure: Cause.Cause<E | IOException> | undefined
  private isClosed = false
  private hadBacklogAtClose = false
  private readCount = 0
  private readonly pacer = new Pacer()
  private seek: OpenInput<A, E, unknown>["seek"]

  private constructor(
    readonly kind: Kind<A>,
    readonly backlog: B
  ) {}

  static open<A extends Piece, E, R, B extends Backlog<A>>(
    input: Input<A, E, R>,
    backlog: B,
    scope: Scope.Scope
  ): Effect.Effect<ReadCursor<A, E, B>, never, R> {
    return Effect.uninterruptible(
      Effect.gen(function* () {
        const cursor = new ReadCursor<A, E, B>(input.kind, backlog)
        // Finalizers run in reverse order. So closing first rejects reads, then stops the fiber, then closes the
        // source.
        const sourceScope = yield* childScope(scope)
        yield* forkNow(scope, cursor.serve(input, sourceScope))
        yield* onClose(scope, () => cursor.close())
        return cursor
      })
    )
  }

  /** Waits for the source to open, and fails if it could not. */
  readonly opened: Effect.Effect<void, E | IOException> = Effect.flatMap(
    this.signal.until(() => this.state !== "opening" || this.failure !== undefined || this.isClosed),
    () => (this.state === "opening" ? this.refusal() : undefined) ?? Effect.void
  )

  /**
   * Calls `step`, and calls it again after more input arrives for as long as it returns `more`. `X` is the error that
   * it throws.
   */
  read<Out, X = never>(step: Step<Out>): Effect.Effect<Out, E | X | IOException> {
    const tryAtOnce = (): Effect.Effect<Out, E | X | IOException> =>
      this.tryStep<Out, X>(step) ?? this.waitingReads.run(this.fillUntilDone<Out, X>(step))
    return Effect.suspend(() =>
      ++this.readCount % readsPerClockCheck === 0 ? this.pacer.paced(tryAtOnce) : tryAtOnce()
    )
  }

  /** Returns the result of `step`, or `undefined` if it needs more input. */
  private tryStep<Out, X>(step: Step<Out>): Effect.Effect<Out, X> | undefined {
    try {
      if (this.hasLentData?.()) throw lostPlace(this.origin)
      const result = this.isClosed || (this.pendingLF !== undefined && !this.resolveLF()) ? more : step()
      return result === more ? undefined : Effect.succeed(result)
    } catch (thrown) {
      return raise<X>(thrown)
    }
  }

  private fillUntilDone<Out, X>(step: Step<Out>): Effect.Effect<Out, E | X | IOException> {
    const loop: Effect.Effect<Out, E | X | IOException> = Effect.suspend(
      () => this.tryStep<Out, X>(step) ?? Effect.flatMap(this.fill(), () => loop)
    )
    return loop
  }

  has(length: number): boolean {
    return this.backlog.length >= length || this.hasEnded
  }

  drop(length: number): void {
    this.backlog.drop(length)
    this.position += length
  }

  take(length: number): A {
    const taken = this.backlog.peek(length)
    this.drop(length)
    return taken
  }

  /**
   * Skips the next character if it is an LF. Call this after a CR has ended a line. `forms` lists the encodings of LF.
   */
  dropNext(forms: ReadonlyArray<A>): void {
    this.pendingLF = forms
    this.resolveLF()
  }

  /**
   * Returns the position. If the last line ended in CR, this first waits to see whether an LF follows, and counts that
   * LF.
   */
  readonly settledPosition: Effect.Effect<number> = Effect.suspend(() => {
    // A caller who has asked for the position knows what has been consumed, so reading on skips nothing silently.
    this.hasLentData = undefined
    return this.pendingLF === undefined
      ? Effect.succeed(this.position)
      : Effect.map(Effect.ignore(this.read(() => undefined)), () => this.position)
  })

  /**
   * Skips up to `length` bytes or code units, by seeking where possible. Returns the number skipped, which is 0 only at
   * the end of the input.
   */
  skipSome(length: number): Effect.Effect<number, E | IOException> {
    const dropSome = this.read(() => {
      if (!this.has(1)) return more
      const count = Math.min(length, this.backlog.length)
      this.drop(count)
      return count
    })
    if (length <= blockSize) return dropSome
    return Effect.flatMap(Effect.andThen(this.opened, this.trySeek(length)), (moved) =>
      moved > 0 ? Effect.succeed(moved) : dropSome
    )
  }

  private trySeek(length: number): Effect.Effect<number, IOException> {
    return Effect.uninterruptible(
      Effect.suspend(() => {
        const isFree =
          this.state === "idle" && !this.hasLentData?.() && this.backlog.length === 0 && this.pendingLF === undefined
        if (this.seek === undefined || !isFree || this.hasEnded || this.refusal() !== undefined)
          return Effect.succeed(0)
        this.state = "seeking"
        const move = Effect.map(this.seek(length), (moved) => {
          this.position += moved
          return moved
        })
        return Effect.ensuring(
          move,
          this.publish(() => (this.state = "idle"))
        )
      })
    )
  }

  private resolveLF(): boolean {
    const forms = this.pendingLF!
    const { length } = forms[0]
    if (!this.has(length)) return false
    this.pendingLF = undefined
    const next = this.backlog.peek(Math.min(length, this.backlog.length))
    if (forms.some((lf) => this.kind.areEqual(next, lf))) this.drop(length)
    return true
  }

  private refusal(): Effect.Effect<never, E | IOException> | undefined {
    if (this.isClosed) return Effect.fail(closed("read", "the reader's scope has closed", this.origin.path))
    if (this.failure === undefined) return undefined
    return hasFailure(this.failure)
      ? Effect.failCause(this.failure)
      : Effect.fail(closed("read", "the Stream was stopped"))
  }

  /**
   * Asks the pulling fiber for more input, and waits until the cursor's state changes. Fails if the source failed or
   * closed.
   */
  private fill(): Effect.Effect<void, E | IOException> {
    const { version } = this
    const ask = this.signal.update(() => {
      if (this.version === version && this.state === "idle") this.state = "filling"
    })
    return (
      this.refusal() ??
      Effect.andThen(
        ask,
        this.signal.until(() => this.version !== version)
      )
    )
  }

  private publish(change: () => void): Effect.Effect<void> {
    return this.signal.update(() => {
      change()
      this.version++
    })
  }

  private serve<R>(input: Input<A, E, R>, scope: Scope.Scope): Effect.Effect<void, never, R> {
    const wanted = this.signal.until(() => this.state === "filling")
    const hasLeftovers = (): boolean => this.backlog.length > 0 || this.hadBacklogAtClose
    const hints = { borrows: true, bufferSize: fillSize, hasLeftovers }
    const run = Effect.flatMap(input.open(scope, hints), ({ next, origin, seek }) => {
      this.origin = origin
      this.seek = seek
      const store = (piece: A | undefined): Effect.Effect<void, IOException> =>
        attempt(() => (piece === undefined ? void (this.hasEnded = true) : this.backlog.append(piece)))
      const loop: Effect.Effect<void, E | IOException, R> = this.publish(() => (this.state = "idle")).pipe(
        Effect.andThen(wanted),
        Effect.andThen(next),
        Effect.flatMap(store),
        Effect.flatMap(() => loop)
      )
      return loop
    })
    return Effect.matchCauseEffect(run, {
      onSuccess: () => Effect.void,
      onFailure: (cause) => this.publish(() => (this.failure = cause))
    })
  }

  private close(): Effect.Effect<void> {
    const refuse = this.publish(() => {
      this.isClosed = true
      this.hadBacklogAtClose = this.backlog.length > 0
      this.backlog.drop(this.backlog.length)
    })
    return Effect.andThen(
      refuse,
      this.signal.until(() => this.state !== "seeking")
    )
  }
}
