/**
 * Sequential parsing of bytes. A Stream starts again each time it is run; a reader keeps its place.
 *
 * @since 0.1.0
 */
import * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, EOFException, IOException, LimitExceededException } from "./Errors.js"
import { makeByteReader, openByteCursor } from "./internal/byteReader.js"
import * as source from "./internal/source.js"
import { bytes } from "./internal/sync/kind.js"
import type { BigNumberFormat, Count, Decoding, LineOptions, NumberFormat } from "./Options.js"
import type { Reader } from "./Reader.js"

/**
 * One Effect for each binary number: `readUint8`, `readInt16LE`, `readBigInt64BE`, `readFloat64LE` and so on.
 *
 * @category models
 * @since 0.1.0
 */
export type NumberReads<E> = {
  readonly [Format in NumberFormat as `read${Format}`]: Effect.Effect<number, E | EOFException | IOException>
} & {
  readonly [Format in BigNumberFormat as `read${Format}`]: Effect.Effect<bigint, E | EOFException | IOException>
}

/**
 * A `Reader` of bytes. `E` is the error of its Stream.
 *
 * @category models
 * @since 0.1.0
 */
export interface ByteReader<E = never> extends Reader<Uint8Array, E>, NumberReads<E> {
  /** Fills a part of `buffer`, by default all of it, and gives the count, which is less only at the end. */
  readonly readInto: (buffer: Uint8Array, offset?: Count, length?: Count) => Effect.Effect<number, E | IOException>
  /** Fills a part of `buffer`, by default all of it. If it fails, `buffer` is untouched. */
  readonly readFullyInto: (
    buffer: Uint8Array,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<void, E | EOFException | IOException>
  /** Reads an unsigned LEB128 number. One above 2^53 - 1 is `InvalidData`. */
  readonly readVarint: Effect.Effect<number, E | EOFException | IOException>
  /** Decodes exactly `length` bytes. NUL is an ordinary character here. */
  readonly readString: (
    length: Count,
    options?: Decoding
  ) => Effect.Effect<string, E | EOFException | CharacterCodingException | IOException>
  /**
   * Reads a line and its terminator, and decodes nothing beyond them. `None` at the end. A charset that is detected at
   * the start of the input holds for later lines.
   */
  readonly readLine: (
    options?: LineOptions
  ) => Effect.Effect<Option.Option<string>, E | CharacterCodingException | LimitExceededException | IOException>
}

/**
 * Starts a Stream and reads from it until the scope closes. If the Stream fails, what came before can still be read.
 *
 * @example
 * ```ts
 * const reader = yield* ByteReader.fromStream(Stream.make(Uint8Array.of(0, 2, 104), Uint8Array.of(105)))
 * const size = yield* reader.readUint16BE
 * yield* reader.readString(size) // => "hi"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromStream = <E, R>(
  stream: Stream.Stream<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, never, R | Scope.Scope> =>
  Effect.map(openByteCursor(source.fromStream(bytes, stream)), makeByteReader)
