/**
 * The functions of `IOUtils` for Streams of strings. They correspond to the `Reader` and `Writer` overloads in Java.
 * Lengths and offsets count UTF-16 code units, as `String.length` does.
 *
 * @since 0.1.0
 */
import * as Effect from "effect/Effect"
import { dual } from "effect/Function"
import type * as Option from "effect/Option"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { NoInfer } from "effect/Types"
import type { CharacterCodingException, EOFException, IOException, LimitExceededException } from "./Errors.js"
import * as collect from "./internal/operators/collect.js"
import * as compare from "./internal/operators/compare.js"
import * as copying from "./internal/operators/copy.js"
import * as flow from "./internal/operators/flow.js"
import * as calling from "./internal/operators/forEachLine.js"
import * as items from "./internal/operators/items.js"
import { collectLines, linesOfText, toCodeUnits } from "./internal/operators/readText.js"
import * as slice from "./internal/operators/slice.js"
import { itemStream } from "./internal/operators/transduce.js"
import * as encoding from "./internal/operators/writeText.js"
import { fromStream, fromValue, type Input, toStream } from "./internal/ports/input.js"
import type { Output } from "./internal/ports/output.js"
import { fromSink, toSink } from "./internal/ports/sink.js"
import { javaBufferSize, maxItemLength } from "./internal/pure/defaults.js"
import { bytes, text } from "./internal/pure/kind.js"
import type { CallbackError, CallbackServices } from "./internal/runtime/callbackTypes.js"
import { dualSink, dualStream } from "./internal/runtime/duals.js"
import { isSink } from "./internal/runtime/effectMajors.js"
import { ownBytes } from "./internal/runtime/ownBytes.js"
import type {
  ByteLimit,
  Bytes,
  CopyOptions,
  Count,
  Encoding,
  ItemLimit,
  Line,
  LineEnding,
  LineEndOptions,
  LineLimit,
  LinesLimit,
  OnLine,
  OnProgress,
  ProgressOptions,
  TextLimit,
  Unterminated,
  UnterminatedError
} from "./Options.js"

const input = <E, R>(stream: Stream.Stream<string, E, R>): Input<string, E, R> => fromStream(text, stream)
const output = <Z, E, R>(sink: Sink.Sink<Z, string, unknown, E, R>): Output<string, Z, E, R> => fromSink(text, sink)

/**
 * Reads `length` code units, then closes the stream. Returns fewer only if the stream ends first.
 *
 * @category reading
 * @since 0.1.0
 */
export const read = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, length: Count) => Effect.Effect<string, E | IOException, R>
>((self, length) => collect.read(input(self), length))

/**
 * Reads exactly `length` code units, then closes the stream. Fails with `EOFException` if the stream ends first.
 *
 * @example
 * ```ts
 * yield* Text.readFully(Stream.make("a", "bc"), 2) // => "ab"
 * ```
 *
 * @category reading
 * @since 0.1.0
 */
export const readFully = /* @__PURE__ */ dualStream<
  (
    length: Count
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<string, E | EOFException | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, length: Count) => Effect.Effect<string, E | EOFException | IOException, R>
>((self, length) => collect.readFully(input(self), length))

/**
 * Reads the whole stream into one string.
 *
 * Fails with `LimitExceededException` if the text is longer than `maxLength`. On Node, fails with an `IOException`
 * whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @category reading
 * @since 0.1.0
 */
export const toString = /* @__PURE__ */ dualStream<
  (
    options?: TextLimit
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<string, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    options?: TextLimit
  ) => Effect.Effect<string, E | LimitExceededException | IOException, R>
>((self, options = {}) => collect.readAll("toString", input(self), collect.textLimit(options)))

/**
 * Reads the whole stream into an array with one string for each UTF-16 code unit. For this function, `maxLength`
 * defaults to 64 Mi (2^26).
 *
 * On Node, fails with an `IOException` whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @example
 * ```ts
 * yield* Text.toCharArray(Stream.make("a", "bc")) // => ["a", "b", "c"]
 * ```
 *
 * @category reading
 * @since 0.1.0
 */
export const toCharArray = /* @__PURE__ */ dualStream<
  (
    options?: TextLimit
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<Array<string>, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    options?: TextLimit
  ) => Effect.Effect<Array<string>, E | LimitExceededException | IOException, R>
>((self, options = {}) =>
  Effect.flatMap(toString(self, { maxLength: options.maxLength ?? maxItemLength }), toCodeUnits)
)

/**
 * Encodes the whole stream into one byte array.
 *
 * @category reading
 * @since 0.1.0
 */
export const toByteArray = /* @__PURE__ */ dualStream<
  (
    options?: Encoding & ByteLimit
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<Bytes, E | CharacterCodingException | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    options?: Encoding & ByteLimit
  ) => Effect.Effect<Bytes, E | CharacterCodingException | LimitExceededException | IOException, R>
>((self, options = {}) =>
  ownBytes(collect.readAllBytes("toByteArray", encoding.encode("toByteArray", input(self), options), options))
)

/**
 * Reads all the lines of the stream into an array. Lines are split as in `lineIterator`.
 *
 * On Node, fails with an `IOException` whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @example
 * ```ts
 * yield* Text.readLines(Stream.make("a\r", "\nb")) // => ["a", "b"]
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const readLines = /* @__PURE__ */ dualStream<
  <U extends Unterminated = never>(
    options?: LinesLimit & LineEndOptions<U>
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<Array<string>, E | LimitExceededException | IOException | UnterminatedError<U>, R>,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<string, E, R>,
    options?: LinesLimit & LineEndOptions<U>
  ) => Effect.Effect<Array<string>, E | LimitExceededException | IOException | UnterminatedError<U>, R>
>((self, options = {}) => collectLines(linesOfText("readLines", input(self), options), options))

/**
 * Emits the lines of the stream. Lines are split as in `IOUtils.lineIterator`.
 *
 * @category text
 * @since 0.1.0
 */
export const lineIterator = /* @__PURE__ */ dualStream<
  <U extends Unterminated = never>(
    options?: LineLimit & LineEndOptions<U>
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Stream.Stream<string, E | LimitExceededException | IOException | UnterminatedError<U>, R>,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<string, E, R>,
    options?: LineLimit & LineEndOptions<U>
  ) => Stream.Stream<string, E | LimitExceededException | IOException | UnterminatedError<U>, R>
>((self, options = {}) => itemStream(linesOfText("lineIterator", input(self), options)))

/**
 * Calls `onLine` for each line of the stream, as `IOUtils.forEachLine` does, and returns the number of lines.
 *
 * @category text
 * @since 0.2.0
 */
export const forEachLine = /* @__PURE__ */ dualStream<
  <E2 = never, R2 = never, U extends Unterminated = never, X = void>(
    onLine: OnLine<E2, R2, X>,
    options?: LineLimit & LineEndOptions<U>
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<
    number,
    E | CallbackError<E2, X> | LimitExceededException | IOException | UnterminatedError<U>,
    R | CallbackServices<R2, X>
  >,
  <E, R, E2 = never, R2 = never, U extends Unterminated = never, X = void>(
    self: Stream.Stream<string, E, R>,
    onLine: OnLine<E2, R2, X>,
    options?: LineLimit & LineEndOptions<U>
  ) => Effect.Effect<
    number,
    E | CallbackError<E2, X> | LimitExceededException | IOException | UnterminatedError<U>,
    R | CallbackServices<R2, X>
  >
>((self, onLine, options = {}) => calling.forEachLine(linesOfText("forEachLine", input(self), options), onLine))

/**
 * Encodes a stream of text into a stream of bytes. A surrogate pair may span two input chunks.
 *
 * At a lone surrogate, or a character that the charset cannot represent, the result emits the earlier bytes and then
 * fails with `CharacterCodingException`.
 *
 * @example
 * ```ts
 * const bytes = Text.encode(Stream.make("€"), { charset: "windows-1252" })
 * yield* IOUtils.toByteArray(bytes) // => Uint8Array.of(0x80)
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const encode = /* @__PURE__ */ dualStream<
  (
    options?: Encoding
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<Bytes, E | CharacterCodingException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    options?: Encoding
  ) => Stream.Stream<Bytes, E | CharacterCodingException | IOException, R>
>((self, options = {}) => ownBytes(toStream(encoding.encode("encode", input(self), options))))

/**
 * Returns a Stream that emits the text of one string.
 *
 * @category constructors
 * @since 0.1.0
 */
export const toInputStream = (value: string): Stream.Stream<string, IOException> => toStream(fromValue(text, value))

/**
 * Reads the stream to its end, discards the text, and returns the number of code units read.
 *
 * @category reading
 * @since 0.1.0
 */
export const consume = <E, R>(self: Stream.Stream<string, E, R>): Effect.Effect<number, E | IOException, R> =>
  collect.consume(input(self))

/**
 * Reads the whole stream into memory and closes it, then returns a Stream that replays the text each time it is run.
 *
 * @category reading
 * @since 0.1.0
 */
export const toBufferedInputStream = /* @__PURE__ */ dualStream<
  (
    options?: TextLimit
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<Stream.Stream<string>, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    options?: TextLimit
  ) => Effect.Effect<Stream.Stream<string>, E | LimitExceededException | IOException, R>
>((self, options = {}) => collect.replayable(input(self), collect.textLimit(options)))

/**
 * Skips the first `length` code units and emits the rest. If the stream is shorter than `length`, the result is empty.
 *
 * @category slicing
 * @since 0.1.0
 */
export const skip = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, length: Count) => Stream.Stream<string, E | IOException, R>
>((self, length) => toStream(slice.skip(input(self), length)))

/**
 * Like `skip`, but fails with `EOFException` if there are fewer than `length` code units.
 *
 * @category slicing
 * @since 0.1.0
 */
export const skipFully = /* @__PURE__ */ dualStream<
  (
    length: Count
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | EOFException | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, length: Count) => Stream.Stream<string, E | EOFException | IOException, R>
>((self, length) => toStream(slice.skipFully(input(self), length)))

/**
 * Emits the first `length` code units, or the whole stream if it is shorter. After `length` code units, the result ends
 * without pulling from the source again.
 *
 * A Stream made by this library is opened even if `length` is 0. So a `skipFully` past the end of its input still
 * fails.
 *
 * @category slicing
 * @since 0.2.0
 */
export const take = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, length: Count) => Stream.Stream<string, E | IOException, R>
>((self, length) => toStream(slice.takeChecked(input(self), length)))

/**
 * Passes the stream through, up to `maxLength` code units. If the stream is longer, the result emits the first
 * `maxLength` code units and then fails with `LimitExceededException`.
 *
 * @category slicing
 * @since 0.1.0
 */
export const bounded = /* @__PURE__ */ dualStream<
  (
    maxLength: Count
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    maxLength: Count
  ) => Stream.Stream<string, E | LimitExceededException | IOException, R>
>((self, maxLength) => toStream(slice.bounded("bounded", input(self), "maxLength", maxLength)))

/**
 * Regroups the stream into chunks of `size` code units, 8,192 by default. Only the last chunk can be shorter.
 *
 * @category slicing
 * @since 0.1.0
 */
export const buffer = /* @__PURE__ */ dualStream<
  (size?: Count) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, size?: Count) => Stream.Stream<string, E | IOException, R>
>((self, size = javaBufferSize) => items.buffer(input(self), size))

/**
 * Splits the stream at each `delimiter`, and emits the items without the delimiters. A delimiter at the very end does
 * not add an empty item.
 *
 * @category items
 * @since 0.1.0
 */
export const split = /* @__PURE__ */ dualStream<
  (
    delimiter: string,
    options?: ItemLimit
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<string, E, R>,
    delimiter: string,
    options?: ItemLimit
  ) => Stream.Stream<string, E | LimitExceededException | IOException, R>
>((self, delimiter, options = {}) => items.split(input(self), delimiter, options))

/**
 * Copies the stream, or a range of it, into a Sink, as `IOUtils.copyLarge` does. The range and the returned count are
 * in code units.
 *
 * @category writing
 * @since 0.1.0
 */
export const copyLarge = /* @__PURE__ */ dualSink<
  <E2, R2, E3 = never, R3 = never, X = void>(
    sink: Sink.Sink<unknown, string, unknown, E2, R2>,
    options?: CopyOptions<E3, R3, X>
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Effect.Effect<
    number,
    E | E2 | CallbackError<E3, X> | EOFException | IOException,
    R | R2 | CallbackServices<R3, X>
  >,
  <E, R, E2, R2, E3 = never, R3 = never, X = void>(
    self: Stream.Stream<string, E, R>,
    sink: Sink.Sink<unknown, string, unknown, E2, R2>,
    options?: CopyOptions<E3, R3, X>
  ) => Effect.Effect<
    number,
    E | E2 | CallbackError<E3, X> | EOFException | IOException,
    R | R2 | CallbackServices<R3, X>
  >
>((self, sink, options = {}) => copying.copy(input(self), output(sink), options))

/**
 * The same as `copyLarge`.
 *
 * @category writing
 * @since 0.1.0
 */
export const copy: typeof copyLarge = copyLarge

/**
 * Writes a string into a Sink, then closes the Sink. With `null` or `undefined`, the Sink is not started.
 *
 * @category writing
 * @since 0.1.0
 */
export const write = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => (data: string | null | undefined) => Effect.Effect<void, E2 | IOException, R2>,
  <E2, R2>(
    data: string | null | undefined,
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => Effect.Effect<void, E2 | IOException, R2>
>((data, sink) => copying.ifPresent(data, (value) => copying.writeValue(value, output(sink))))

/**
 * Writes a string into a Sink like `write`, but in chunks of at most 8,192 code units.
 *
 * @category writing
 * @since 0.1.0
 */
export const writeChunked = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => (data: string | null | undefined) => Effect.Effect<void, E2 | IOException, R2>,
  <E2, R2>(
    data: string | null | undefined,
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => Effect.Effect<void, E2 | IOException, R2>
>((data, sink) =>
  copying.ifPresent(data, (value) => copying.write(fromValue(text, value), output(sink), javaBufferSize))
)

/**
 * Writes each line, followed by a line ending, into a Sink, then closes the Sink. `null` and `undefined` elements are
 * written as blank lines.
 *
 * @category writing
 * @since 0.1.0
 */
export const writeLines = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, string, unknown, E2, R2>,
    options?: LineEnding
  ) => <E = never, R = never>(
    lines: Iterable<Line> | Stream.Stream<Line, E, R> | null | undefined
  ) => Effect.Effect<void, NoInfer<E> | E2 | IOException, NoInfer<R> | R2>,
  <E = never, R = never, E2 = never, R2 = never>(
    lines: Iterable<Line> | Stream.Stream<Line, E, R> | null | undefined,
    sink: Sink.Sink<unknown, string, unknown, E2, R2>,
    options?: LineEnding
  ) => Effect.Effect<void, NoInfer<E> | E2 | IOException, NoInfer<R> | R2>
>((lines, sink, options = {}) =>
  copying.ifPresent(lines, (given) => copying.write(encoding.joinLines(given, options), output(sink)))
)

/**
 * A Sink that collects its input into one string.
 *
 * Fails with `LimitExceededException` if the text is longer than `maxLength`. On Node, fails with an `IOException`
 * whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @category sinks
 * @since 0.1.0
 */
export const stringSink = (
  options: TextLimit = {}
): Sink.Sink<string, string, never, LimitExceededException | IOException> =>
  toSink(collect.collector("stringSink", text, collect.textLimit(options)))

/**
 * Wraps a Sink of bytes in a Sink of text that encodes its input, like Java's `OutputStreamWriter`.
 *
 * @example
 * ```ts
 * const sink = Text.encodingSink(IOUtils.byteArraySink(), { charset: "UTF-16LE" })
 * yield* Stream.run(Stream.make("a"), sink) // => Uint8Array.of(97, 0)
 * ```
 *
 * @category sinks
 * @since 0.1.0
 */
export const encodingSink = /* @__PURE__ */ dual<
  (
    options?: Encoding
  ) => <Z, E, R>(
    sink: Sink.Sink<Z, Uint8Array, unknown, E, R>
  ) => Sink.Sink<Z, string, never, E | CharacterCodingException | IOException, R>,
  <Z, E, R>(
    sink: Sink.Sink<Z, Uint8Array, unknown, E, R>,
    options?: Encoding
  ) => Sink.Sink<Z, string, never, E | CharacterCodingException | IOException, R>
>(
  (args) => isSink(args[0]),
  (sink, options = {}) => toSink(encoding.encodingOutput(fromSink(bytes, sink), options))
)

/**
 * Returns whether two streams contain the same text. Reading stops at the first difference.
 *
 * @category comparing
 * @since 0.1.0
 */
export const contentEquals = /* @__PURE__ */ dual<
  <E2, R2>(
    that: Stream.Stream<string, E2, R2>
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<boolean, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<string, E, R>,
    that: Stream.Stream<string, E2, R2>
  ) => Effect.Effect<boolean, E | E2 | IOException, R | R2>
>(2, (self, that) => compare.contentEquals(input(self), input(that)))

/**
 * Returns the offset of the first code unit at which two streams differ, or `None` if they are equal.
 *
 * @category comparing
 * @since 0.1.0
 */
export const mismatch = /* @__PURE__ */ dual<
  <E2, R2>(
    that: Stream.Stream<string, E2, R2>
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<Option.Option<number>, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<string, E, R>,
    that: Stream.Stream<string, E2, R2>
  ) => Effect.Effect<Option.Option<number>, E | E2 | IOException, R | R2>
>(2, (self, that) => compare.mismatch(input(self), input(that)))

/**
 * Returns whether two streams contain the same lines, treating LF, CRLF and CR as equal. The terminator of the last
 * line is optional. Uses constant memory.
 *
 * @category comparing
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = /* @__PURE__ */ dual<
  <E2, R2>(
    that: Stream.Stream<string, E2, R2>
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Effect.Effect<boolean, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<string, E, R>,
    that: Stream.Stream<string, E2, R2>
  ) => Effect.Effect<boolean, E | E2 | IOException, R | R2>
>(2, (self, that) => compare.contentEqualsIgnoreEOL(input(self), input(that)))

/**
 * Passes the stream through unchanged, and also writes each chunk to `sink`, as `IOUtils.tee` does.
 *
 * @category flow
 * @since 0.1.0
 */
export const tee = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<string, E, R>,
    sink: Sink.Sink<unknown, string, unknown, E2, R2>
  ) => Stream.Stream<string, E | E2 | IOException, R | R2>
>((self, sink) => toStream(flow.tee(input(self), output(sink))))

/**
 * Passes the stream through unchanged, and reports its progress as `IOUtils.progress` does. The counts are code units.
 *
 * @category flow
 * @since 0.1.0
 */
export const progress = /* @__PURE__ */ dualStream<
  <E2 = never, R2 = never, X = void>(
    onProgress: OnProgress<E2, R2, X>,
    options?: ProgressOptions
  ) => <E, R>(
    self: Stream.Stream<string, E, R>
  ) => Stream.Stream<string, E | CallbackError<E2, X> | IOException, R | CallbackServices<R2, X>>,
  <E, R, E2 = never, R2 = never, X = void>(
    self: Stream.Stream<string, E, R>,
    onProgress: OnProgress<E2, R2, X>,
    options?: ProgressOptions
  ) => Stream.Stream<string, E | CallbackError<E2, X> | IOException, R | CallbackServices<R2, X>>
>((self, onProgress, options = {}) => toStream(flow.progress(input(self), onProgress, options)))

/**
 * Limits the stream to `charsPerSecond` code units per second, measured on Effect's `Clock`.
 *
 * @category flow
 * @since 0.1.0
 */
export const throttle = /* @__PURE__ */ dualStream<
  (charsPerSecond: Count) => <E, R>(self: Stream.Stream<string, E, R>) => Stream.Stream<string, E | IOException, R>,
  <E, R>(self: Stream.Stream<string, E, R>, charsPerSecond: Count) => Stream.Stream<string, E | IOException, R>
>((self, charsPerSecond) => toStream(flow.throttle(input(self), charsPerSecond)))
