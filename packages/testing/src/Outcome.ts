/**
 * Types that describe results as plain data, so that a result from the model can be compared with one from real code.
 *
 * @since 0.1.0
 */
import type { Reason } from "effect-ioutils"

/**
 * Bytes or text.
 *
 * @category models
 * @since 0.1.0
 */
export type Data = Uint8Array | string

/**
 * One of this library's errors as a plain object. It has only the fields that tests compare, so the message and the
 * path are omitted.
 *
 * @category models
 * @since 0.1.0
 */
export type Failure =
  | { readonly _tag: "EOFException"; readonly expected: number; readonly actual: number; readonly position: number }
  | { readonly _tag: "IOException"; readonly reason: Reason }
  | { readonly _tag: "LimitExceededException"; readonly limit: number; readonly option: string }
  | {
      readonly _tag: "CharacterCodingException"
      readonly charset: string
      readonly position: number
      readonly line?: number
    }

/**
 * The result of running an Effect or a Stream.
 *
 * For an Effect, either `value` or `error` is set. For a Stream, `value` holds everything that the Stream emitted, and
 * `error` is also set if the Stream then failed.
 *
 * @category models
 * @since 0.1.0
 */
export interface Outcome<A, E = Failure> {
  readonly value?: A
  readonly error?: E
}

/**
 * The result of running a Stream. `value` is always set, and holds everything that the Stream emitted before it ended
 * or failed.
 *
 * @category models
 * @since 0.1.0
 */
export interface Delivery<A, E = Failure> extends Outcome<A, E> {
  readonly value: A
}
