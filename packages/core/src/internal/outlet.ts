/** A buffer in front of a target. Writes are atomic among fibers, and the first failure sticks. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "../Errors.js"
import type { WriterOptions } from "../Options.js"
import { asFinalizer, hasFailure } from "./compat.js"
import { checked } from "./effects.js"
import {
  type AnyExit,
  childScope,
  closeFailed,
  closeTyped,
  onClose,
  type OwnScope,
  reportsTyped,
  scopedResource
} from "./scope.js"
import { Mutex } from "./signal.js"
import { drain, piecesOf, pullOf } from "./source.js"
import type { Backlog } from "./sync/backlog.js"
import * as check from "./sync/check.js"
import { blockSize } from "./sync/defaults.js"
import type { Piece } from "./sync/kind.js"
import { closed, type Output, type Target } from "./target.js"

type Restore = <A, E>(effect: Effect.Effect<A, E>) => Effect.Effect<A, E>

const writerClosed = (): IOException => closed("write", "the writer is closed")

export class Outlet<A extends Piece, Z, E, B extends Backlog<A> = Backlog<A>> {
  private readonly mutex = new Mutex()
  private failure: Effect.Effect<never, E | IOException> | undefined
  /** Whether the fiber that opened the writer has had the failure from a call. Another fiber's may go unseen. */
  private hasToldOwner = false
  private readonly noteTold: Effect.Effect<void> = Effect.map(Effect.fiberId, (fiberId) => {
    this.hasToldOwner ||= fiberId === this.owner
  })
  private isClosing = false
  private result: Effect.Effect<Z, E | IOException> | undefined

  private constructor(
    private readonly output: Output<A, Z, E, unknown>,
    private readonly target: Target<A, Z, E>,
    private readonly targetScope: OwnScope,
    private readonly bufferSize: number,
    private readonly owner: unknown,
    readonly backlog: B
  ) {}

  static open<A extends Piece, Z, E, R, B extends Backlog<A>>(
    output: Output<A, Z, E, R>,
    makeBacklog: () => B,
    options: WriterOptions
  ): Effect.Effect<Outlet<A, Z, E, B>, E | IOException, R | Scope.Scope> {
    return scopedResource((scope) => {
      const bufferSize = check.positive("writer", "bufferSize", options.bufferSize ?? blockSize)
      return Effect.uninterruptibleMask((restore) =>
        Effect.gen(function* () {
          const targetScope = yield* childScope(scope)
          const target = yield* restore(checked(() => output.open(targetScope, {})))
          const outlet = new Outlet(output, target, targetScope, bufferSize, yield* Effect.fiberId, makeBacklog())
          yield* onClose(scope, (exit) => Effect.mapError(outlet.finalize(exit, restore), closeFailed))
          return outlet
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
      return this.backlog.length < this.bufferSize ? Effect.void : this.flushNow
    })
  }

  write(piece: A): Effect.Effect<void, E | IOException> {
    return checked(() => {
      const { borrows, kind } = this.output
      if (kind.accept("write", piece).length < this.bufferSize) return this.put(() => this.backlog.append(piece))
      // Too large to be worth buffering. A target that keeps its pieces gets copies: the caller may reuse this one.
      const send = drain(piecesOf(kind, pullOf([[piece]]), {}), (part) =>
        this.target.write(borrows ? part : kind.join([part]))
      )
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

  /** A prompt write is seen through, so that stopping a fiber that flushes does not spoil the output. */
  private readonly flushNow: Effect.Effect<void, E | IOException> = this.mutex.run(
    Effect.suspend(() => {
      const send = this.sticky(this.sendBacklog)
      return this.target.isPrompt ? Effect.uninterruptible(send) : send
    })
  )

  readonly flush: Effect.Effect<void, E | IOException> = Effect.suspend(() => this.refusal() ?? this.flushNow)

  readonly close: Effect.Effect<Z, E | IOException> = Effect.suspend(() => {
    this.isClosing = true
    const finish = this.sticky(Effect.andThen(this.sendBacklog, this.target.end))
    const release = Effect.onExit(finish, (exit) => asFinalizer(closeTyped(this.targetScope, exit)))
    const remember = Effect.onExit(release, (exit) =>
      Effect.sync(() => {
        this.result = this.failure ?? exit
      })
    )
    return this.mutex.run(Effect.suspend(() => this.result ?? remember))
  })

  private refusal(): Effect.Effect<never, E | IOException> | undefined {
    return this.failure ?? (this.isClosing ? Effect.fail(writerClosed()) : undefined)
  }

  /** After a failure or an interruption, nobody knows how much got through, so nothing more may follow it. */
  private sticky<Out>(effect: Effect.Effect<Out, E | IOException>): Effect.Effect<Out, E | IOException> {
    const remember = Effect.onExit(effect, (exit) => {
      if (Exit.isSuccess(exit)) return Effect.void
      const isInterrupted = !hasFailure(exit.cause)
      const failure = isInterrupted
        ? Effect.fail(closed("write", "an earlier write was interrupted, so the output is incomplete"))
        : Effect.failCause(exit.cause)
      this.failure ??= Effect.andThen(this.noteTold, failure)
      return isInterrupted ? Effect.void : this.noteTold
    })
    return Effect.suspend(() => this.failure ?? remember)
  }

  /** `restore` lets an interruption through, since a peer that has stopped reading would block the scope for ever. */
  private finalize(exit: AnyExit, restore: Restore): Effect.Effect<unknown, E | IOException> {
    const { isPrompt } = this.target
    const wasHandled = this.result !== undefined || (this.hasToldOwner && !reportsTyped(exit))
    const last: Effect.Effect<unknown, E | IOException> = Exit.isSuccess(exit)
      ? wasHandled
        ? Effect.void
        : this.close
      : this.failure === undefined && (isPrompt || hasFailure(exit.cause))
        ? this.flushNow
        : Effect.void
    this.isClosing = true
    const seal = Effect.sync(() => {
      this.result ??= this.failure ?? Effect.fail(closed("close", "the writer's scope has already given it up"))
    })
    return Effect.ensuring(isPrompt ? last : restore(last), seal)
  }
}
