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

/** Returns the id of the running fiber. Call this function and `currentTags` only from inside a running Effect. */
export const currentFiberId = (): unknown => idOf(currentFiber())

export const currentTags = (): Tags => tagsOf(currentFiber())

/** Whether the current fiber has this id and these tags. Every read calls this, so it looks up the fiber only once. */
export const isRunningAs = (fiberId: unknown, tags: Tags): boolean => {
  const fiber = currentFiber()
  return idOf(fiber) === fiberId && tagsOf(fiber) === tags
}

export const withTag = <A, E, R>(tag: object, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend((): any => {
    const tags = [...currentTags(), tag]
    return isV4 ? Effect.provideService(effect, tagsRef, tags) : Reflect.get(Effect, "locally")(effect, tagsRef, tags)
  })

/**
 * Holds the id of the current fiber's parent. Effect 3 runs a Sink in a child of the fiber that called `Stream.run`, so
 * a Sink can find that caller's id here.
 */
const parentIdRef = /* @__PURE__ */ makeFiberRef<unknown>(undefined, () => currentFiber()?.id())

/**
 * Lets Sinks that the current fiber runs later find this fiber's id in `parentIdRef`. Effect 3 calls a `FiberRef`'s
 * fork function only if the parent has set that ref, so this sets the ref to its current value.
 */
export const introduceToSinks = (): void => {
  if (!isV4) setFiberRef(currentFiber(), parentIdRef, currentFiber().getFiberRef(parentIdRef))
}

const scopeTags = /* @__PURE__ */ new WeakMap<object, object>()

/** Returns the tags that `taggingSink` has attached to a scope and to the scopes that it was forked from. */
export const tagsOfScope = (scope: Scope.Scope | undefined): Tags =>
  scope === undefined ? noTags : [scopeTags.get(scope) ?? [], tagsOfScope((scope as any).parent)].flat()

/**
 * Creates a Sink with a new tag that is also visible to all the code of the Stream that feeds the Sink.
 *
 * Effect 3 starts the Sink first, in the Stream's fiber, so tagging that fiber is enough. Effect 4 may already have
 * forked the Stream's fibers when the Sink starts. The Stream and the Sink share a scope there, so the tag is also
 * attached to that scope.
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

/**
 * Tests the Effect behaviour that tags rely on: a child fiber sees its parent's tag and, on Effect 3, its parent's id.
 */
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

/**
 * Whether tags work with the installed version of Effect. If they do not, a safety check that depends on tags must fail
 * rather than be skipped.
 */
export const tagsWork = (): boolean => {
  if (probeResult === undefined) {
    const exit = Effect.runSyncExit(probe())
    probeResult = Exit.isSuccess(exit) && exit.value
  }
  return probeResult
}
