/** Scope helpers that report a failed finalizer as a typed `IOException`. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { IOException, isIOException } from "../../Errors.js"
import { BufferClaim } from "../pure/bufferBudget.js"
import { asFinalizer, childScope } from "./effectMajors.js"
import { checked } from "./effects.js"
import { type AnyExit, closeTyped, onClose, type OwnScope } from "./typedClose.js"

/** Runs `use` with a new scope, and reports a failed close as a typed error. */
export const withScope = <A, E, R>(
  use: (scope: Scope.Scope) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  Effect.flatMap(Scope.make(), (scope) => Effect.onExit(use(scope), (exit) => asFinalizer(closeTyped(scope, exit))))

/**
 * Runs `effect`, and closes the scope if it fails. If the close fails too, its error follows the error of `effect` in
 * the Cause.
 */
export const closingOnFailure = <A, E, R>(
  scope: OwnScope,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  Effect.matchCauseEffect(effect, {
    onSuccess: Effect.succeed,
    onFailure: (cause) =>
      Effect.ensuring(Effect.failCause(cause), asFinalizer(closeTyped(scope, Exit.failCause(cause))))
  })

/**
 * Acquires a resource in a child of the caller's scope. If `acquire` fails partway, the child scope is closed
 * immediately, which releases whatever had been acquired.
 */
export const scopedResource = <A, E, R>(
  acquire: (scope: OwnScope) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R | Scope.Scope> =>
  Effect.flatMap(Effect.flatMap(Effect.scope, childScope), (scope) =>
    closingOnFailure(
      scope,
      checked(() => acquire(scope))
    )
  )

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

/**
 * Claims a share of the memory that all the streams of a process may use for large buffers. The share is released when
 * the scope closes.
 */
export const claimBuffers = (scope: Scope.Scope, bufferCount: number): Effect.Effect<BufferClaim> =>
  acquireIn(
    scope,
    Effect.sync(() => new BufferClaim(bufferCount)),
    (claim) => Effect.sync(() => claim.release())
  )

/**
 * Opens, uses and closes one resource, much more cheaply than a scope would. A failed close is a typed error, and is
 * kept in the Cause even if `use` failed too.
 */
export const using = <H, A, E, R>(
  open: Effect.Effect<H, IOException>,
  use: (resource: H) => Effect.Effect<A, E, R>,
  close: (resource: H) => Effect.Effect<void, IOException>
): Effect.Effect<A, E | IOException, R> =>
  Effect.uninterruptibleMask((restore) =>
    Effect.flatMap(open, (resource) =>
      Effect.matchCauseEffect(restore(Effect.suspend(() => use(resource))), {
        onSuccess: (value) => Effect.as(close(resource), value),
        onFailure: (cause) => Effect.ensuring(Effect.failCause(cause), asFinalizer(close(resource)))
      })
    )
  )

export const closeFailed = (cause: unknown): IOException =>
  isIOException(cause)
    ? cause
    : new IOException({
        reason: "CloseFailed",
        operation: "close",
        cause,
        message: `A resource failed to close (${describe(cause)}). What was written to it may be incomplete.`
      })

const describe = (cause: unknown): string =>
  cause instanceof Error ? cause.message || cause.name : typeof cause === "object" ? "see the cause" : String(cause)
