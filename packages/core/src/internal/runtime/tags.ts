/**
 * Tags on running code. A tag is any object. Code that runs under `withTag` can see the tag, and so can the fibers that
 * it forks.
 *
 * Effect 4 keeps the tags in a `Context.Reference`. Effect 3 keeps them in a `FiberRef`, because its
 * `Stream.provideLayer` and `Stream.provideContext` replace the whole Context, which would drop them.
 */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import { forkNow, inScope } from "./effectMajors.js"
import { isV4, makeFiberRef, setFiberRef } from "./effectPrivate.js"

/* oxlint-disable typescript/no-explicit-any */

export type Tags = ReadonlyArray<object>

const noTags: Tags = []

const getCurrentFiber: () => any = /* @__PURE__ */ Reflect.get(Fiber, isV4 ? "getCurrent" : "getCurrentFiber")

const currentFiber = (): any => (isV4 ? getCurrentFiber() : getCurrentFiber().value)

const tagsRef: any = isV4
  ? /* @__PURE__ */ (Context.Reference as any)("effect-ioutils/Tags", { defaultValue: () => noTags })
  : /* @__PURE__ */ makeFiberRef(noTags, (tags) => tags)

const idOf = (fiber: any): unknown => (isV4 ? fiber.id : fiber.id())

const tagsOf = (fiber: any): Tags => (isV4 ? fiber.getRef(tagsRef) : fiber.getFiberRef(tagsRef))

/** Call this and `currentTags` only from the code of a running Effect. */
export const currentFiberId = (): unknown => idOf(currentFiber())

export const currentTags = (): Tags => tagsOf(currentFiber())

/** Whether the current fiber has this id and these tags. It finds the fiber only once, because every read calls it. */
export const isRunningAs = (fiberId: unknown, tags: Tags): boolean => {
  const fiber = currentFiber()
  return idOf(fiber) === fiberId && tagsOf(fiber) === tags
}

export const withTag = <A, E, R>(tag: object, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend((): any => {
    const tags = [...currentTags(), tag]
    return isV4 ? Effect.provideService(effect, tagsRef, tags) : Reflect.get(Effect, "locally")(effect, tagsRef, tags)
  })

/** Effect 3 runs a Sink in a child of the fiber that called `Stream.run`. In that child, this is the caller's id. */
const parentIdRef = /* @__PURE__ */ makeFiberRef<unknown>(undefined, () => currentFiber()?.id())

/** Lets the Sinks that the current fiber runs later learn its id. Effect 3 forks only the `FiberRef`s that were set. */
export const introduceToSinks = (): void => {
  if (!isV4) setFiberRef(currentFiber(), parentIdRef, currentFiber().getFiberRef(parentIdRef))
}

const scopeTags = /* @__PURE__ */ new WeakMap<object, object>()

/** The tags that `taggingSink` has put on a scope, or on the scopes that it was forked from. */
export const tagsOfScope = (scope: Scope.Scope | undefined): Tags =>
  scope === undefined ? noTags : [scopeTags.get(scope) ?? [], tagsOfScope((scope as any).parent)].flat()

/**
 * A Sink whose tag reaches all of the Stream that runs into it. Effect 3 starts the Sink first, in the Stream's fiber.
 * Effect 4 may have forked the Stream's fibers by then, but it gives both the same scope, so the scope is tagged too.
 */
export const taggingSink = <T extends object, Z, A, E, R>(
  makeTag: (callerId: unknown) => T,
  makeSink: (tag: T) => Sink.Sink<Z, A, never, E, R>
): Sink.Sink<Z, A, never, E, R> => {
  const onV4 = (upstream: unknown, scope: Scope.Scope): Effect.Effect<any> =>
    Effect.suspend(() => {
      const tag = makeTag(currentFiberId())
      scopeTags.set(scope, tag)
      return withTag(tag, (makeSink(tag) as any).transform(upstream, scope))
    })
  const onV3 = (scope: Parameters<typeof Scope.close>[0]): Effect.Effect<Sink.Sink<Z, A, never, E, R>> => {
    const tag = makeTag(currentFiber().getFiberRef(parentIdRef))
    const tagUntilClosed: Effect.Effect<void> = Reflect.get(Effect, "locallyScoped")(tagsRef as any, [
      ...currentTags(),
      tag
    ]) as any
    return Effect.as(inScope(scope, tagUntilClosed), Sink.ensuring(makeSink(tag), Scope.close(scope, Exit.void)))
  }
  return isV4 ? Reflect.get(Sink, "fromTransform")(onV4) : Sink.unwrap(Effect.flatMap(Scope.make(), onV3))
}

/** Tries all that tags rely on: a child fiber sees its parent's tag, and on Effect 3 its parent's id. */
const probe = (): Effect.Effect<boolean> =>
  Effect.scopedWith((scope) => {
    const [tag, parentId] = [{}, currentFiberId()]
    introduceToSinks()
    const inChild = Effect.sync(
      () => currentTags().includes(tag) && (isV4 || currentFiber().getFiberRef(parentIdRef) === parentId)
    )
    return Effect.flatMap(withTag(tag, forkNow(scope, inChild)), Fiber.join)
  })

let probeResult: boolean | undefined

/** Whether tags work on the installed version of Effect. A safety rule that needs them must not go on without them. */
export const tagsWork = (): boolean => {
  if (probeResult === undefined) {
    const exit = Effect.runSyncExit(probe())
    probeResult = Exit.isSuccess(exit) && exit.value
  }
  return probeResult
}
