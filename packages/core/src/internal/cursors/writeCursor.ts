/** A buffer in front of a target. Writes are atomic among fibers, and the first failure sticks. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { IOException } from "../../Errors.js"
import type { WriterOptions } from "../../Options.js"
import { type OpenOutput, type Output, writeBatch } from "../ports/output.js"
import { Feed } from "../ports/trail.js"
import type { Backlog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { blockSize } from "../pure/defaults.js"
import { closed } from "../pure/failures.js"
import type { Piece } from "../pure/kind.js"
import { asFinalizer, childScope, hasFailure } from "../runtime/effectMajors.js"
import { currentFiberId } from "../runtime/effectMarks.js"
import { checked } from "../runtime/effects.js"
import { closeFailed, scopedResource } from "../runtime/scope.js"
import { Mutex } from "../runtime/signal.js"
import { type AnyExit, closeTyped, isTypedClose, onClose, type OwnScope } from "../runtime/typedClose.js"
import { inHelperFiber, pause } from "../runtime/waiting.js"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

const writerClosed = (): IOException => closed("write", "the writer is closed")

const graceMillis = 5000

const peerStalled = (): IOException =>
  new IOException({
    reason: "TimedOut",
    operation: "close",
    message: `close: the other end did not take the last data within ${graceMillis / 1000} seconds, so the output is incomplete.`
  })

/**
 * Runs a scope's last flush, which a peer that has stopped reading could block for ever. `restore` lets a new
 * interruption end that wait, if the writer was opened in interruptible code. An earlier interruption means that a
 * finalizer is closing the scope, and wants the data delivered, so the wait is then limited by time instead.
 */
const waitForPeer = <E>(
  flush: Effect.Effect<unknown, E>,
  restore: Restore
): Effect.Effect<unknown, E | IOException> => {
  const isAlreadyInterrupted = Effect.map(Effect.exit(restore(Effect.void)), Exit.isFailure)
  const deadline = Effect.andThen(pause(graceMillis), Effect.failSync(peerStalled))
  return Effect.flatMap(isAlreadyInterrupted, (isInterrupted) =>
    isInterrupted ? inHelperFiber(Effect.raceFirst(flush, deadline)) : restore(flush)
  )
}

export class WriteCursor<A extends Piece, Z, E, B extends Backlog<A> = Backlog<A>> {
  private readonly mutex = new Mutex()
  private failure: Effect.Effect<never, E | IOException> | undefined
  /** Whether the fiber that opened the writer has had the failure from a call. Another fiber's may go unseen. */
  private hasToldOpener = false
  private readonly noteTold: Effect.Effect<void> = Effect.sync(() => {
    this.hasToldOpener ||= currentFiberId() === this.feed.fiberId
  })
  private isClosing = false
  /** Whether nothing has been written yet. */
  isUntouched = true
  private result: Effect.Effect<Z, E | IOException> | undefined

  private constructor(
    private readonly output: Output<A, Z, E, unknown>,
    private readonly target: OpenOutput<A, Z, E>,
    private readonly targetScope: OwnScope,
    /** Holds the finalizer, and through that the buffer, until it is closed. */
    private readonly scope: OwnScope,
    readonly feed: Feed,
    private readonly bufferSize: number,
    readonly backlog: B
  ) {}

  static open<A extends Piece, Z, E, R, B extends Backlog<A>>(
    output: Output<A, Z, E, R>,
    makeBacklog: () => B,
    options: WriterOptions
  ): Effect.Effect<WriteCursor<A, Z, E, B>, E | IOException, R | Scope.Scope> {
    return scopedResource((scope) => {
      const bufferSize = check.positive("writer", "bufferSize", options.bufferSize ?? blockSize)
      return Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          const targetScope = yield* childScope(scope)
          const feed = new Feed(false)
          const target = yield* restore(checked(() => output.open(targetScope, feed)))
          const cursor = new WriteCursor(output, target, targetScope, scope, feed, bufferSize, makeBacklog())
          yield* onClose(scope, (exit) => Effect.mapError(cursor.finalize(exit, restore), closeFailed))
          return cursor
        })
      )
    })
  }

  /** Runs `add`, which appends to the backlog or throws, and flushes if that has filled it. */
  put(add: () => void): Effect.Effect<void, E | IOException> {
    return checked(() => {
      const refusal = this.refusal()
      if (refusal !== undefined) return refusal
      add()
      this.isUntouched &&= this.backlog.length === 0
      return this.backlog.length < this.bufferSize ? Effect.void : this.flushNow
    })
  }

  write(piece: A): Effect.Effect<void, E | IOException> {
    return checked(() => {
      const { borrows, kind } = this.output
      if (kind.accept("write", piece).length < this.bufferSize) return this.put(() => this.backlog.append(piece))
      this.isUntouched = false
      // Too large to be worth buffering. A target that keeps its pieces gets copies: the caller may reuse this one.
      const send = writeBatch(kind, [piece], (part) => this.target.write(borrows ? part : kind.join([part])))
      const inTurn = Effect.suspend(() =>
        this.result === undefined ? this.sticky(Effect.andThen(this.sendBacklog, send)) : Effect.fail(writerClosed())
      )
      // Sticky in the queue too, or an interruption there would drop the piece while later ones get through.
      return this.refusal() ?? this.sticky(Effect.asVoid(this.mutex.run(inTurn)))
    })
  }

  private readonly sendBacklog: Effect.Effect<void, E | IOException> = Effect.suspend(() =>
    this.backlog.length === 0 ? Effect.void : this.target.write(this.backlog.take(this.backlog.length))
  )

  private readonly flushNow: Effect.Effect<void, E | IOException> = this.mutex.run(
    Effect.suspend(() => this.seenThrough(this.sticky(this.sendBacklog)))
  )

  readonly flush: Effect.Effect<void, E | IOException> = Effect.suspend(() => this.refusal() ?? this.flushNow)

  readonly sync: Effect.Effect<void, E | IOException> = Effect.suspend(() => {
    const durable = this.sticky(Effect.andThen(this.sendBacklog, this.target.sync ?? Effect.void))
    const inTurn = Effect.suspend(() =>
      this.result === undefined ? this.seenThrough(durable) : Effect.fail(writerClosed())
    )
    return this.refusal() ?? this.mutex.run(inTurn)
  })

  readonly vet: Effect.Effect<void, IOException> = Effect.suspend(() =>
    this.remembering(this.target.vet ?? Effect.void)
  )

  readonly close: Effect.Effect<Z, E | IOException> = Effect.suspend(() => {
    this.isClosing = true
    const finish = this.sticky(Effect.andThen(this.sendBacklog, this.target.end))
    const release = Effect.onExit(finish, (exit) => asFinalizer(closeTyped(this.targetScope, exit)))
    const remember = Effect.onExit(release, (exit) => {
      this.result = this.failure ?? exit
      return Scope.close(this.scope, exit)
    })
    return this.mutex.run(Effect.suspend(() => this.result ?? remember))
  })

  /** A write that never blocks is finished, so that stopping a fiber that flushes does not spoil the output. */
  private seenThrough(write: Effect.Effect<void, E | IOException>): Effect.Effect<void, E | IOException> {
    return this.target.neverBlocks ? Effect.uninterruptible(write) : write
  }

  private refusal(): Effect.Effect<never, E | IOException> | undefined {
    return this.failure ?? (this.isClosing ? Effect.fail(writerClosed()) : undefined)
  }

  /** After a failure or an interruption, nobody knows how much got through, so nothing more may follow it. */
  private sticky<Out>(effect: Effect.Effect<Out, E | IOException>): Effect.Effect<Out, E | IOException> {
    const remember = this.remembering(effect)
    return Effect.suspend(() => this.failure ?? remember)
  }

  private remembering<Out, X extends E | IOException>(effect: Effect.Effect<Out, X>): Effect.Effect<Out, X> {
    return Effect.onExit(effect, (exit) => {
      if (Exit.isSuccess(exit)) return Effect.void
      const isInterrupted = !hasFailure(exit.cause)
      const failure: Effect.Effect<never, E | IOException> = isInterrupted
        ? Effect.fail(closed("write", "an earlier write was interrupted, so the output is incomplete"))
        : Effect.failCause(exit.cause)
      // Whoever gets the failure is noted: each later caller, and then this one.
      this.failure ??= Effect.andThen(this.noteTold, failure)
      return isInterrupted ? Effect.void : this.noteTold
    })
  }

  /**
   * Whether someone already knows that the output is over: a caller of `close`, a reader that has stopped, or the fiber
   * that opened the writer and has had its failure. A typed close tells that fiber again; a defect would be too harsh.
   */
  private isKnownToBeOver(exit: AnyExit): boolean {
    return this.result !== undefined || this.target.isAbandoned?.() || (this.hasToldOpener && !isTypedClose(exit))
  }

  /** Unless the output is known to be over, a scope that succeeds closes it, and one that does not only flushes. */
  private lastStep(exit: AnyExit): Effect.Effect<unknown, E | IOException> {
    if (this.isKnownToBeOver(exit)) return Effect.void
    if (Exit.isSuccess(exit)) return this.close
    // An interruption must not wait for a peer.
    const canFlush = this.failure === undefined && (this.target.neverBlocks || hasFailure(exit.cause))
    return canFlush ? this.flushNow : Effect.void
  }

  private finalize(exit: AnyExit, restore: Restore): Effect.Effect<unknown, E | IOException> {
    const last = this.lastStep(exit)
    const canBlock = last !== Effect.void && !this.target.neverBlocks
    this.isClosing = true
    const seal = Effect.sync(() => {
      this.result ??= this.failure ?? Effect.fail(closed("close", "the writer's scope has already given it up"))
    })
    return Effect.ensuring(canBlock ? waitForPeer(last, restore) : last, seal)
  }
}
