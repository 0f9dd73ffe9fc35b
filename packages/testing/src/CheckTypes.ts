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
  /** How many cases to try. Default 200. */
  readonly runs?: number | undefined
  /** How long one case may take before it counts as a hang, in real milliseconds. Default 2,000. */
  readonly timeoutMillis?: number | undefined
}

/**
 * How to check a transformation.
 *
 * @category options
 * @since 0.1.0
 */
export interface TransformOptions<A extends Input> extends Options {
  /** Default `Arbitrary.utf8`. Code over text must name its own, such as `Arbitrary.text`. */
  readonly input?: fc.Arbitrary<A> | undefined
  /** Joins the output before comparing, for a Stream of bytes or text whose chunk boundaries mean nothing. */
  readonly joinsOutput?: boolean | undefined
}

/**
 * The code under test: it turns a Stream into another Stream, or into an Effect.
 *
 * @category models
 * @since 0.1.0
 */
export type Transform<A, R> = (
  input: Stream.Stream<A, IOException>
) => Stream.Stream<unknown, unknown, R> | Effect.Effect<unknown, unknown, R>
