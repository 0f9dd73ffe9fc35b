/**
 * The error and requirement types that a callback adds to a call.
 *
 * `E` and `R` are the error and requirement types of the Effect that the callback returns. `X` is the union of
 * everything that the callback returns. The compiler infers `E` and `R` only from the callback's first Effect, so `X`
 * is needed for a callback with several branches. When no callback is passed, `NoInfer` stops the compiler from
 * inferring `E` and `R` from the expected result type. Inside `Effect.all`, that would make them `any`.
 */
import type * as Effect from "effect/Effect"
import type { NoInfer } from "effect/Types"

/** Maps `any` to `never`, so that a callback that returns `any`, such as a mock, adds no errors or requirements. */
type UnlessAny<X> = 0 extends 1 & X ? never : X

type ErrorOf<X> = X extends Effect.Effect<unknown, infer E, unknown> ? E : never

type ServicesOf<X> = X extends Effect.Effect<unknown, unknown, infer R> ? R : never

export type CallbackError<E, X> = NoInfer<E> | ErrorOf<UnlessAny<X>>

export type CallbackServices<R, X> = NoInfer<R> | ServicesOf<UnlessAny<X>>
