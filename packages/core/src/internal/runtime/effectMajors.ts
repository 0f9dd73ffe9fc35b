/**
 * A compatibility layer over the differences between Effect 3 and Effect 4, with the type casts that this requires.
 *
 * This module uses only public Effect APIs. An export that exists in only one of Effect 3 and 4 is looked up with
 * `Reflect.get`, because bundlers reject an import of a missing name.
 */
import * as Cause from "effect/Cause"
import * as Channel from "effect/Channel"
import * as Chunk from "effect/Chunk"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { nextTurn } from "#host"
import { hasTypeId, isV4 } from "./effectPrivate.js"

/* oxlint-disable typescript/no-explicit-any */

/** An Effect that returns the next batch of a stream's elements, or `undefined` at the end. A batch may be empty. */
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

/**
 * Casts away the error type, so that an Effect that can fail may be used as a finalizer. Effect 3 and Effect 4 both add
 * the finalizer's error to the Cause, after any error of the main Effect.
 */
export const asFinalizer = <R>(effect: Effect.Effect<unknown, unknown, R>): Effect.Effect<void, never, R> =>
  effect as any

/**
 * Forks a scope that closes when its parent closes. If the child is closed earlier, the parent drops its reference to
 * it.
 */
export const childScope = (parent: Scope.Scope): Effect.Effect<Parameters<typeof Scope.close>[0]> =>
  (Scope.fork as any)(parent, isV4 ? "sequential" : { _tag: "Sequential" })

/**
 * Starts a Stream in `scope` and returns a `Pull` of its batches, which must not be run concurrently. `Stream.toPull`
 * does not fit: in Effect 3 it keeps only the first error of a Cause, and in Effect 4 it takes a lock for each pull.
 */
export const toPull = <A, E, R>(
  stream: Stream.Stream<A, E, R>,
  scope: Scope.Scope
): Effect.Effect<Pull<A, E, R>, never, R> => {
  const channel: any = Stream.toChannel(stream)
  if (isV4) {
    const start = (): Effect.Effect<any> => (Reflect.get(Channel, "toTransform") as any)(channel)(done(), scope)
    // A Stream that fails while it starts reports that through its pull, as in Effect 3.
    return Effect.map(
      Effect.matchCause(Effect.suspend(start), { onSuccess: (pull) => pull, onFailure: Effect.failCause }),
      adaptV4Pull
    ) as any
  }
  return Effect.map(inScope(scope, Channel.toPull(channel)), (pull: Effect.Effect<any, any, any>) =>
    Effect.map(pull, (either) => (either._tag === "Right" ? Chunk.toReadonlyArray(either.right) : undefined))
  ) as any
}

/** The Effect with which a pull ends in Effect 4. */
const done = (): Effect.Effect<never> => (Reflect.get(Cause, "done") as any)()

export const adaptV4Pull = <A>(pull: Effect.Effect<ReadonlyArray<A>, any, any>): Pull<A, any, any> =>
  Effect.matchCauseEffect(pull, { onSuccess: Effect.succeed, onFailure: endOrFail })

/**
 * Turns the Cause that ends an Effect 4 pull into `undefined` for a normal end, or into a failure. Effect 4 signals the
 * end with a `Done` error. The same Cause can also hold the error of a failed finalizer, which must not be lost.
 */
const endOrFail = (cause: any): Effect.Effect<undefined, unknown> => {
  const others = cause.reasons.filter((reason: any) => !Reflect.get(Cause, "isDone")(reason.error))
  if (others.length === cause.reasons.length) return Effect.failCause(cause)
  const rest = Reflect.get(Cause, "fromReasons")(others)
  return hasFailure(rest) ? Effect.failCause(rest) : Effect.succeed(undefined)
}

/**
 * Creates a Stream from a `Pull`. `makePull` is called for each run of the Stream, with a scope that lasts for that
 * run.
 */
export const fromPull = <A, E, R>(
  makePull: (scope: Scope.Scope) => Effect.Effect<Pull<A, E, R>>
): Stream.Stream<A, E, R> => {
  const acquire = Effect.flatMap(Effect.scope, makePull)
  return (isV4 ? fromPullV4(acquire) : fromPullV3(acquire)) as any
}

type Acquire = Effect.Effect<Pull<unknown, unknown, unknown>, never, Scope.Scope>

/** Both versions skip empty batches. Effect 4 forbids them, and in Effect 3 they would reset `Stream.timeout`. */
const fromPullV4 = (acquire: Acquire): unknown =>
  Stream.unwrap(
    Effect.map(acquire, (pull) => {
      const next: any = Effect.flatMap(pull, (batch) =>
        batch === undefined ? done() : batch.length === 0 ? next : Effect.succeed(batch)
      )
      return Stream.fromPull(Effect.succeed(next))
    })
  )

/**
 * The Effect 3 version of `fromPull`. On a failure, the pull ends normally and a second Stream raises the saved Cause.
 * Failing the pull directly would keep only the first error of the Cause.
 *
 * Batches must not pass through `Stream.suspend` or `Stream.fromIterable`. V8 allocates the closures of those functions
 * in the old generation, which keeps every batch alive and makes reading lines four times as slow.
 */
const fromPullV3 = (acquire: Acquire): unknown =>
  Stream.suspend(() => {
    let ending: Stream.Stream<never, unknown> = Stream.empty
    const end = Effect.fail(Option.none())
    const pull: any = Effect.map(acquire, (opened) => {
      const next: any = Effect.matchCauseEffect(opened, {
        onSuccess: (batch) =>
          batch === undefined ? end : batch.length === 0 ? next : Effect.succeed(Chunk.fromIterable(batch)),
        onFailure: (cause) => {
          ending = Stream.fromChannel(Channel.failCause(cause))
          return end
        }
      })
      return next
    })
    return Stream.concat(
      Stream.fromPull(pull),
      Stream.suspend(() => ending)
    )
  })

/** Returns a value that identifies the running fiber. Call this function only from inside a running Effect. */
export const currentFiberId = (): unknown =>
  isV4 ? (Reflect.get(Fiber, "getCurrent") as any)().id : (Reflect.get(Fiber, "getCurrentFiber") as any)().value.id()

export const yieldNow = (): Effect.Effect<void> => (isV4 ? Effect.yieldNow : (Effect.yieldNow as any)()) as any

/** Forks an interruptible fiber in `scope`, and makes sure that the fiber has started before the caller continues. */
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
 * Yields to the event loop, so that timers and I/O callbacks can run.
 *
 * Effect 3's `yieldNow` yields only to microtasks, so on Effect 3 this also waits for a real turn of the event loop.
 * `runSync` cannot wait for the event loop, and it finishes `yieldNow` without letting any microtask run. So the wait
 * is skipped if no microtask ran during `yieldNow`.
 */
export const yieldToEventLoop: Effect.Effect<void> = /* @__PURE__ */ Effect.suspend(() => {
  if (isV4) return yieldNow()
  let canWait = false
  queueMicrotask(() => (canWait = true))
  return Effect.flatMap(yieldNow(), () => (canWait ? Effect.promise(nextTurn) : Effect.void))
})

/**
 * The type of a service tag. Effect 3 and 4 name this type differently, so it is derived from `Context.make`, which
 * both have.
 */
export type ServiceTag<I, S> = Parameters<typeof Context.make<I, S>>[0] &
  Effect.Effect<S, never, I> &
  ("Service" extends keyof typeof Context ? ServiceMethods<I, S> : unknown)

/** The methods that a service tag has in Effect 4. */
interface ServiceMethods<I, S> {
  of(this: void, self: S): S
  context(self: S): Context.Context<I>
  use<A, E, R>(f: (service: S) => Effect.Effect<A, E, R>): Effect.Effect<A, E, R | I>
  useSync<A>(f: (service: S) => A): Effect.Effect<A, never, I>
}

export const serviceTag = <I, S>(key: string): ServiceTag<I, S> =>
  Reflect.get(Context, isV4 ? "Service" : "GenericTag")(key)

/**
 * Waits for a callback, which is cheaper than waiting for a Promise. This is `Effect.async` in Effect 3 and
 * `Effect.callback` in Effect 4. If `register` returns an Effect, that Effect runs on interruption.
 */
export const fromCallback: <A, E>(
  register: (resume: (result: Effect.Effect<A, E>) => void) => Effect.Effect<void> | void
) => Effect.Effect<A, E> = /* @__PURE__ */ Reflect.get(Effect, isV4 ? "callback" : "async")
