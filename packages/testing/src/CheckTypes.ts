/**
 * The parameter and option types of the checks. `Check` re-exports them.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import type * as fc from "fast-check"
import type { Data as Input } from "./Outcome.js"

/**
 * The options that every check accepts.
 *
 * @category options
 * @since 0.1.0
 */
export interface Options {
  /** The seed for the random inputs. Pass the seed of a failure to reproduce it. Defaults to a new random seed. */
  readonly seed?: number | undefined
  /**
   * The number of random cases to try. Defaults to 200. The number of targeted cases, such as long inputs, grows in
   * proportion.
   */
  readonly runs?: number | undefined
  /** How long one case may run before the check reports a hang, in milliseconds of real time. Defaults to 2,000. */
  readonly timeoutMillis?: number | undefined
}

/**
 * The options for checking a transform. `A` is the type of the input chunks. `B` is the result type of the transform's
 * Effect, or the element type of its Stream.
 *
 * @category options
 * @since 0.1.0
 */
export interface TransformOptions<A extends Input, B = unknown> extends Options {
  /**
   * Generates the whole input, which the check then splits into chunks. Defaults to `Arbitrary.utf8`, which generates
   * bytes. For a transform that reads text, you must pass an arbitrary of strings, such as `Arbitrary.text`.
   */
  readonly input?: fc.Arbitrary<A> | undefined
  /**
   * If `true`, the output chunks are concatenated before they are compared. Use this option for a transform that emits
   * bytes or text and may place its chunk boundaries anywhere.
   */
  readonly joinsOutput?: boolean | undefined
  /**
   * Replaces the default structural comparison. The function receives two results of an Effect, or two elements of a
   * Stream. You need this option for values whose state the check cannot read, such as objects with private fields.
   * Errors are always compared structurally.
   *
   * @since 0.3.0
   */
  readonly equals?: ((a: B, b: B) => boolean) | undefined
}

/**
 * The code under test: a function that takes the input Stream and returns another Stream or an Effect.
 *
 * `B` is used only to infer the parameter type of the `equals` option. A transform whose branches have different result
 * types is therefore accepted too.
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
