/**
 * Everything that the library takes from Effect without a public API. `effectPrivate.test.ts` fails if a new version
 * changes any of it.
 */
import * as Cause from "effect/Cause"

/* oxlint-disable typescript/no-explicit-any */

export const isV4 = "reasons" in Cause.empty

/**
 * Whether a value has the type id of a Stream or a Sink. The majors export those ids under different names. A bundler
 * refuses an import of a missing name, and looking the name up at run time would put all of `Stream` into every bundle.
 */
export const hasTypeId = (value: unknown, name: "effect/Stream" | "effect/Sink"): boolean =>
  Object(value) === value && (isV4 ? `~${name}` : Symbol.for(name)) in (value as object)

/**
 * An Effect 3 `FiberRef`. It is made by hand, because Effect 4 has no `FiberRef` module, so shared code cannot import it.
 * A child fiber starts with what `onFork` makes of its parent's value, and its own value never goes back to the parent.
 */
export const makeFiberRef = <A>(initial: A, onFork: (parentsValue: A) => A): unknown => ({
  initial,
  fork: onFork,
  diff: (_: A, next: A) => () => next,
  patch: (change: (value: A) => A) => change,
  join: (parentsValue: A) => parentsValue
})

/** Sets a `FiberRef` of an Effect 3 fiber from synchronous code. The public way is in the `FiberRef` module. */
export const setFiberRef = (fiber: any, fiberRef: unknown, value: unknown): void => fiber.setFiberRef(fiberRef, value)
