/**
 * The interfaces of `ByteWriter` and `TextWriter`, and what they have in common.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type { CharacterCodingException, IOException } from "./Errors.js"
import type { BigNumberFormat, Count, Encoding, Line, LineEnding, NumberFormat } from "./Options.js"

/**
 * A buffered way into a Sink of `A`, whose result is `Z`.
 *
 * Writes are atomic among fibers. The first failure of the Sink sticks: every later call fails with it. So does an
 * interruption that leaves a write incomplete, as `Closed`. A bad argument writes nothing and does not stick.
 *
 * A scope that ends well closes the writer. One that fails flushes it, but does not let the Sink finish, so an atomic
 * file keeps its old content.
 *
 * @category models
 * @since 0.1.0
 */
export interface Writer<A, E = never, Z = unknown> {
  /** Writes all of `data`, which the caller may reuse afterwards. */
  readonly write: (data: A) => Effect.Effect<void, E | IOException>
  /** Passes on what is buffered, and waits until the Sink has taken it. */
  readonly flush: Effect.Effect<void, E | IOException>
  /** Flushes, lets the Sink finish and gives its result. Running it again gives the same outcome. */
  readonly close: Effect.Effect<Z, E | IOException>
}

/**
 * One function for each binary number: `writeUint8`, `writeInt16LE`, `writeBigInt64BE`, `writeFloat64LE` and so on.
 * A value that the format cannot hold is a `BadArgument`; it is never wrapped around.
 *
 * @category models
 * @since 0.1.0
 */
export type NumberWrites<E> = {
  readonly [Format in NumberFormat as `write${Format}`]: (value: number) => Effect.Effect<void, E | IOException>
} & {
  readonly [Format in BigNumberFormat as `write${Format}`]: (value: bigint) => Effect.Effect<void, E | IOException>
}

/**
 * A `Writer` of bytes. `E` is the error of its Sink, and `Z` the result.
 *
 * @category models
 * @since 0.1.0
 */
export interface ByteWriter<E = never, Z = unknown> extends Writer<Uint8Array, E, Z>, NumberWrites<E> {
  /** Writes an unsigned LEB128 number. */
  readonly writeVarint: (value: Count) => Effect.Effect<void, E | IOException>
  /** Encodes one whole string. No charset gets a byte-order mark unless `bom`, or a name such as `"utf-8-sig"`, asks for it. */
  readonly writeString: (
    text: string,
    options?: Encoding
  ) => Effect.Effect<void, E | CharacterCodingException | IOException>
  /** Like `writeString`, with a line ending. */
  readonly writeLine: (
    line?: Line,
    options?: Encoding & LineEnding
  ) => Effect.Effect<void, E | CharacterCodingException | IOException>
}

/**
 * A `Writer` of text. `E` is the error of its Sink, and `Z` the result.
 *
 * @category models
 * @since 0.1.0
 */
export interface TextWriter<E = never, Z = unknown> extends Writer<string, E, Z> {
  /** Writes a line and its ending. */
  readonly writeLine: (line?: Line, options?: LineEnding) => Effect.Effect<void, E | IOException>
}
