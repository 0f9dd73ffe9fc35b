/**
 * A Sink from elsewhere as an output. Effect lets a Sink pull, and has no way to push into one, so it runs in a fiber of
 * its own on a Stream of what is written.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { closed } from "../pure/failures.js"
import type { Piece } from "../pure/kind.js"
import { notASink } from "../runtime/wrongArgument.js"
import { forkNow, fromPull, hasFailure, isSink, notingLeftovers } from "../runtime/effectMajors.js"
import { closeFailed } from "../runtime/scope.js"
import { onClose } from "../runtime/typedClose.js"
import { atEnd } from "./input.js"
import type { OpenOutput } from "./output.js"
import { Pipe } from "./pipe.js"

type Ending<Z, E> = Exit.Exit<Z, E | IOException>

/** Runs the Sink on all that the pipe gives. One that leaves anything unread has lost it. */
const runToEnd = <A extends Piece, Z, E, R>(
  sink: Sink.Sink<Z, A, unknown, E, R>,
  pipe: Pipe<A, never>
): Effect.Effect<Z, E | IOException, R> =>
  Effect.gen(function* () {
    const written = fromPull(() => Effect.succeed(pipe.take))
    const [result, hasLeftovers] = yield* Stream.run(written, notingLeftovers(sink))
    if (!hasLeftovers && (yield* pipe.take) === undefined) return result
    return yield* closed("write", "the Sink finished before the input did. To write only a part, limit the input")
  })

/** For a call that waits on the Sink. Its fiber's interruption must not pass for that of the caller. */
const asResult = <Z, E>(ending: Ending<Z, E>): Effect.Effect<Z, E | IOException> =>
  Exit.isSuccess(ending) || hasFailure(ending.cause) ? ending : Effect.fail(closed("write", "the Sink was stopped"))

/** For the scope, when no call has seen how the Sink ended: its own finalizers may have failed. */
const asCloseFailure = (ending: Ending<unknown, unknown> | undefined): Effect.Effect<void, IOException> =>
  ending !== undefined && Exit.isFailure(ending) && hasFailure(ending.cause)
    ? Effect.fail(closeFailed(Cause.squash(ending.cause)))
    : Effect.void

export const openExternalSink = <A extends Piece, Z, E, R>(
  sink: Sink.Sink<Z, A, unknown, E, R>,
  scope: Scope.Scope
): Effect.Effect<OpenOutput<A, Z, E>, IOException, R> =>
  Effect.gen(function* () {
    if (!isSink(sink)) return yield* notASink(sink)
    // With no capacity, a write ends only when the Sink has used its piece.
    const pipe = new Pipe<A, never>(0)
    /** How the Sink has ended, for as long as no call has given that out. */
    let unseen: Ending<Z, E> | undefined
    const run = Effect.onExit(runToEnd(sink, pipe), (ending) => {
      unseen = ending
      return pipe.abandon()
    })

    // Effect drops the typed errors of a fiber that it interrupts, a failed close among them. So the scope, which goes
    // last first, stops a Sink that is waiting for input by ending that input; interrupts it only if it is still
    // running; and then reports how it ended.
    yield* onClose(scope, () => asCloseFailure(unseen))
    const fiber = yield* forkNow(scope, run)
    yield* onClose(scope, () =>
      pipe.isStarved ? Effect.andThen(pipe.finish(Effect.interrupt), Fiber.await(fiber)) : Effect.void
    )

    const result = Effect.flatMap(Fiber.await(fiber), (ending) => {
      unseen = undefined
      return asResult(ending)
    })
    return {
      write: (piece) => Effect.flatMap(pipe.offer(piece), (isTaken) => (isTaken ? Effect.void : Effect.asVoid(result))),
      end: Effect.andThen(pipe.finish(atEnd), result)
    }
  })
