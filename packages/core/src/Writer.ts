/**
 * The interfaces of `ByteWriter` and `TextWriter`, and what they have in common.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type { CharacterCodingException, IOException } from "./Errors.js"
import type { BigNumberFormat, Count, Encoding, Line, LineEnding, NumberFormat } from "./Options.js"

/**
 * A buffered writer to a Sink that takes chunks of type `A` and has a result of type `Z`.
 *
 * Each write is atomic when several fibers share the writer. After the Sink fails, every later call fails with the same
 * error. After an interruption leaves a write incomplete, every later call fails with an `IOException` whose reason is
 * `"Closed"`. A call with an invalid argument writes nothing and leaves the writer usable.
 *
 * If the writer's scope ends successfully, the writer is closed. If the scope fails, the writer is flushed but the Sink
 * does not finish, so a file that has not been flushed keeps its old content.
 *
 * @category models
 * @since 0.1.0
 */
export interface Writer<A, E = never, Z = unknown> {
  /** Writes all of `data`. The caller may reuse the memory of `data` after the write completes. */
  readonly write: (data: A) => Effect.Effect<void, E | IOException>
  /** Sends the buffered data to the Sink, and waits until the Sink has accepted it. */
  readonly flush: Effect.Effect<void, E | IOException>
  /** Flushes, lets the Sink finish, and returns the Sink's result. Closing again returns the same result or error. */
  readonly close: Effect.Effect<Z, E | IOException>
}

/**
 * The functions that write one binary number each: `writeUint8`, `writeInt16LE`, `writeBigInt64BE`, `writeFloat64LE`
 * and so on.
 *
 * A value outside the format's range fails with an `IOException` whose reason is `"BadArgument"`. It never wraps
 * around.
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
 * A `Writer` of bytes. `E` is the error type of its Sink, and `Z` is the Sink's result type.
 *
 * @category models
 * @since 0.1.0
 */
export interface ByteWriter<E = never, Z = unknown> extends Writer<Uint8Array, E, Z>, NumberWrites<E> {
  /** Writes an unsigned LEB128 number. */
  readonly writeVarint: (value: Count) => Effect.Effect<void, E | IOException>
  /**
   * Encodes and writes one complete string. No byte-order mark is written, even for UTF-16, unless the `bom` option or
   * a charset name such as `"utf-8-sig"` asks for one.
   */
  readonly writeString: (
    text: string,
    options?: Encoding
  ) => Effect.Effect<void, E | CharacterCodingException | IOException>
  /** Works like `writeString`, and adds a line ending. */
  readonly writeLine: (
    line?: Line,
    options?: Encoding & LineEnding
  ) => Effect.Effect<void, E | CharacterCodingException | IOException>
}

/**
 * A `Writer` of text. `E` is the error type of its Sink, and `Z` is the Sink's result type.
 *
 * @category models
 * @since 0.1.0
 */
export interface TextWriter<E = never, Z = unknown> extends Writer<string, E, Z> {
  /** Writes a line and its ending. */
  readonly writeLine: (line?: Line, options?: LineEnding) => Effect.Effect<void, E | IOException>
}
