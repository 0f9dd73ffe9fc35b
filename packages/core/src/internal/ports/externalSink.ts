/**
 * Adapts a Sink that this library did not create to an `OpenOutput`. An Effect Sink pulls its input, and there is no
 * way to push into it. So the Sink runs in its own fiber, and reads a Stream of the written chunks from a `Pipe`.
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
import { forkNow, fromPull, hasFailure, isSink } from "../runtime/effectMajors.js"
import { closeFailed } from "../runtime/scope.js"
import { notingLeftovers } from "../runtime/sinks.js"
import { onClose } from "../runtime/typedClose.js"
import { atEnd } from "./input.js"
import type { OpenOutput } from "./output.js"
import { Pipe } from "./pipe.js"

type Ending<Z, E> = Exit.Exit<Z, E | IOException>

/**
 * Runs the Sink on the chunks from the pipe. Fails if the Sink finishes with input left over, as that data would be
 * lost.
 */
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

/**
 * Converts the Exit of the Sink's fiber into the result of a write or close. If that fiber was interrupted, the result
 * is a `"Closed"` error, so that the caller does not appear to have been interrupted itself.
 */
const asResult = <Z, E>(ending: Ending<Z, E>): Effect.Effect<Z, E | IOException> =>
  Exit.isSuccess(ending) || hasFailure(ending.cause) ? ending : Effect.fail(closed("write", "the Sink was stopped"))

/**
 * Reports a failure of the Sink that no `write` or `end` has reported, such as a failed finalizer, as a failure to
 * close the scope.
 */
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
    // With a capacity of 0, a write completes only when the Sink has processed the chunk and asked for the next.
    const pipe = new Pipe<A, never>(0)
    /**
     * The Exit of the Sink's fiber. It is set from when the Sink ends until a write or `end` reports it to a caller.
     */
    let unseen: Ending<Z, E> | undefined
    const run = Effect.onExit(runToEnd(sink, pipe), (ending) => {
      unseen = ending
      return pipe.abandon()
    })

    // Effect drops the typed errors of a fiber that it interrupts, including a failed close. So closing the scope
    // avoids interrupting the Sink where it can. The next three statements add finalizers, which run in reverse order.
    // First, a Sink that is waiting for input is stopped by ending that input. Then the Sink's fiber is interrupted if
    // it is still running. Finally, any unreported failure of the Sink is raised.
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
