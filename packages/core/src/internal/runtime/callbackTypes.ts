/**
 * The error and requirement types that a callback adds to a call.
 *
 * `X` is all that the callback returns. The compiler infers `E` and `R` from its first Effect alone, so a callback with
 * several branches needs `X`. `NoInfer` stops the compiler from taking `E` and `R` from the expected result when there
 * is no callback, which inside `Effect.all` would make them `any`.
 */
import type * as Effect from "effect/Effect"
import type { NoInfer } from "effect/Types"

/** A callback that returns `any`, such as a mock, says nothing about its errors. */
type UnlessAny<X> = 0 extends 1 & X ? never : X

type ErrorOf<X> = X extends Effect.Effect<unknown, infer E, unknown> ? E : never

type ServicesOf<X> = X extends Effect.Effect<unknown, unknown, infer R> ? R : never

export type CallbackError<E, X> = NoInfer<E> | ErrorOf<UnlessAny<X>>

export type CallbackServices<R, X> = NoInfer<R> | ServicesOf<UnlessAny<X>>
