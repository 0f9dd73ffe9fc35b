/**
 * What the fakes take and give, which `Faulty` exports.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"

/**
 * What goes wrong. Offsets count bytes or code units, and all that comes before one gets through.
 *
 * @category models
 * @since 0.1.0
 */
export interface Faults {
  /** Fails here, with an `IOException` whose reason is `"Unknown"`. */
  readonly failAt?: number | undefined
  /** Hangs here for ever. */
  readonly stallAt?: number | undefined
  /** Fails when it is released. */
  readonly failsToClose?: boolean | undefined
}

/**
 * What goes wrong in a Sink.
 *
 * @category models
 * @since 0.1.0
 */
export interface SinkFaults extends Faults {
  /** A short write: takes this much, and finishes as if all were well. */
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
  /** Counts one acquisition. */
  readonly acquire: Effect.Effect<void>
  /** Counts one release. */
  readonly release: Effect.Effect<void>
}
