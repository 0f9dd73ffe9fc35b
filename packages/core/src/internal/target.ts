/**
 * The writing side. Every algorithm writes to a `Target`. Any Sink gives one by running in a fiber of its own; the
 * library's own Sinks privately carry a direct way to open one.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { IOException } from "../Errors.js"
import { asFinalizer, forEachBatch, forkNow, fromPull, hasFailure, isSink, notingLeftovers } from "./compat.js"
import { checked } from "./effects.js"
import { Pipe } from "./pipe.js"
import { closeFailed, closeTyped, closingOnFailure, onClose } from "./scope.js"
import { atEnd, drain, type Origin, piecesOf, pullOf } from "./source.js"
import { badArgument, show } from "./sync/check.js"
import type { Kind, Piece } from "./sync/kind.js"

/** If its scope closes before `end` has succeeded, the output counts as failed, and nothing is committed. */
export interface Target<A, Z, E> {
  /** Writes all of a piece that is not empty. One caller at a time. */
  readonly write: (piece: A) => Effect.Effect<void, E | IOException>
  readonly end: Effect.Effect<Z, E | IOException>
  /** Whether a write ends by itself, as one to a file does, and does not wait for a peer. */
  readonly isPrompt?: boolean | undefined
}

/** A recipe for a target. */
export interface Output<A extends Piece, Z, E, R> {
  readonly kind: Kind<A>
  /** Whether the target is done with a piece when `write` returns. */
  readonly borrows: boolean
  /** `from` is where the data comes from, if that is known. */
  readonly open: (scope: Scope.Scope, from: Origin) => Effect.Effect<Target<A, Z, E>, E | IOException, R>
}

export const closed = (operation: string, problem: string, path?: string): IOException =>
  new IOException({ reason: "Closed", operation, path, message: `${operation}: ${problem}.` })

const finishedEarly = (): IOException =>
  closed("write", "the Sink finished before the input did. To write only a part, limit the input")

const openForeign = <A extends Piece, Z, E, R>(
  sink: Sink.Sink<Z, A, unknown, E, R>,
  scope: Scope.Scope
): Effect.Effect<Target<A, Z, E>, IOException, R> =>
  Effect.gen(function* () {
    if (!isSink(sink)) return yield* badArgument("write", `expected an Effect Sink, but got ${show(sink)}`)
    const pipe = new Pipe<A, never>(0)
    const input = fromPull(() => Effect.succeed(pipe.take))
    const run = Effect.gen(function* () {
      const [result, hasLeftovers] = yield* Stream.run(input, notingLeftovers(sink))
      return hasLeftovers || (yield* pipe.take) !== undefined ? yield* finishedEarly() : result
    })
    let unreported: Exit.Exit<Z, E | IOException> | undefined
    // Runs after the fiber is stopped: a failure of the Sink's own finalizers must not vanish with it.
    yield* onClose(scope, () =>
      unreported !== undefined && Exit.isFailure(unreported) && hasFailure(unreported.cause)
        ? Effect.fail(closeFailed(Cause.squash(unreported.cause)))
        : Effect.void
    )
    const fiber = yield* forkNow(
      scope,
      Effect.onExit(run, (exit) => {
        unreported = exit
        return pipe.abandon()
      })
    )
    // An idle Sink is stopped through its input: interrupting its fiber would discard a typed failure to close.
    const stopIfIdle = Effect.suspend(() =>
      pipe.isStarved ? Effect.andThen(pipe.finish(Effect.interrupt), Fiber.await(fiber)) : Effect.void
    )
    yield* Scope.addFinalizer(scope, Effect.asVoid(stopIfIdle))
    const result = Effect.flatMap(Fiber.await(fiber), (exit): Effect.Effect<Z, E | IOException> => {
      unreported = undefined
      return Exit.isSuccess(exit) || hasFailure(exit.cause)
        ? exit
        : Effect.fail(closed("write", "the Sink was stopped"))
    })
    return {
      write: (piece) => Effect.flatMap(pipe.offer(piece), (isTaken) => (isTaken ? Effect.void : Effect.asVoid(result))),
      end: Effect.andThen(pipe.finish(atEnd), result)
    }
  })

const ownSinks = /* @__PURE__ */ new WeakMap<object, { readonly kind: unknown }>()

export const fromSink = <A extends Piece, Z, E, R>(
  kind: Kind<A>,
  sink: Sink.Sink<Z, A, unknown, E, R>
): Output<A, Z, E, R> => {
  const own = ownSinks.get(sink)
  if (own?.kind === kind) return own as Output<A, Z, E, R>
  return { kind, borrows: false, open: (scope) => openForeign(sink, scope) }
}

/** Opens an output with the first piece or at the end, so that an input that fails at once leaves it untouched. */
export const openLazily = <A extends Piece, Z, E, R>(
  output: Output<A, Z, E, R>,
  scope: Scope.Scope,
  from: Origin
): {
  readonly write: (piece: A) => Effect.Effect<void, E | IOException, R>
  readonly end: Effect.Effect<Z, E | IOException, R>
} => {
  let target: Target<A, Z, E> | undefined
  const open = Effect.map(
    checked(() => output.open(scope, from)),
    (opened) => (target = opened)
  )
  return {
    write: (piece) => target?.write(piece) ?? Effect.flatMap(open, ({ write }) => write(piece)),
    end: Effect.suspend(() => target?.end ?? Effect.flatMap(open, ({ end }) => end))
  }
}

export const toSink = <A extends Piece, Z, E, R>(
  output: Output<A, Z, E, R>
): Sink.Sink<Z, A, never, E | IOException, R> => {
  const sink = Sink.unwrap(
    Effect.map(Scope.make(), (scope) => {
      const { end, write } = openLazily(output, scope, {})
      const writeAll = (batch: ReadonlyArray<A>): Effect.Effect<number, E | IOException, R> =>
        closingOnFailure(scope, drain(piecesOf(output.kind, pullOf([batch]), {}), write))
      const commit = Effect.tap(closingOnFailure(scope, end), () => closeTyped(scope, Exit.void))
      const giveUp = Effect.suspend(() =>
        asFinalizer(closeTyped(scope, Exit.fail("The input failed or was interrupted")))
      )
      return Sink.ensuring(
        Sink.mapEffect(forEachBatch(writeAll), () => commit),
        giveUp
      )
    })
  )
  ownSinks.set(sink, output)
  return sink
}
