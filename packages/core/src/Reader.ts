/**
 * The interfaces of `ByteReader` and `TextReader`, and what they have in common.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, EOFException, IOException, LimitExceededException } from "./Errors.js"
import type {
  BigNumberFormat,
  Bytes,
  CopyRange,
  Count,
  Decoding,
  ItemLimit,
  LineEndOptions,
  LineLimit,
  LineOptions,
  NumberFormat,
  Unterminated,
  UnterminatedError
} from "./Options.js"
import type { Writer } from "./Writer.js"

/**
 * A cursor over a Stream of `A`, which is `Uint8Array` or `string`. `Out` is what it gives. Lengths count bytes or UTF-16 code units.
 *
 * A read that fails or is interrupted consumes nothing, so it can be tried again after a timeout. The exceptions are
 * `skip`, `skipFully`, `take`, `rest` and `copyTo`, which cannot hold what they pass; `position` says how far they got.
 * Reads are atomic among fibers, and their results are never overwritten. Once the scope has closed, they fail with
 * `Closed`.
 *
 * @category models
 * @since 0.1.0
 */
export interface Reader<A, E = never, Out extends A = A> {
  /** Reads `length`, or less only at the end. */
  readonly read: (length: Count) => Effect.Effect<Out, E | IOException>
  /** Reads exactly `length`. Memory grows with what arrives, not with what is asked for. */
  readonly readFully: (length: Count) => Effect.Effect<Out, E | EOFException | IOException>
  /** Reads what has arrived, waiting only if that is nothing. `None` at the end. */
  readonly readSome: Effect.Effect<Option.Option<Out>, E | IOException>
  /** Like `read`, but consumes nothing. */
  readonly peek: (length: Count) => Effect.Effect<Out, E | IOException>
  /** Reads up to a delimiter, which is consumed and left out. For bytes, a string stands for its UTF-8. */
  readonly readUntil: (
    delimiter: A | string,
    options?: ItemLimit
  ) => Effect.Effect<Out, E | EOFException | LimitExceededException | IOException>
  /** Passes over `length`, or less only at the end, and says how much. In a file it seeks. */
  readonly skip: (length: Count) => Effect.Effect<number, E | IOException>
  /** Passes over exactly `length`. */
  readonly skipFully: (length: Count) => Effect.Effect<void, E | EOFException | IOException>
  /** Whether nothing is left. It waits until that is known. */
  readonly exhausted: Effect.Effect<boolean, E | IOException>
  /** How much has been consumed. After a line that ended in CR, it waits to see whether an LF belongs to it. */
  readonly position: Effect.Effect<number>
  /** Exactly the next `length`, as a Stream. Each run consumes from the reader; what it leaves stays unread. */
  readonly take: (length: Count) => Stream.Stream<Out, E | EOFException | IOException>
  /** All that is left, as a Stream that consumes from the reader. */
  readonly rest: Stream.Stream<Out, E | IOException>
  /** Copies to a writer by the rules of `IOUtils.copyLarge`, and gives the count. The writer stays open. */
  readonly copyTo: <E2>(
    writer: Writer<A, E2>,
    range?: CopyRange
  ) => Effect.Effect<number, E | E2 | EOFException | IOException>
}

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
export interface ByteReader<E = never> extends Reader<Uint8Array, E, Bytes>, NumberReads<E> {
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
  readonly readLine: {
    <U extends Unterminated = never>(
      options?: LineOptions<U>
    ): Effect.Effect<
      Option.Option<string>,
      E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>
    >
    <_U extends Unterminated = never>(
      options?: LineOptions
    ): Effect.Effect<Option.Option<string>, E | CharacterCodingException | LimitExceededException | IOException>
  }
}

/**
 * A `Reader` of text. `E` is the error of its Stream.
 *
 * @category models
 * @since 0.1.0
 */
export interface TextReader<E = never> extends Reader<string, E> {
  /** Fills a part of `buffer`, by default all of it, with code units, and gives the count, which is less only at the end. */
  readonly readInto: (
    buffer: Uint16Array | Array<string>,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<number, E | IOException>
  /** Fills a part of `buffer`, by default all of it. If it fails, `buffer` is untouched. */
  readonly readFullyInto: (
    buffer: Uint16Array | Array<string>,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<void, E | EOFException | IOException>
  /** Reads a line and its terminator. `None` at the end. */
  readonly readLine: {
    <U extends Unterminated = never>(
      options?: LineLimit & LineEndOptions<U>
    ): Effect.Effect<Option.Option<string>, E | LimitExceededException | IOException | UnterminatedError<U>>
    <_U extends Unterminated = never>(
      options?: LineLimit
    ): Effect.Effect<Option.Option<string>, E | LimitExceededException | IOException>
  }
}
