/**
 * Closes resources and reports a failed close as a typed error.
 *
 * Effect's finalizers have no error type, so a failed flush or close is normally a defect, or is lost. The functions in
 * this module report the failure as an `IOException`.
 *
 * @since 0.1.0
 */
/// <reference lib="esnext.disposable" preserve="true" />
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "./Errors.js"
import type { CallbackServices } from "./internal/runtime/callbackTypes.js"
import { closeOne, flatten, runClose } from "./internal/runtime/closeable.js"
import { inScope } from "./internal/runtime/effectMajors.js"
import { recover } from "./internal/runtime/effects.js"
import { acquireIn, withScope } from "./internal/runtime/scope.js"
import { onClose } from "./internal/runtime/typedClose.js"

/**
 * A function that closes a resource. If the function returns an Effect, the Effect is run. If it returns a Promise, the
 * Promise is awaited.
 *
 * @category models
 * @since 0.1.0
 */
export type Close<A, R = never, X = void> = ((resource: A) => Effect.Effect<unknown, unknown, R>) | ((resource: A) => X)

/**
 * A value that has a `close` member, `Symbol.dispose` or `Symbol.asyncDispose`. Examples are this library's writers,
 * Node's file handles, and any value that works with a `using` declaration.
 *
 * @category models
 * @since 0.1.0
 */
export type Closeable =
  AsyncDisposable | Disposable | { readonly close: Effect.Effect<unknown, unknown> | (() => unknown) }

/**
 * Opens a resource, and closes it when the scope closes. The `close` argument is optional if the resource is a
 * `Closeable`.
 *
 * If `close` fails, throws or rejects, `Closeable.scoped` reports an `IOException`, and `Effect.scoped` reports a
 * defect.
 *
 * @example
 * ```ts
 * const controller = yield* Closeable.scoped(
 *   Closeable.acquire(
 *     Effect.sync(() => new AbortController()),
 *     (opened) => opened.abort()
 *   )
 * )
 * controller.signal.aborted // => true
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const acquire: {
  <A extends Closeable, E, R>(open: Effect.Effect<A, E, R>): Effect.Effect<A, E, R | Scope.Scope>
  <A, E, R, R2 = never, X = void>(
    open: Effect.Effect<A, E, R>,
    close: Close<A, R2, X>
  ): Effect.Effect<A, E, R | CallbackServices<R2, X> | Scope.Scope>
} = <A, E, R, R2>(open: Effect.Effect<A, E, R>, close?: Close<A, R2>): Effect.Effect<A, E, R | R2 | Scope.Scope> =>
  Effect.flatMap(Effect.zip(Effect.scope, Effect.context<R2>()), ([scope, context]) =>
    acquireIn(scope, open, (resource) =>
      close === undefined
        ? closeOne(resource)
        : Effect.provide(
            runClose<R2>(() => close(resource)),
            context
          )
    )
  )

/**
 * Works like `Effect.scoped`, but reports a failed flush or close as a typed `IOException`.
 *
 * Resources are closed in reverse order of acquisition, and all are closed even if some fail. The `Cause` holds the
 * error of `effect` first, if it failed, and then the error of each failed close.
 *
 * @example
 * ```ts
 * const stuck = Closeable.acquire(Effect.void, () => Effect.fail("the disk is gone"))
 * const error = yield* Effect.flip(Closeable.scoped(stuck))
 * error.reason // => "CloseFailed"
 * ```
 *
 * @category scoping
 * @since 0.1.0
 */
export const scoped = <A, E, R>(
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, Exclude<R, Scope.Scope>> => withScope((scope) => inScope(scope, effect))

/**
 * Closes the resources in the order given, skipping `null` and `undefined`. A failed close does not stop the remaining
 * resources from being closed. The `Cause` holds every failure.
 *
 * @category closing
 * @since 0.1.0
 */
export const closeAll = (
  ...resources: ReadonlyArray<Closeable | null | undefined | Iterable<Closeable | null | undefined>>
): Effect.Effect<void, IOException> =>
  withScope((scope) =>
    Effect.forEach(flatten(resources).toReversed(), (resource) => onClose(scope, () => closeOne(resource)), {
      discard: true
    })
  )

/**
 * Closes the resources like `closeAll`, but logs each failure as a warning and always succeeds. Use it for resources
 * that were only read, or to clean up after another error.
 *
 * @category closing
 * @since 0.1.0
 */
export const quietly = (
  ...resources: ReadonlyArray<Closeable | null | undefined | Iterable<Closeable | null | undefined>>
): Effect.Effect<void> =>
  Effect.uninterruptible(
    Effect.suspend(() =>
      Effect.forEach(
        flatten(resources),
        (resource) => recover(closeOne(resource), (error) => Effect.logWarning(error.message)),
        { discard: true }
      )
    )
  )
