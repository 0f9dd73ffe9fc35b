/**
 * A type-only cast from `Uint8Array` to `Bytes`, for results whose memory the library allocated. The internal functions
 * accept any `Uint8Array`, so their types do not track this.
 */
import type * as Effect from "effect/Effect"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { Bytes } from "../../Options.js"

export function ownBytes<E, R>(result: Effect.Effect<Uint8Array, E, R>): Effect.Effect<Bytes, E, R>
export function ownBytes<E, R, E2>(
  result: Effect.Effect<Stream.Stream<Uint8Array, E2>, E, R>
): Effect.Effect<Stream.Stream<Bytes, E2>, E, R>
export function ownBytes<E, R>(
  result: Sink.Sink<Uint8Array, Uint8Array, never, E, R>
): Sink.Sink<Bytes, Uint8Array, never, E, R>
export function ownBytes<E, R>(result: Stream.Stream<Uint8Array, E, R>): Stream.Stream<Bytes, E, R>
export function ownBytes(result: unknown): unknown {
  return result
}
