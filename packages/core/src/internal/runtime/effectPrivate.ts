/**
 * All of the library's uses of Effect internals that have no public API. `effectPrivate.test.ts` fails if a new version
 * of Effect changes any of them.
 */
import * as Cause from "effect/Cause"

/* oxlint-disable typescript/no-explicit-any */

export const isV4 = "reasons" in Cause.empty

/**
 * Whether a value has the type id of a Stream or a Sink. The ids are hard-coded here, because Effect 3 and 4 export
 * them under different names. A bundler rejects an import of a missing name, and looking the name up at run time would
 * put the whole `Stream` module into every bundle.
 */
export const hasTypeId = (value: unknown, name: "effect/Stream" | "effect/Sink"): boolean =>
  Object(value) === value && (isV4 ? `~${name}` : Symbol.for(name)) in (value as object)

/**
 * Builds an Effect 3 `FiberRef` as a plain object. Shared code cannot import the `FiberRef` module, because Effect 4
 * has none. A child fiber starts with the value `onFork(parentsValue)`. Joining the child does not change the parent's
 * value.
 */
export const makeFiberRef = <A>(initial: A, onFork: (parentsValue: A) => A): unknown => ({
  initial,
  fork: onFork,
  diff: (_: A, next: A) => () => next,
  patch: (change: (value: A) => A) => change,
  join: (parentsValue: A) => parentsValue
})

/** Sets a `FiberRef` of an Effect 3 fiber synchronously. The public API for this is in a module that Effect 4 lacks. */
export const setFiberRef = (fiber: any, fiberRef: unknown, value: unknown): void => fiber.setFiberRef(fiberRef, value)
