/**
 * The core of a writer: a buffer in front of an open output. Each write is atomic between fibers. After the first
 * failure, every call fails.
 *
 * A writer is closed either by `close` or by the end of its scope, whichever comes first.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import type { WriterOptions } from "../../Options.js"
import { type OpenOutput, type Output, writeBatch } from "../ports/output.js"
import type { Backlog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { blockSize } from "../pure/defaults.js"
import { closed } from "../pure/failures.js"
import type { Piece } from "../pure/kind.js"
import { asFinalizer, childScope, hasFailure } from "../runtime/effectMajors.js"
import { checked } from "../runtime/effects.js"
import { Mutex } from "../runtime/mutex.js"
import { closeFailed, scopedResource } from "../runtime/scope.js"
import { type AnyExit, closeTyped, isTypedClose, onClose, type OwnScope } from "../runtime/typedClose.js"
import { FirstFailure } from "./firstFailure.js"
import { type Restore, waitForPeer } from "./waitForPeer.js"

type State<Z, E> =
  | { readonly _tag: "Open" }
  /** New writes are rejected. Writes that are already waiting for the lock still run. */
  | { readonly _tag: "Closing" }
  /** Every later `close` returns `result`. */
  | { readonly _tag: "Closed"; readonly result: Effect.Effect<Z, E | IOException> }

const writerClosed = (): IOException => closed("write", "the writer is closed")

export class WriteCursor<A extends Piece, Z, E, B extends Backlog<A> = Backlog<A>> {
  /** Whether nothing has been written yet. */
  isUntouched = true
  private state: State<Z, E> = { _tag: "Open" }
  private readonly mutex = new Mutex()
  private readonly failure = new FirstFailure<E>()

  private constructor(
    private readonly output: Output<A, Z, E, unknown>,
    private readonly target: OpenOutput<A, Z, E>,
    private readonly targetScope: OwnScope,
    /**
     * The writer's own scope. Its finalizer keeps this cursor and its buffer in memory, so `close` closes the scope
     * early.
     */
    private readonly scope: OwnScope,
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
          const started = yield* restore(output.start?.(targetScope) ?? Effect.succeed(output))
          const target = yield* restore(checked(() => started.open(targetScope)))
          const cursor = new WriteCursor(output, target, targetScope, scope, bufferSize, makeBacklog())
          yield* onClose(scope, (exit) => Effect.mapError(cursor.onScopeEnd(exit, restore), closeFailed))
          return cursor
        })
      )
    })
  }

  /** Runs `add`, which appends to the backlog or throws, and flushes if the backlog is then full. */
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
      // This chunk is too large to buffer, so it is written directly. An output that keeps its chunks gets copies,
      // because the caller may reuse the memory.
      const send = writeBatch(kind, [piece], (part) => this.target.write(borrows ? part : kind.join([part])))
      const inTurn = this.inTurn(this.failure.guard(Effect.andThen(this.sendBacklog, send)))
      // The outer guard also records an interruption while waiting for the lock. Otherwise later writes would succeed
      // although this chunk is missing from the output.
      return this.refusal() ?? this.failure.guard(Effect.asVoid(inTurn))
    })
  }

  setBom(bom: Uint8Array): void {
    this.target.setBom?.(bom)
  }

  private readonly sendBacklog: Effect.Effect<void, E | IOException> = Effect.suspend(() =>
    this.backlog.length === 0 ? Effect.void : this.target.write(this.backlog.take(this.backlog.length))
  )

  private readonly flushNow: Effect.Effect<void, E | IOException> = this.mutex.run(
    Effect.suspend(() => this.uninterruptibleIfBrief(this.failure.guard(this.sendBacklog)))
  )

  readonly flush: Effect.Effect<void, E | IOException> = Effect.suspend(() => this.flushAnd(this.target.publish))

  readonly sync: Effect.Effect<void, E | IOException> = Effect.suspend(() => this.flushAnd(this.target.sync))

  readonly close: Effect.Effect<Z, E | IOException> = Effect.suspend(() => {
    this.refuseNewWrites()
    return this.mutex.run(Effect.suspend(() => (this.state._tag === "Closed" ? this.state.result : this.finish())))
  })

  private flushAnd(then: Effect.Effect<void, E | IOException> = Effect.void): Effect.Effect<void, E | IOException> {
    const both = this.failure.guard(Effect.andThen(this.sendBacklog, then))
    return this.refusal() ?? this.inTurn(this.uninterruptibleIfBrief(both))
  }

  /** Writes the buffered data, ends the output, and closes the output's scope. */
  private finish(): Effect.Effect<Z, E | IOException> {
    const ended = this.failure.guard(this.target.overtaken?.() ?? Effect.andThen(this.sendBacklog, this.target.end))
    const released = Effect.onExit(ended, (exit) => asFinalizer(closeTyped(this.targetScope, exit)))
    return Effect.onExit(released, (exit) => {
      this.state = { _tag: "Closed", result: this.failure.rethrow ?? exit }
      return Scope.close(this.scope, exit)
    })
  }

  private onScopeEnd(exit: AnyExit, restore: Restore): Effect.Effect<unknown, E | IOException> {
    const lastStep = this.lastStepFor(exit)
    this.refuseNewWrites()
    const setClosed = Effect.sync(() => {
      if (this.state._tag === "Closed") return
      const givenUp = Effect.fail(closed("close", "the writer's scope has already ended without finishing the output"))
      this.state = { _tag: "Closed", result: this.failure.rethrow ?? givenUp }
    })
    if (lastStep === "nothing") return setClosed
    const step: Effect.Effect<unknown, E | IOException> = lastStep === "close" ? this.close : this.flushNow
    return Effect.ensuring(this.target.neverBlocks ? step : waitForPeer(step, restore), setClosed)
  }

  /** Decides what to do with the buffered data when the writer's scope ends. Only `"close"` publishes a file. */
  private lastStepFor(exit: AnyExit): "close" | "flush" | "nothing" {
    if (this.state._tag === "Closed" || this.target.isAbandoned?.() || this.target.overtaken?.()) return "nothing"
    // The program has already received this failure. Under `Effect.scoped`, closing would raise it again as a defect.
    if (this.failure.hasReachedOpener && !isTypedClose(exit)) return "nothing"
    if (Exit.isSuccess(exit)) return "close"
    if (this.failure.rethrow !== undefined) return "nothing"
    const isInterrupted = !hasFailure(exit.cause)
    return isInterrupted && !this.target.neverBlocks ? "nothing" : "flush"
  }

  private refuseNewWrites(): void {
    if (this.state._tag === "Open") this.state = { _tag: "Closing" }
  }

  private refusal(): Effect.Effect<never, E | IOException> | undefined {
    return (
      this.failure.rethrow ?? (this.state._tag === "Open" ? this.target.overtaken?.() : Effect.fail(writerClosed()))
    )
  }

  /** Waits for earlier calls, and then runs `effect` unless one of them has closed the writer. */
  private inTurn<Out>(effect: Effect.Effect<Out, E | IOException>): Effect.Effect<Out, E | IOException> {
    return this.mutex.run(Effect.suspend(() => (this.state._tag === "Closed" ? Effect.fail(writerClosed()) : effect)))
  }

  /**
   * Makes a write uninterruptible if the output never waits for a peer, as with a file. Such a write always ends soon.
   * Letting it finish means that interrupting a flush does not leave the output incomplete.
   */
  private uninterruptibleIfBrief(write: Effect.Effect<void, E | IOException>): Effect.Effect<void, E | IOException> {
    return this.target.neverBlocks ? Effect.uninterruptible(write) : write
  }
}
