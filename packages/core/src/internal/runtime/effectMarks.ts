/** The part of the bridge between Effect 3 and 4 that marks running code. The fibers that it forks inherit its marks. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import { isV4 } from "./effectMajors.js"

/* oxlint-disable typescript/no-explicit-any */

export type Marks = ReadonlyArray<object>

const noMarks: Marks = []
const unmarked = (): Marks => noMarks

/** A reader asks at each read, and `Reflect.get` would take as long as the read. */
const globals: any = globalThis

/** Where each major keeps the running fiber. Importing its getter by name would stop the other major from bundling. */
const runningFiber = (): any => (isV4 ? globals["~effect/Fiber/currentFiber"] : globals["effect/FiberCurrent"])

/** Effect 4 keeps marks as a service. */
const marksKey: any = { key: "effect-ioutils/Marks" }

/** Effect 3 keeps them in a `FiberRef`, which Effect 4 has no module for. A child's marks do not come back. */
const marksRef = {
  initial: noMarks,
  fork: undefined,
  diff: (_: Marks, marks: Marks) => marks,
  patch: (patch?: Marks) => (marks: Marks) => patch ?? marks,
  join: (parents: Marks) => parents
}

/** Effect 3 runs a Stream in a child of the calling fiber. This is patched at each fork, in the parent if there is one. */
const parentRef = {
  ...marksRef,
  initial: undefined,
  diff: () => "keep",
  patch: (patch?: "keep") => (parent: unknown) => (patch === "keep" ? parent : runningFiber()?.id())
}

/** Lets a Sink that the running fiber starts later know it as its caller. */
export const beKnownToSinks = (): void => {
  if (!isV4) runningFiber().setFiberRef(parentRef, runningFiber().getFiberRef(parentRef))
}

/** Call these two only from the code of a running Effect. */
export const currentFiberId = (): unknown => (isV4 ? runningFiber().id : runningFiber().id())

export const currentMarks = (): Marks =>
  isV4
    ? Context.getOrElse<never, Marks, never, Marks>(runningFiber().context, marksKey, unmarked)
    : runningFiber().getFiberRef(marksRef)

/** Effect 3: marks the running fiber, and gives the Effect that undoes it. */
const markFiber = (mark: object): Effect.Effect<void> => {
  const [fiber, before] = [runningFiber(), currentMarks()]
  fiber.setFiberRef(marksRef, [...before, mark])
  return Effect.sync(() => fiber.setFiberRef(marksRef, before))
}

export const withMark = <A, E, R>(mark: object, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(() =>
    isV4
      ? (Effect.provideService(effect, marksKey, [...currentMarks(), mark]) as typeof effect)
      : Effect.ensuring(effect, markFiber(mark))
  )

const scopeMarks = /* @__PURE__ */ new WeakMap<object, object>()

/**
 * A Sink whose mark reaches all of the Stream that runs into it. Effect 3 starts the Sink first, in the Stream's fiber.
 * Effect 4 may have forked the Stream's fibers by then, but gives both the same scope, so that is marked too.
 */
export const markingSink = <M extends object, Z, A, E, R>(
  makeMark: (callerId: unknown) => M,
  make: (mark: M) => Sink.Sink<Z, A, never, E, R>
): Sink.Sink<Z, A, never, E, R> =>
  isV4
    ? Reflect.get(
        Sink,
        "fromTransform"
      )((upstream: unknown, scope: Scope.Scope) =>
        Effect.suspend(() => {
          const mark = makeMark(currentFiberId())
          scopeMarks.set(scope, mark)
          return withMark(mark, (make(mark) as any).transform(upstream, scope))
        })
      )
    : Sink.suspend(() => {
        const mark = makeMark(runningFiber().getFiberRef(parentRef))
        return Sink.ensuring(make(mark), markFiber(mark))
      })

/** What `markingSink` has put on a scope or on those that it was forked from. */
export const marksOfScope = (scope: Scope.Scope | undefined): Marks =>
  scope === undefined ? noMarks : [scopeMarks.get(scope) ?? [], marksOfScope((scope as any).parent)].flat()
