/**
 * Scopes whose finalizers can fail in the type.
 *
 * A finalizer learns how it is being closed from the `Exit` that it is given: the closers here, which declare
 * `IOException`, pass one that is marked. Child scopes hand the same `Exit` on, so the mark reaches them too.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { IOException } from "../Errors.js"
import { asFinalizer } from "./compat.js"
import { checked } from "./effects.js"

export type AnyExit = Exit.Exit<unknown, unknown>

export type OwnScope = Parameters<typeof Scope.close>[0]

/** The failed closes so far, for each marked exit. Effect 3 would drop those that a Stream's finalizers raise. */
const typedExits = /* @__PURE__ */ new WeakMap<AnyExit, Array<AnyExit>>()

export const reportsTyped = (exit: AnyExit): boolean => typedExits.has(exit)

export const closeTyped = (scope: OwnScope, exit: AnyExit): Effect.Effect<void, IOException> =>
  Effect.suspend(() => {
    // A copy, because exits such as `Exit.void` are shared.
    const marked = Exit.isSuccess(exit) ? Exit.succeed(exit.value) : Exit.failCause(exit.cause)
    const failures: Array<AnyExit> = []
    typedExits.set(marked, failures)
    const raiseAll = (): Effect.Effect<void> =>
      failures.reduce((earlier, failure) => Effect.ensuring(earlier, asFinalizer(failure)), Effect.void)
    return Effect.uninterruptible(Effect.onExit(Scope.close(scope, marked), raiseAll))
  })

/** Runs `use` with a new scope, and reports a failed close as a typed error. */
export const withScope = <A, E, R>(
  use: (scope: Scope.Scope) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  Effect.flatMap(Scope.make(), (scope) => Effect.onExit(use(scope), (exit) => asFinalizer(closeTyped(scope, exit))))

/** Closes the scope if `effect` fails, and keeps a failed close behind that failure. */
export const closingOnFailure = <A, E, R>(
  scope: OwnScope,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  Effect.matchCauseEffect(effect, {
    onSuccess: Effect.succeed,
    onFailure: (cause) =>
      Effect.ensuring(Effect.failCause(cause), asFinalizer(closeTyped(scope, Exit.failCause(cause))))
  })

/** A scope that closes with its parent, or earlier. */
export const childScope = (parent: Scope.Scope): Effect.Effect<OwnScope> =>
  Effect.tap(Scope.make(), (child) => Scope.addFinalizerExit(parent, (exit) => Scope.close(child, exit)))

/** Acquires into the caller's scope. If that fails half way, what it holds is released at once. */
export const scopedResource = <A, E, R>(
  acquire: (scope: Scope.Scope) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R | Scope.Scope> =>
  Effect.flatMap(Effect.flatMap(Effect.scope, childScope), (scope) =>
    closingOnFailure(
      scope,
      checked(() => acquire(scope))
    )
  )

/** Adds a finalizer whose failure is typed where the closer allows it, and a defect elsewhere. */
export const onClose = (
  scope: Scope.Scope,
  close: (exit: AnyExit) => Effect.Effect<unknown, IOException>
): Effect.Effect<void> =>
  Scope.addFinalizerExit(scope, (exit) => {
    const failures = typedExits.get(exit)
    if (failures === undefined) return Effect.orDie(close(exit))
    return Effect.map(Effect.exit(close(exit)), (result) => Exit.isFailure(result) && failures.push(result))
  })

export const acquireIn = <A, E, R>(
  scope: Scope.Scope,
  open: Effect.Effect<A, E, R>,
  close: (resource: A, exit: AnyExit) => Effect.Effect<unknown, IOException>
): Effect.Effect<A, E, R> =>
  Effect.uninterruptible(
    Effect.flatMap(open, (resource) =>
      Effect.as(
        onClose(scope, (exit) => close(resource, exit)),
        resource
      )
    )
  )

export const closeFailed = (cause: unknown): IOException =>
  cause instanceof IOException
    ? cause
    : new IOException({
        reason: "CloseFailed",
        operation: "close",
        cause,
        message: `A resource failed to close (${describe(cause)}). What was written to it may be incomplete.`
      })

const describe = (cause: unknown): string =>
  cause instanceof Error ? cause.message || cause.name : typeof cause === "object" ? "see the cause" : String(cause)
