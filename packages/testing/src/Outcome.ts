/**
 * Results as plain data, so that the model's and the real one can be compared.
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
 * One of the library's errors, without its message and path.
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
 * How a call ends. An Effect has a value or an error. A Stream has as its value all that it delivered, and may have an
 * error after that.
 *
 * @category models
 * @since 0.1.0
 */
export interface Outcome<A, E = Failure> {
  readonly value?: A
  readonly error?: E
}

/**
 * The outcome of a Stream.
 *
 * @category models
 * @since 0.1.0
 */
export interface Delivery<A, E = Failure> extends Outcome<A, E> {
  readonly value: A
}
