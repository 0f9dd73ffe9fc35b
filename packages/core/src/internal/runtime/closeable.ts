/**
 * Closes a resource through `Symbol.asyncDispose`, `Symbol.dispose` or `close`. Any failure becomes an `IOException`.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import type { IOException } from "../../Errors.js"
import { badArgument, show } from "../pure/check.js"
import { pendingWork } from "./effects.js"
import { closeFailed } from "./scope.js"

export const runClose = <R>(close: () => unknown): Effect.Effect<void, IOException, R> =>
  Effect.matchCauseEffect(
    Effect.suspend(() => pendingWork<unknown, R>(close()) ?? Effect.void),
    { onSuccess: () => Effect.void, onFailure: (cause) => Effect.fail(closeFailed(Cause.squash(cause))) }
  )

const closerOf = (resource: unknown): unknown => {
  const members = Object(resource) as Record<PropertyKey, unknown>
  return members[Symbol.asyncDispose] ?? members[Symbol.dispose] ?? members.close
}

export const closeOne = (resource: unknown): Effect.Effect<void, IOException> =>
  runClose(() => {
    const close = closerOf(resource)
    if (Effect.isEffect(close)) return close
    if (typeof close === "function") return close.call(resource)
    throw badArgument("close", `${show(resource)} has no close, Symbol.dispose or Symbol.asyncDispose`)
  })

/**
 * Flattens the arguments of `closeAll` into a list of resources. An iterable is expanded, unless it is itself
 * closeable. `null` and `undefined` are dropped.
 */
export const flatten = (resources: ReadonlyArray<unknown>): Array<unknown> =>
  resources
    .flatMap((each) =>
      closerOf(each) === undefined && Symbol.iterator in Object(each) ? [...(each as Iterable<unknown>)] : [each]
    )
    .filter((each) => each !== null && each !== undefined)
