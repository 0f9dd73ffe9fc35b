/** Holds a value to its types: exactly these errors and services, and a result that can be used as `A`. */
import type { Effect, Sink, Stream } from "effect"

export type {
  CharacterCodingException as Coding,
  EOFException as EOF,
  IOException as IO,
  LimitExceededException as Limit
} from "effect-ioutils"

type IsAny<T> = 0 extends 1 & T ? true : false
type Same<A, B> = IsAny<A> extends true ? false : [A, B] extends [B, A] ? true : false
type Fits<A, B> = [A] extends [B] ? true : false
type Proof<Result, E, R, E2, R2> = [Result, Same<E2, E>, Same<R2, R>] extends [true, true, true]
  ? unknown
  : { readonly resultFits: Result; readonly errors: E2; readonly services: R2 }

/** `T` is still `unknown` while the compiler takes its first look at a call. */
type Neither<T> = unknown extends T ? unknown : never

// The value is given no type to aim at, since that would steer what is inferred for it.

export const effect =
  <A, E, R = never>() =>
  <T>(
    value: T & (T extends Effect.Effect<infer A2, infer E2, infer R2> ? Proof<Fits<A2, A>, E, R, E2, R2> : Neither<T>)
  ): NoInfer<T> =>
    value

export const stream =
  <A, E, R = never>() =>
  <T>(
    value: T & (T extends Stream.Stream<infer A2, infer E2, infer R2> ? Proof<Fits<A2, A>, E, R, E2, R2> : Neither<T>)
  ): NoInfer<T> =>
    value

export const sink =
  <Z, A, E, R = never>() =>
  <T>(
    value: T &
      (T extends Sink.Sink<infer Z2, A, never, infer E2, infer R2> ? Proof<Fits<Z2, Z>, E, R, E2, R2> : Neither<T>)
  ): NoInfer<T> =>
    value

/** Never run: each pin must be able to fail. */
export const selfCheck = (e: Effect.Effect<1, "e">, s: Stream.Stream<1, "e">, k: Sink.Sink<1, 1, never, "e">) => [
  // @ts-expect-error The error has widened.
  effect<1, never>()(e),
  // @ts-expect-error The error has narrowed.
  stream<1, "e" | "f">()(s),
  // @ts-expect-error The result is another.
  sink<2, 1, "e">()(k),
  // @ts-expect-error The services are others.
  effect<1, "e", "r">()(e)
]
