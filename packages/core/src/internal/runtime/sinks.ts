/** The Sink constructors that differ between Effect 3 and Effect 4. Like `effectMajors.ts`, this uses public APIs only. */
import type * as Cause from "effect/Cause"
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import { adaptV4Pull, forkNow } from "./effectMajors.js"
import { isV4 } from "./effectPrivate.js"

/* oxlint-disable typescript/no-explicit-any */

export const forEachBatch = <A, E, R>(
  f: (batch: ReadonlyArray<A>) => Effect.Effect<unknown, E, R>
): Sink.Sink<void, A, never, E, R> =>
  isV4
    ? Reflect.get(Sink, "forEachArray")(f)
    : (Reflect.get(Sink, "forEachChunk") as any)((chunk: Chunk.Chunk<A>) => f(Chunk.toReadonlyArray(chunk)))

/**
 * Adds a cleanup, `giveUp`, that runs if the Sink fails or is interrupted. On Effect 3 it also runs after a success.
 *
 * Inside a Sink, Effect 4 represents the Stream's failure as a defect, and would turn an error from `giveUp` into a
 * defect too. So on Effect 4, `giveUp` is added as a finalizer of the scope around the Sink.
 */
export const onUnfinished = <Z, A, E, R>(
  sink: Sink.Sink<Z, A, never, E, R>,
  giveUp: Effect.Effect<void>
): Sink.Sink<Z, A, never, E, R> =>
  isV4
    ? Reflect.get(
        Sink,
        "fromTransform"
      )((upstream: unknown, scope: Scope.Scope) =>
        Effect.onError((sink as any).transform(upstream, scope), () => Scope.addFinalizer(scope, giveUp))
      )
    : Sink.ensuring(sink, giveUp)

/**
 * Pairs a Sink's result with a flag that says whether the Sink left any input unconsumed. This avoids Effect 3's
 * `Sink.collectLeftover`, which would drop the error of a failed close.
 */
export const notingLeftovers = <Z, A, E, R>(
  sink: Sink.Sink<Z, A, unknown, E, R>
): Sink.Sink<readonly [result: Z, hasLeftovers: boolean], A, never, E, R> =>
  isV4
    ? Reflect.get(Sink, "mapEnd")(sink, ([result, leftovers]: any) => [[result, leftovers?.length > 0]])
    : (Sink.fromChannel as any)(
        (Reflect.get(Channel, "concatMapWith") as any)(
          Sink.toChannel(sink),
          (leftovers: Chunk.Chunk<unknown>) => Channel.succeed(leftovers.length > 0),
          (earlier: boolean, later: boolean) => earlier || later,
          (hasLeftovers: boolean | undefined, result: Z) => [result, hasLeftovers === true]
        )
      )

/**
 * Creates a Sink whose result is that of `main`. Meanwhile another fiber passes the Stream's batches to `onBatch`, and
 * its end or failure to `onEnd`. So `main` can fail while the Stream is waiting for data. To fail with the Stream's
 * error, `main` must run the Exit that `onEnd` received.
 */
export const concurrentSink = <A, Z, E, R>(
  onBatch: (batch: ReadonlyArray<A>) => Effect.Effect<unknown>,
  onEnd: (exit: Exit.Exit<unknown>) => Effect.Effect<void>,
  main: Effect.Effect<Z, E, R>
): Sink.Sink<Z, A, never, E, R> => {
  if (!isV4) {
    const input = {
      awaitRead: () => Effect.void,
      emit: (chunk: Chunk.Chunk<A>) => onBatch(Chunk.toReadonlyArray(chunk)),
      done: () => onEnd(Exit.void),
      error: (cause: Cause.Cause<never>) => onEnd(Exit.failCause(cause))
    }
    return (Sink.fromChannel as any)((Channel.embedInput as any)(Channel.fromEffect(main), input))
  }
  const transform = (upstream: Effect.Effect<ReadonlyArray<A>>): unknown => {
    const feed: any = Effect.flatMap(adaptV4Pull(upstream), (batch) =>
      batch === undefined ? Effect.void : Effect.flatMap(onBatch(batch), () => feed)
    )
    const feeding = Effect.flatMap(Effect.exit<void, never, never>(feed), onEnd)
    return Effect.scopedWith((scope) => Effect.zipWith(forkNow(scope, feeding), main, (_, result) => [result]))
  }
  return (Reflect.get(Sink, "fromTransform") as any)(transform)
}
