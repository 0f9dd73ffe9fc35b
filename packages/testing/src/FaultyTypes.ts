/**
 * The types used by the fake Streams and Sinks. `Faulty` re-exports them.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"

/**
 * The faults to inject into a fake Stream or Sink. Offsets count bytes, or UTF-16 code units for text. All data before
 * the offset of a fault is transferred normally.
 *
 * @category models
 * @since 0.1.0
 */
export interface Faults {
  /** The offset at which the Stream or Sink fails. The error is an `IOException` whose reason is `"Unknown"`. */
  readonly failAt?: number | undefined
  /** The offset at which the Stream or Sink hangs until it is interrupted. */
  readonly stallAt?: number | undefined
  /** If `true`, closing the Stream or Sink fails with an `IOException` whose reason is `"CloseFailed"`. */
  readonly failsToClose?: boolean | undefined
}

/**
 * The faults to inject into a fake Sink: those of `Faults`, plus `stopAt`.
 *
 * @category models
 * @since 0.1.0
 */
export interface SinkFaults extends Faults {
  /**
   * Simulates a short write. The Sink accepts this many bytes or code units, and then finishes successfully without
   * consuming the rest.
   */
  readonly stopAt?: number | undefined
}

/**
 * Counts how often a resource was acquired and released.
 *
 * @category models
 * @since 0.1.0
 */
export interface Probe {
  readonly acquired: number
  readonly released: number
  /** Adds one to `acquired`. Run this Effect when the resource is acquired. */
  readonly acquire: Effect.Effect<void>
  /** Adds one to `released`. Run this Effect when the resource is released. */
  readonly release: Effect.Effect<void>
}
