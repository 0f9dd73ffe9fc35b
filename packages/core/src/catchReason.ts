/**
 * Catching an `IOException` by its reason.
 *
 * @since 0.4.0
 */
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import { type IOException, isIOException, type Reason } from "./Errors.js"

/**
 * Handles an `IOException` that has the given reason, and passes every other error on.
 *
 * @example
 * ```ts
 * import { Effect } from "effect"
 * import { catchReason, IOUtils } from "effect-ioutils"
 * import { Files } from "effect-ioutils/node"
 *
 * const settings = IOUtils.toString(Files.stream("missing.json")).pipe(catchReason("NotFound", () => Effect.succeed("{}")))
 * await Effect.runPromise(settings) // => "{}"
 * ```
 *
 * @category errors
 * @since 0.4.0
 */
export const catchReason: {
  <B, E2, R2>(
    reason: Reason,
    handler: (error: IOException) => Effect.Effect<B, E2, R2>
  ): <A, E, R>(self: Effect.Effect<A, E, R>) => Effect.Effect<A | B, E | E2, R | R2>
  <A, E, R, B, E2, R2>(
    self: Effect.Effect<A, E, R>,
    reason: Reason,
    handler: (error: IOException) => Effect.Effect<B, E2, R2>
  ): Effect.Effect<A | B, E | E2, R | R2>
} = /* @__PURE__ */ dual(
  3,
  (self: Effect.Effect<unknown, unknown>, reason: Reason, handler: (error: IOException) => Effect.Effect<unknown>) =>
    Effect.catchIf(self, (error): error is IOException => isIOException(error) && error.reason === reason, handler)
)
