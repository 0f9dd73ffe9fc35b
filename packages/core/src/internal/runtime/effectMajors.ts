/**
 * What differs between Effect 3 and Effect 4, and the casts that it takes. `tags.ts` has the rest.
 *
 * It uses public APIs only. A name that one major lacks is looked up with `Reflect.get`, because bundlers refuse an
 * import of a missing name.
 */
import * as Cause from "effect/Cause"
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { nextTurn } from "#host"
import { hasTypeId, isV4 } from "./effectPrivate.js"

/* oxlint-disable typescript/no-explicit-any */

/** Gives the next batch of a stream, which may be empty, or `undefined` at its end. */
export type Pull<A, E, R> = Effect.Effect<ReadonlyArray<A> | undefined, E, R>

export const isStream = (value: unknown): value is Stream.Stream<unknown, unknown, unknown> =>
  hasTypeId(value, "effect/Stream")

export const isSink = (value: unknown): boolean => hasTypeId(value, "effect/Sink")

/** Whether a cause holds an error or a defect, and not only interruptions. */
export const hasFailure = (cause: Cause.Cause<unknown>): boolean => {
  const visit = (node: any): boolean =>
    node._tag === "Fail" || node._tag === "Die" || (node.left !== undefined && (visit(node.left) || visit(node.right)))
  return isV4 ? (cause as any).reasons.some(visit) : visit(cause)
}

export const inScope = <A, E, R>(
  scope: Scope.Scope,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E, Exclude<R, Scope.Scope>> => Effect.provideService(effect, Scope.Scope, scope)

/** Lets a finalizer fail with a typed error. Both majors keep it in the cause, after the body's own. */
export const asFinalizer = <R>(effect: Effect.Effect<unknown, unknown, R>): Effect.Effect<void, never, R> =>
  effect as any

/** A scope that closes with its parent, or earlier, and is then forgotten by it. */
export const childScope = (parent: Scope.Scope): Effect.Effect<Parameters<typeof Scope.close>[0]> =>
  (Scope.fork as any)(parent, isV4 ? "sequential" : { _tag: "Sequential" })

/** Effect 4 shows a stream the scope that it is pulled in, which would hide the `Scope` that the stream asks for. */
const withCallersScope = <A, E, R>(stream: Stream.Stream<A, E, R>): Effect.Effect<Stream.Stream<A, E, R>> =>
  Effect.map(Effect.serviceOption(Scope.Scope), (scope) =>
    isV4 && Option.isSome(scope)
      ? (Stream.provideContext as any)(stream, Context.make(Scope.Scope, scope.value))
      : stream
  )

/** Uses the channel's pull, because in Effect 3 the stream's own keeps only the first error of a cause. */
export const toPull = <A, E, R>(
  stream: Stream.Stream<A, E, R>,
  scope: Scope.Scope
): Effect.Effect<Pull<A, E, R>, never, R> =>
  Effect.map(
    Effect.flatMap(withCallersScope(stream), (own) => inScope(scope, Channel.toPull(Stream.toChannel(own)))),
    (pull: Effect.Effect<any, any, any>) =>
      isV4
        ? Effect.matchCauseEffect(pull, { onSuccess: Effect.succeed, onFailure: endOrFail })
        : Effect.map(pull, (either) => (either._tag === "Right" ? Chunk.toReadonlyArray(either.right) : undefined))
  ) as any

/** Effect 4 ends a pull with a `Done` error, which a failed finalizer may have joined. */
const endOrFail = (cause: any): Effect.Effect<undefined, unknown> => {
  const others = cause.reasons.filter((reason: any) => !Reflect.get(Cause, "isDone")(reason.error))
  if (others.length === cause.reasons.length) return Effect.failCause(cause)
  const rest = Reflect.get(Cause, "fromReasons")(others)
  return hasFailure(rest) ? Effect.failCause(rest) : Effect.succeed(undefined)
}

/** The stream of what a pull gives. `makePull` gets the scope that lasts as long as one run of the stream. */
export const fromPull = <A, E, R>(
  makePull: (scope: Scope.Scope) => Effect.Effect<Pull<A, E, R>>
): Stream.Stream<A, E, R> => {
  const acquire = Effect.map(Effect.flatMap(Effect.scope, makePull), withoutEmpty)
  return (isV4 ? fromPullV4(acquire) : fromPullV3(acquire)) as any
}

/** Effect 4 forbids an empty batch, and in Effect 3 one would count as activity for `Stream.timeout`. */
const withoutEmpty = <A, E, R>(pull: Pull<A, E, R>): Pull<A, E, R> => {
  const next: Pull<A, E, R> = Effect.flatMap(pull, (batch) => (batch?.length === 0 ? next : Effect.succeed(batch)))
  return next
}

type Acquire = Effect.Effect<Pull<unknown, unknown, unknown>, never, Scope.Scope>

const fromPullV4 = (acquire: Acquire): unknown =>
  Stream.unwrap(
    Effect.zipWith(acquire, Channel.toPull(Stream.toChannel(Stream.empty)), (pull, done) => {
      const next: any = Effect.flatMap(pull, (batch): any => (batch === undefined ? done : Effect.succeed(batch)))
      return Stream.fromPull(Effect.succeed(next))
    })
  )

/**
 * A failure ends the pull and is raised after it, because `Stream`'s own ways keep only its first error.
 * No batch may pass through `Stream.suspend` or `Stream.fromIterable`: V8 allocates their closures in the old
 * generation, which keeps every batch alive and makes reading lines four times as slow.
 */
const fromPullV3 = (acquire: Acquire): unknown =>
  Stream.suspend(() => {
    let ending: Stream.Stream<never, unknown> = Stream.empty
    const done = Effect.fail(Option.none())
    const pull: any = Effect.map(acquire, (next) =>
      Effect.matchCauseEffect(next, {
        onSuccess: (batch) => (batch === undefined ? done : Effect.succeed(Chunk.fromIterable(batch))),
        onFailure: (cause) => {
          ending = Stream.fromChannel(Channel.failCause(cause))
          return done
        }
      })
    )
    return Stream.concat(
      Stream.fromPull(pull),
      Stream.suspend(() => ending)
    )
  })

export const forEachBatch = <A, E, R>(
  f: (batch: ReadonlyArray<A>) => Effect.Effect<unknown, E, R>
): Sink.Sink<void, A, never, E, R> =>
  isV4
    ? Reflect.get(Sink, "forEachArray")(f)
    : (Reflect.get(Sink, "forEachChunk") as any)((chunk: Chunk.Chunk<A>) => f(Chunk.toReadonlyArray(chunk)))

/**
 * Runs `giveUp` if a Sink does not finish. Inside a Sink, Effect 4 carries the Stream's failure as a defect, and makes
 * a defect of any that joins it; so there it runs in the scope around the Sink.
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

/** Adds to a Sink's result whether it had leftovers. In Effect 3, `collectLeftover` would drop a failure to close. */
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

export const yieldNow = (): Effect.Effect<void> => (isV4 ? Effect.yieldNow : (Effect.yieldNow as any)()) as any

/** Forks an interruptible fiber that has started by the time the caller goes on. */
export const forkNow = <A, E, R>(
  scope: Scope.Scope,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<Fiber.Fiber<A, E>, never, R> => {
  const forked: Effect.Effect<any> = (Effect.forkIn as any)(Effect.interruptible(effect), scope, {
    startImmediately: true
  })
  return isV4 ? forked : Effect.tap(forked, yieldNow)
}

/**
 * Lets timers and I/O run. Effect 3 yields to microtasks only, so it takes a real turn of the event loop too, unless
 * no microtask ran: then this may be `runSync`, which cannot wait.
 */
export const yieldToEventLoop: Effect.Effect<void> = /* @__PURE__ */ Effect.suspend(() => {
  if (isV4) return yieldNow()
  let canWait = false
  queueMicrotask(() => (canWait = true))
  return Effect.flatMap(yieldNow(), () => (canWait ? Effect.promise(nextTurn) : Effect.void))
})

/** The tag of a service. The majors name its type differently, so that is taken from a function that both have. */
export type ServiceTag<I, S> = Parameters<typeof Context.make<I, S>>[0] & Effect.Effect<S, never, I>

export const serviceTag = <I, S>(key: string): ServiceTag<I, S> =>
  Reflect.get(Context, isV4 ? "Service" : "GenericTag")(key)

/** Waits for a callback, which is cheaper than for a promise. An Effect that `register` gives is run on interruption. */
export const fromCallback: <A, E>(
  register: (resume: (result: Effect.Effect<A, E>) => void) => Effect.Effect<void> | void
) => Effect.Effect<A, E> = /* @__PURE__ */ Reflect.get(Effect, isV4 ? "callback" : "async")
