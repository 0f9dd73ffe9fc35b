/**
 * What the checks take, which `Check` exports.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import type * as fc from "fast-check"
import type { Data as Input } from "./Outcome.js"

/**
 * How hard to look.
 *
 * @category options
 * @since 0.1.0
 */
export interface Options {
  /** Default a new one for each run. */
  readonly seed?: number | undefined
  /** How many random cases to try. The number of other cases, and the time for them, grow with it. Default 200. */
  readonly runs?: number | undefined
  /** How long one case may take before it counts as a hang, in real milliseconds. Default 2,000. */
  readonly timeoutMillis?: number | undefined
}

/**
 * How to check a transform. `B` is its result, or the element of its Stream.
 *
 * @category options
 * @since 0.1.0
 */
export interface TransformOptions<A extends Input, B = unknown> extends Options {
  /** Default `Arbitrary.utf8`. Code over text must name its own, such as `Arbitrary.text`. */
  readonly input?: fc.Arbitrary<A> | undefined
  /** Joins the output before comparing, for a Stream of bytes or text whose chunk boundaries mean nothing. */
  readonly joinsOutput?: boolean | undefined
  /**
   * Compares two results, or two elements of a Stream, in place of the structural comparison. Values with state that
   * cannot be seen, such as private fields, need it. Errors are still compared structurally.
   *
   * @since 0.3.0
   */
  readonly equals?: ((a: B, b: B) => boolean) | undefined
}

/**
 * The code under test: it turns a Stream into another Stream, or into an Effect. `B` only gives `equals` its parameter
 * type, so a transform whose branches have different result types is accepted too.
 *
 * @category models
 * @since 0.1.0
 */
export type Transform<A, R, B = unknown> = (
  input: Stream.Stream<A, IOException>
) =>
  | Stream.Stream<B, unknown, R>
  | Effect.Effect<B, unknown, R>
  | Stream.Stream<unknown, unknown, R>
  | Effect.Effect<unknown, unknown, R>
