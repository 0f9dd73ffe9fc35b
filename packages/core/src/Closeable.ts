/**
 * Closing that cannot fail in silence. Effect's finalizers have no error type, so a failed flush or close is a defect
 * at best. Here it is an `IOException`.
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
 * Closes a resource. An Effect that it returns is run, and a Promise is awaited.
 *
 * @category models
 * @since 0.1.0
 */
export type Close<A, R = never, X = void> = ((resource: A) => Effect.Effect<unknown, unknown, R>) | ((resource: A) => X)

/**
 * A value that knows how to close itself. Writers, Node's file handles and all that `using` takes are among them.
 *
 * @category models
 * @since 0.1.0
 */
export type Closeable =
  AsyncDisposable | Disposable | { readonly close: Effect.Effect<unknown, unknown> | (() => unknown) }

/**
 * Opens a resource, and closes it when the scope closes. `close` may be left out for a `Closeable`.
 *
 * However `close` fails, that is an `IOException` under `Closeable.scoped` and a defect under `Effect.scoped`.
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
 * `Effect.scoped` that reports a failed flush or close as an `IOException`.
 *
 * Every resource is closed, last first, whatever failed. The `Cause` holds the body's own error first, and then each
 * failed close.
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
 * Closes each in the order given, whatever fails, and passes over `null` and `undefined`. The `Cause` holds every
 * failure.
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
 * Like `closeAll`, but logs each failure as a warning, and succeeds. It is for resources that were only read, or for
 * tidying up after another error.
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
