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
 * Reads a Stream sequentially and remembers its position. `A` is the Stream's chunk type, `Uint8Array` or `string`, and
 * `Out` is the type that reads return. Lengths count bytes or UTF-16 code units.
 *
 * A read that fails or is interrupted consumes nothing, so it can be retried after a timeout. The exceptions are
 * `skip`, `skipFully`, `take`, `rest` and `copyTo`, which consume data as they go. If one of these fails, `position`
 * shows how far it got.
 *
 * Each read is atomic when several fibers share the reader. A later read never overwrites the result of an earlier
 * read. After the scope has closed, reads fail with an `IOException` whose reason is `"Closed"`.
 *
 * @category models
 * @since 0.1.0
 */
export interface Reader<A, E = never, Out extends A = A> {
  /** Reads `length` bytes or code units. Returns fewer only if the input ends first. */
  readonly read: (length: Count) => Effect.Effect<Out, E | IOException>
  /**
   * Reads exactly `length` bytes or code units, and fails with `EOFException` if the input ends first. Memory grows
   * with the data that arrives, so `length` may come from untrusted data.
   */
  readonly readFully: (length: Count) => Effect.Effect<Out, E | EOFException | IOException>
  /** Reads data that has already arrived, and waits only if there is none. Returns `None` at the end of the input. */
  readonly readSome: Effect.Effect<Option.Option<Out>, E | IOException>
  /** Returns the same data as `read`, but does not consume it. */
  readonly peek: (length: Count) => Effect.Effect<Out, E | IOException>
  /**
   * Reads up to the next delimiter. The delimiter is consumed, but is not part of the result. A byte reader encodes a
   * string delimiter as UTF-8.
   */
  readonly readUntil: (
    delimiter: A | string,
    options?: ItemLimit
  ) => Effect.Effect<Out, E | EOFException | LimitExceededException | IOException>
  /**
   * Skips `length` bytes or code units, and returns the number skipped, which is smaller only if the input ends first.
   * On a file, this can seek instead of reading.
   */
  readonly skip: (length: Count) => Effect.Effect<number, E | IOException>
  /** Skips exactly `length` bytes or code units, and fails with `EOFException` if the input ends first. */
  readonly skipFully: (length: Count) => Effect.Effect<void, E | EOFException | IOException>
  /** Returns whether all of the input has been consumed. If nothing is buffered, waits for more data or for the end. */
  readonly exhausted: Effect.Effect<boolean, E | IOException>
  /**
   * The number of bytes or code units consumed so far. If the last line read ended in CR, this waits for the next
   * character, because a following LF counts as part of that line.
   */
  readonly position: Effect.Effect<number>
  /**
   * Returns the next `length` bytes or code units as a Stream, which fails with `EOFException` if the input ends first.
   * Each run of the Stream consumes from the reader. Data that a run does not pull stays in the reader.
   */
  readonly take: (length: Count) => Stream.Stream<Out, E | EOFException | IOException>
  /**
   * The rest of the input as a Stream. Running the Stream consumes whole chunks from the reader. If an operator of this
   * library, such as `lineIterator`, stops in the middle of a chunk, later reads fail rather than skip data, until
   * `position` is read. A chunk that reaches any other code counts as read.
   */
  readonly rest: Stream.Stream<Out, E | IOException>
  /**
   * Copies the rest of the input, or a range of it, to a writer, and returns the number of bytes or code units copied.
   * A negative offset or length fails with `"BadArgument"`. The writer stays open.
   */
  readonly copyTo: <E2>(
    writer: Writer<A, E2>,
    range?: CopyRange
  ) => Effect.Effect<number, E | E2 | EOFException | IOException>
}

/**
 * The Effects that read one binary number each: `readUint8`, `readInt16LE`, `readBigInt64BE`, `readFloat64LE` and so
 * on.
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
  /**
   * Reads `length` bytes into `buffer` at `offset`. By default it fills the whole buffer. Returns the number of bytes
   * read, which is smaller only if the input ends first.
   */
  readonly readInto: (buffer: Uint8Array, offset?: Count, length?: Count) => Effect.Effect<number, E | IOException>
  /**
   * Reads exactly `length` bytes into `buffer` at `offset`. By default it fills the whole buffer. If the read fails,
   * `buffer` is unchanged.
   */
  readonly readFullyInto: (
    buffer: Uint8Array,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<void, E | EOFException | IOException>
  /**
   * Reads an unsigned LEB128 number. A value above 2^53 - 1 fails with an `IOException` whose reason is
   * `"InvalidData"`.
   */
  readonly readVarint: Effect.Effect<number, E | EOFException | IOException>
  /**
   * Reads exactly `length` bytes and decodes them in `charset`, which is UTF-8 by default. A byte-order mark has no
   * special meaning here.
   */
  readonly readString: (
    length: Count,
    options?: Decoding
  ) => Effect.Effect<string, E | EOFException | CharacterCodingException | IOException>
  /**
   * Reads the next line and consumes its terminator. Returns `None` at the end of the input.
   *
   * Bytes after the terminator are not decoded, so binary data may follow the line. The charset of a line at the
   * start of the input also applies to later lines.
   */
  readonly readLine: <U extends Unterminated = never>(
    options?: LineOptions<U>
  ) => Effect.Effect<
    Option.Option<string>,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>
  >
}

/**
 * A `Reader` of text. `E` is the error of its Stream.
 *
 * @category models
 * @since 0.1.0
 */
export interface TextReader<E = never> extends Reader<string, E> {
  /**
   * Reads `length` code units into `buffer` at `offset`. By default it fills the whole buffer. Returns the number of
   * code units read, which is smaller only if the input ends first.
   */
  readonly readInto: (
    buffer: Uint16Array | Array<string>,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<number, E | IOException>
  /**
   * Reads exactly `length` code units into `buffer` at `offset`. By default it fills the whole buffer. If the read
   * fails, `buffer` is unchanged.
   */
  readonly readFullyInto: (
    buffer: Uint16Array | Array<string>,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<void, E | EOFException | IOException>
  /** Reads the next line and consumes its terminator. Returns `None` at the end of the input. */
  readonly readLine: <U extends Unterminated = never>(
    options?: LineLimit & LineEndOptions<U>
  ) => Effect.Effect<Option.Option<string>, E | LimitExceededException | IOException | UnterminatedError<U>>
}
