/**
 * Reading, copying, comparing and writing Streams of bytes.
 *
 * The functions accept any Effect Stream or Sink. Each can be called with the data as its first argument, or inside
 * `pipe`. Results never depend on how the input is divided into chunks. Every call closes whatever it opens.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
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
import * as decoding from "./internal/operators/readText.js"
import * as slice from "./internal/operators/slice.js"
import { itemStream } from "./internal/operators/transduce.js"
import { encode, writeEncodedLines, writeString } from "./internal/operators/writeText.js"
import { fromStream, fromValue, type Input, toStream } from "./internal/ports/input.js"
import type { Output } from "./internal/ports/output.js"
import { fromSink, toSink } from "./internal/ports/sink.js"
import * as check from "./internal/pure/check.js"
import { javaBufferSize } from "./internal/pure/defaults.js"
import { bytes, text } from "./internal/pure/kind.js"
import type { CallbackError, CallbackServices } from "./internal/runtime/callbackTypes.js"
import { dualSink, dualStream, dualStreams } from "./internal/runtime/duals.js"
import { attempt } from "./internal/runtime/effects.js"
import { ownBytes } from "./internal/runtime/ownBytes.js"
import type {
  ByteLimit,
  Bytes,
  Checksum,
  CopyOptions,
  Count,
  Decoding,
  Encoding,
  FrameOptions,
  ItemLimit,
  Line,
  LineEnding,
  LineOptions,
  LinesLimit,
  LocatedLine,
  OnLine,
  OnProgress,
  ProgressOptions,
  Splitter,
  TextLimit,
  Unterminated,
  UnterminatedError
} from "./Options.js"

const input = <E, R>(stream: Stream.Stream<Uint8Array, E, R>): Input<Uint8Array, E, R> => fromStream(bytes, stream)
const output = <Z, E, R>(sink: Sink.Sink<Z, Uint8Array, unknown, E, R>): Output<Uint8Array, Z, E, R> =>
  fromSink(bytes, sink)

/**
 * Reads `length` bytes, then closes the stream. Returns fewer bytes only if the stream ends first.
 *
 * @example
 * ```ts
 * yield* IOUtils.read(Stream.make(Uint8Array.of(1, 2)), 5) // => Uint8Array.of(1, 2)
 * ```
 *
 * @category reading
 * @since 0.1.0
 */
export const read = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Effect.Effect<Bytes, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, length: Count) => Effect.Effect<Bytes, E | IOException, R>
>((self, length) => ownBytes(collect.read(input(self), length)))

/**
 * Reads exactly `length` bytes, then closes the stream.
 *
 * Fails with `EOFException` if the stream ends first. Memory grows with the bytes that arrive, so `length` may come
 * from untrusted data. To go on reading afterwards, use a `ByteReader`.
 *
 * @example
 * ```ts
 * const bytes = Stream.make(Uint8Array.of(1), Uint8Array.of(2, 3))
 * yield* IOUtils.readFully(bytes, 2) // => Uint8Array.of(1, 2)
 * ```
 *
 * @category reading
 * @since 0.1.0
 */
export const readFully = /* @__PURE__ */ dualStream<
  (
    length: Count
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Effect.Effect<Bytes, E | EOFException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    length: Count
  ) => Effect.Effect<Bytes, E | EOFException | IOException, R>
>((self, length) => ownBytes(collect.readFully(input(self), length)))

/**
 * Reads the whole stream into one array. If the `size` option is given, reads exactly that many bytes instead, as
 * `readFully` does.
 *
 * Fails with `LimitExceededException` if the result would be longer than `maxBytes`.
 *
 * @example
 * ```ts
 * yield* IOUtils.toByteArray(Stream.make(Uint8Array.of(1), Uint8Array.of(2))) // => Uint8Array.of(1, 2)
 * ```
 *
 * @category reading
 * @since 0.1.0
 */
export const toByteArray = /* @__PURE__ */ dualStream<
  (
    options?: ByteLimit & { readonly size?: Count | undefined }
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<Bytes, E | EOFException | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: ByteLimit & { readonly size?: Count | undefined }
  ) => Effect.Effect<Bytes, E | EOFException | LimitExceededException | IOException, R>
>((self, options = {}) => ownBytes(collect.toByteArray(input(self), options)))

/**
 * Reads the whole stream and decodes it into one string.
 *
 * Fails with `CharacterCodingException` if the bytes are not valid in the charset. On Node, fails with an `IOException`
 * whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @example
 * ```ts
 * const bytes = Stream.make(Uint8Array.of(0x63, 0x61, 0x66, 0xe9))
 * yield* IOUtils.toString(bytes, { charset: "windows-1252" }) // => "café"
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const toString = /* @__PURE__ */ dualStream<
  (
    options?: Decoding & ByteLimit & TextLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<string, E | CharacterCodingException | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: Decoding & ByteLimit & TextLimit
  ) => Effect.Effect<string, E | CharacterCodingException | LimitExceededException | IOException, R>
>((self, options = {}) => decoding.toString(input(self), options))

/**
 * Reads all the lines of the stream into an array. Lines are split as in `lineIterator`.
 *
 * On Node, fails with an `IOException` whose reason is `"OutOfMemory"` if the result would not fit in the heap.
 *
 * @example
 * ```ts
 * yield* IOUtils.readLines(IOUtils.toInputStream("a\r\nb\n")) // => ["a", "b"]
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const readLines = /* @__PURE__ */ dualStream<
  <U extends Unterminated = never>(
    options?: LineOptions<U> & Decoding & ByteLimit & LinesLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<
    Array<string>,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: LineOptions<U> & Decoding & ByteLimit & LinesLimit
  ) => Effect.Effect<
    Array<string>,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >
>((self, options = {}) => decoding.readLines(input(self), options))

/**
 * Decodes the stream and emits its lines, without their terminators.
 *
 * A line ends at LF, CRLF or a lone CR, and is emitted as soon as its terminator arrives. A terminator at the very end
 * of the input does not add an empty line. If the input has an invalid byte or a line that is too long, the earlier
 * lines are emitted before the stream fails.
 *
 * @example
 * ```ts
 * const lines = IOUtils.lineIterator(IOUtils.toInputStream("a\rb\n\nc"))
 * yield* Stream.runCount(lines) // => 4
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const lineIterator = /* @__PURE__ */ dualStream<
  <U extends Unterminated = never>(
    options?: LineOptions<U>
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<
    string,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: LineOptions<U>
  ) => Stream.Stream<
    string,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >
>((self, options = {}) => itemStream(decoding.linesOfBytes("lineIterator", input(self), options)))

/**
 * Calls `onLine` for each line of the stream, and returns the number of lines. Lines are split as in `lineIterator`.
 * This is the fastest way to process a text line by line.
 *
 * If `onLine` returns an Effect or a Promise, the next line waits until that Effect has run or that Promise has
 * resolved. Any other return value is ignored.
 *
 * @example
 * ```ts
 * const seen: Array<string> = []
 * yield* IOUtils.forEachLine(IOUtils.toInputStream("a\nb"), (line) => seen.push(line)) // => 2
 * ```
 *
 * @category text
 * @since 0.2.0
 */
export const forEachLine = /* @__PURE__ */ dualStream<
  <E2 = never, R2 = never, U extends Unterminated = never, X = void>(
    onLine: OnLine<E2, R2, X>,
    options?: LineOptions<U>
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<
    number,
    E | CallbackError<E2, X> | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R | CallbackServices<R2, X>
  >,
  <E, R, E2 = never, R2 = never, U extends Unterminated = never, X = void>(
    self: Stream.Stream<Uint8Array, E, R>,
    onLine: OnLine<E2, R2, X>,
    options?: LineOptions<U>
  ) => Effect.Effect<
    number,
    E | CallbackError<E2, X> | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R | CallbackServices<R2, X>
  >
>((self, onLine, options = {}) =>
  calling.forEachLine(decoding.linesOfBytes("forEachLine", input(self), options), onLine)
)

/**
 * Emits the same lines as `lineIterator`, each with its line number and the offset of its first byte. The byte offsets
 * are exact in every charset.
 *
 * @example
 * ```ts
 * const lines = yield* Stream.runCollect(IOUtils.locatedLines(IOUtils.toInputStream("é\r\nb")))
 * Array.from(lines)[1] // => { text: "b", number: 2, offset: 4 }
 * ```
 *
 * @category text
 * @since 0.2.0
 */
export const locatedLines = /* @__PURE__ */ dualStream<
  <U extends Unterminated = never>(
    options?: LineOptions<U>
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<
    LocatedLine,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: LineOptions<U>
  ) => Stream.Stream<
    LocatedLine,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >
>((self, options = {}) => itemStream(decoding.locatedLines(input(self), options)))

/**
 * Decodes a stream of bytes into a stream of text. A character is never split between two chunks. If the input has an
 * invalid byte, the text before that byte is emitted before the stream fails.
 *
 * @example
 * ```ts
 * const bytes = Stream.make(Uint8Array.of(0xe2, 0x82), Uint8Array.of(0xac))
 * yield* Text.toString(IOUtils.decode(bytes)) // => "€"
 * ```
 *
 * @category text
 * @since 0.1.0
 */
export const decode = /* @__PURE__ */ dualStream<
  (
    options?: Omit<Decoding, "fallbackCharset">
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<string, E | CharacterCodingException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: Omit<Decoding, "fallbackCharset">
  ) => Stream.Stream<string, E | CharacterCodingException | IOException, R>
>((self, options = {}) => toStream(decoding.decode("decode", input(self), options)))

/**
 * Encodes a string, in UTF-8 by default, and returns the bytes as a Stream.
 *
 * @example
 * ```ts
 * yield* IOUtils.toByteArray(IOUtils.toInputStream("é")) // => Uint8Array.of(0xc3, 0xa9)
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const toInputStream = /* @__PURE__ */ dual<
  (options?: Encoding) => (text: string) => Stream.Stream<Bytes, CharacterCodingException | IOException>,
  (text: string, options?: Encoding) => Stream.Stream<Bytes, CharacterCodingException | IOException>
>(
  (args) => typeof args[0] === "string",
  (value, options = {}) => ownBytes(toStream(encode("toInputStream", fromValue(text, value), options)))
)

/**
 * Reads the stream to its end, discards the data, and returns the number of bytes read.
 *
 * @category reading
 * @since 0.1.0
 */
export const consume = <E, R>(self: Stream.Stream<Uint8Array, E, R>): Effect.Effect<number, E | IOException, R> =>
  collect.consume(input(self))

/**
 * Reads the whole stream into memory and closes it, then returns a Stream that replays the bytes each time it is run.
 * For data that is too large for memory, use `Files.spool`.
 *
 * @category reading
 * @since 0.1.0
 */
export const toBufferedInputStream = /* @__PURE__ */ dualStream<
  (
    options?: ByteLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<Stream.Stream<Bytes>, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: ByteLimit
  ) => Effect.Effect<Stream.Stream<Bytes>, E | LimitExceededException | IOException, R>
>((self, options = {}) => ownBytes(collect.replayable(input(self), collect.byteLimit(options))))

/**
 * Skips the first `length` bytes and emits the rest. If the stream is shorter than `length`, the result is empty. On a
 * file stream, this seeks instead of reading the skipped bytes.
 *
 * @category slicing
 * @since 0.1.0
 */
export const skip = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, length: Count) => Stream.Stream<Uint8Array, E | IOException, R>
>((self, length) => toStream(slice.skip(input(self), length)))

/**
 * Like `skip`, but fails with `EOFException` if there are fewer than `length` bytes.
 *
 * @example
 * ```ts
 * const rest = IOUtils.skipFully(IOUtils.toInputStream("#!body"), 2)
 * yield* IOUtils.toString(rest) // => "body"
 * ```
 *
 * @category slicing
 * @since 0.1.0
 */
export const skipFully = /* @__PURE__ */ dualStream<
  (
    length: Count
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | EOFException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    length: Count
  ) => Stream.Stream<Uint8Array, E | EOFException | IOException, R>
>((self, length) => toStream(slice.skipFully(input(self), length)))

/**
 * Emits the first `length` bytes, or the whole stream if it is shorter. After `length` bytes, the result ends without
 * pulling from the source again.
 *
 * A Stream made by this library is opened even if `length` is 0. So a missing file, or a `skipFully` past the end of
 * its input, still fails.
 *
 * @example
 * ```ts
 * const endless = Stream.concat(IOUtils.toInputStream("abc"), Stream.never)
 * yield* IOUtils.toString(IOUtils.take(endless, 3)) // => "abc"
 * ```
 *
 * @category slicing
 * @since 0.2.0
 */
export const take = /* @__PURE__ */ dualStream<
  (length: Count) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, length: Count) => Stream.Stream<Uint8Array, E | IOException, R>
>((self, length) => toStream(slice.takeChecked(input(self), length)))

/**
 * Passes the stream through, up to `maxBytes` bytes. If the stream is longer, the result emits the first `maxBytes`
 * bytes and then fails with `LimitExceededException`.
 *
 * @category slicing
 * @since 0.1.0
 */
export const bounded = /* @__PURE__ */ dualStream<
  (
    maxBytes: Count
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<Uint8Array, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    maxBytes: Count
  ) => Stream.Stream<Uint8Array, E | LimitExceededException | IOException, R>
>((self, maxBytes) => toStream(slice.bounded("bounded", input(self), "maxBytes", maxBytes)))

/**
 * Regroups the stream into chunks of `size` bytes, 8,192 by default. Only the last chunk can be shorter, so data from a
 * live source is delayed until a chunk is full.
 *
 * You do not need this before other functions of this library, because they do their own buffering.
 *
 * @category slicing
 * @since 0.1.0
 */
export const buffer = /* @__PURE__ */ dualStream<
  (size?: Count) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, size?: Count) => Stream.Stream<Bytes, E | IOException, R>
>((self, size = javaBufferSize) => ownBytes(items.buffer(input(self), size)))

/**
 * Splits the stream at each `delimiter`, and emits the items without the delimiters. A delimiter at the very end does
 * not add an empty item. A string delimiter is encoded as UTF-8.
 *
 * @example
 * ```ts
 * const names = IOUtils.split(IOUtils.toInputStream("a.txt\0b.txt\0"), "\0")
 * yield* Stream.runCount(names) // => 2
 * ```
 *
 * @category items
 * @since 0.1.0
 */
export const split = /* @__PURE__ */ dualStream<
  (
    delimiter: Uint8Array | string,
    options?: ItemLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<Bytes, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    delimiter: Uint8Array | string,
    options?: ItemLimit
  ) => Stream.Stream<Bytes, E | LimitExceededException | IOException, R>
>((self, delimiter, options = {}) => ownBytes(items.split(input(self), delimiter, options)))

/**
 * Splits the stream into items with a synchronous function that you supply. When `splitter` asks for more data, it is
 * called again later with all the bytes from the start of the unfinished item.
 *
 * The stream fails in these cases:
 *
 * - With `EOFException`, if bytes remain at the end of the input that `splitter` does not turn into an item.
 * - With `LimitExceededException`, if an item is longer than `maxLength`.
 * - With an `IOException` whose reason is `"BadArgument"`, if `splitter` returns a `length` that is not between 1 and
 *   `bytes.length`.
 *
 * @example
 * ```ts
 * const words = IOUtils.splitWith(IOUtils.toInputStream("to be"), (bytes, atEnd) => {
 *   const end = bytes.indexOf(32)
 *   if (end !== -1) return { item: end, length: end + 1 }
 *   return atEnd ? { item: bytes.length, length: bytes.length } : undefined
 * })
 * Array.from(yield* Stream.runCollect(words)) // => [2, 2]
 * ```
 *
 * @category items
 * @since 0.2.0
 */
export const splitWith = /* @__PURE__ */ dualStream<
  <A>(
    splitter: Splitter<A>,
    options?: ItemLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<A, E | EOFException | LimitExceededException | IOException, R>,
  <E, R, A>(
    self: Stream.Stream<Uint8Array, E, R>,
    splitter: Splitter<A>,
    options?: ItemLimit
  ) => Stream.Stream<A, E | EOFException | LimitExceededException | IOException, R>
>((self, splitter, options = {}) => items.splitWith(input(self), splitter, options))

/**
 * Parses the stream as fixed-size records of `size` bytes. `parse` is called synchronously for each record, which
 * starts at `offset` in `view`. The view is never overwritten, so `parse` may keep it.
 *
 * Fails with `EOFException` if the stream ends in the middle of a record.
 *
 * @example
 * ```ts
 * const bytes = Stream.make(Uint8Array.of(0, 1, 0), Uint8Array.of(2))
 * yield* Stream.runSum(IOUtils.records(bytes, 2, (view, offset) => view.getUint16(offset))) // => 3
 * ```
 *
 * @category items
 * @since 0.1.0
 */
export const records = /* @__PURE__ */ dualStream<
  <A>(
    size: Count,
    parse: (view: DataView, offset: number) => A
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<A, E | EOFException | IOException, R>,
  <E, R, A>(
    self: Stream.Stream<Uint8Array, E, R>,
    size: Count,
    parse: (view: DataView, offset: number) => A
  ) => Stream.Stream<A, E | EOFException | IOException, R>
>((self, size, parse) => items.records(input(self), size, parse))

/**
 * Parses the stream as length-prefixed frames, and emits the body of each frame.
 *
 * Fails with `EOFException` if the stream ends in the middle of a frame. If a prefix declares a length above
 * `maxLength`, fails with `LimitExceededException` without waiting for the body.
 *
 * @example
 * ```ts
 * const bodies = IOUtils.frames(Stream.make(Uint8Array.of(1, 7, 2, 8, 9)), { prefix: "u8" })
 * Array.from(yield* Stream.runCollect(bodies)) // => [Uint8Array.of(7), Uint8Array.of(8, 9)]
 * ```
 *
 * @category items
 * @since 0.1.0
 */
export const frames = /* @__PURE__ */ dualStream<
  (
    options: FrameOptions
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<Bytes, E | EOFException | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options: FrameOptions
  ) => Stream.Stream<Bytes, E | EOFException | LimitExceededException | IOException, R>
>((self, options) => ownBytes(items.frames(input(self), options)))

/**
 * Turns each element of the stream into a length-prefixed frame. This is the inverse of `frames`. An empty element
 * becomes an empty frame.
 *
 * If an element's length does not fit in the prefix, fails with an `IOException` whose reason is `"BadArgument"`.
 *
 * @category items
 * @since 0.1.0
 */
export const encodeFrames = /* @__PURE__ */ dualStream<
  (
    options: FrameOptions
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<Bytes, E | LimitExceededException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options: FrameOptions
  ) => Stream.Stream<Bytes, E | LimitExceededException | IOException, R>
>((self, options) => ownBytes(toStream(items.encodeFrames(self, options))))

/**
 * Copies the stream, or a range of it, into a Sink. Closes both, and returns the number of bytes copied.
 *
 * - If `offset` is past the end of the stream, the call fails with `EOFException`.
 * - If `length` reaches past the end, the call copies the bytes that exist and returns the smaller count.
 * - If the source cannot be opened, the destination is left untouched.
 * - If the Sink finishes before the input ends, the call fails with an `IOException` whose reason is `"Closed"`.
 *
 * @example
 * ```ts
 * const source = IOUtils.toInputStream("header:body")
 * yield* IOUtils.copyLarge(source, Files.sink("body.txt"), { offset: 7 }) // => 4
 * ```
 *
 * @category writing
 * @since 0.1.0
 */
export const copyLarge = /* @__PURE__ */ dualSink<
  <E2, R2, E3 = never, R3 = never, X = void>(
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: CopyOptions<E3, R3, X>
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<
    number,
    E | E2 | CallbackError<E3, X> | EOFException | IOException,
    R | R2 | CallbackServices<R3, X>
  >,
  <E, R, E2, R2, E3 = never, R3 = never, X = void>(
    self: Stream.Stream<Uint8Array, E, R>,
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: CopyOptions<E3, R3, X>
  ) => Effect.Effect<
    number,
    E | E2 | CallbackError<E3, X> | EOFException | IOException,
    R | R2 | CallbackServices<R3, X>
  >
>((self, sink, options = {}) => copying.copy(input(self), output(sink), options))

/**
 * An alias of `copyLarge`. Unlike Java's `copy`, it returns the exact count for inputs above 2 GiB too.
 *
 * @category writing
 * @since 0.1.0
 */
export const copy: typeof copyLarge = copyLarge

/**
 * Writes bytes or a string into a Sink, then closes the Sink. With `null` or `undefined`, the Sink is not started.
 *
 * @example
 * ```ts
 * yield* IOUtils.write("saved", Files.sink("state.txt"))
 * ```
 *
 * @category writing
 * @since 0.1.0
 */
export const write = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: Encoding
  ) => (
    data: Uint8Array | string | null | undefined
  ) => Effect.Effect<void, E2 | CharacterCodingException | IOException, R2>,
  <E2, R2>(
    data: Uint8Array | string | null | undefined,
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: Encoding
  ) => Effect.Effect<void, E2 | CharacterCodingException | IOException, R2>
>((data, sink, options = {}) =>
  copying.ifPresent(data, (value) =>
    typeof value === "string" ? writeString(value, output(sink), options) : copying.writeValue(value, output(sink))
  )
)

/**
 * Writes bytes into a Sink like `write`, but in chunks of at most 8,192 bytes.
 *
 * @category writing
 * @since 0.1.0
 */
export const writeChunked = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>
  ) => (data: Uint8Array | null | undefined) => Effect.Effect<void, E2 | IOException, R2>,
  <E2, R2>(
    data: Uint8Array | null | undefined,
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>
  ) => Effect.Effect<void, E2 | IOException, R2>
>((data, sink) =>
  copying.ifPresent(data, (value) => copying.write(fromValue(bytes, value), output(sink), javaBufferSize))
)

/**
 * Writes each line, followed by a line ending, into a Sink, then closes the Sink. `null` and `undefined` elements are
 * written as blank lines.
 *
 * By default no byte-order mark (BOM) is written, even for UTF-16. The `bom` option, or a charset name such as
 * `"utf-8-sig"`, adds one BOM at the start.
 *
 * @example
 * ```ts
 * yield* IOUtils.writeLines(["a", null, 3], Files.sink("list.txt"), { lineEnding: "\r\n" })
 * yield* IOUtils.toString(Files.stream("list.txt")) // => "a\r\n\r\n3\r\n"
 * ```
 *
 * @category writing
 * @since 0.1.0
 */
export const writeLines = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: Encoding & LineEnding
  ) => <E = never, R = never>(
    lines: Iterable<Line> | Stream.Stream<Line, E, R> | null | undefined
  ) => Effect.Effect<void, NoInfer<E> | E2 | CharacterCodingException | IOException, NoInfer<R> | R2>,
  <E = never, R = never, E2 = never, R2 = never>(
    lines: Iterable<Line> | Stream.Stream<Line, E, R> | null | undefined,
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>,
    options?: Encoding & LineEnding
  ) => Effect.Effect<void, NoInfer<E> | E2 | CharacterCodingException | IOException, NoInfer<R> | R2>
>((lines, sink, options = {}) => copying.ifPresent(lines, (given) => writeEncodedLines(given, output(sink), options)))

/**
 * A Sink that collects its input into one array. Fails with `LimitExceededException` if the input is longer than
 * `maxBytes`.
 *
 * @example
 * ```ts
 * yield* Stream.run(IOUtils.toInputStream("hi"), IOUtils.byteArraySink()) // => Uint8Array.of(104, 105)
 * ```
 *
 * @category sinks
 * @since 0.1.0
 */
export const byteArraySink = (
  options: ByteLimit = {}
): Sink.Sink<Bytes, Uint8Array, never, LimitExceededException | IOException> =>
  ownBytes(toSink(collect.collector("byteArraySink", bytes, collect.byteLimit(options))))

/**
 * Returns whether two streams contain the same bytes. Reading stops at the first difference.
 *
 * @category comparing
 * @since 0.1.0
 */
export const contentEquals = /* @__PURE__ */ dual<
  <E2, R2>(
    that: Stream.Stream<Uint8Array, E2, R2>
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Effect.Effect<boolean, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<Uint8Array, E, R>,
    that: Stream.Stream<Uint8Array, E2, R2>
  ) => Effect.Effect<boolean, E | E2 | IOException, R | R2>
>(2, (self, that) => compare.contentEquals(input(self), input(that)))

/**
 * Returns the offset of the first byte at which two streams differ, or `None` if they are equal. If one stream is a
 * prefix of the other, the result is the length of the shorter stream.
 *
 * @example
 * ```ts
 * yield* IOUtils.mismatch(IOUtils.toInputStream("cat"), IOUtils.toInputStream("car")) // => Option.some(2)
 * ```
 *
 * @category comparing
 * @since 0.1.0
 */
export const mismatch = /* @__PURE__ */ dual<
  <E2, R2>(
    that: Stream.Stream<Uint8Array, E2, R2>
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<Option.Option<number>, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<Uint8Array, E, R>,
    that: Stream.Stream<Uint8Array, E2, R2>
  ) => Effect.Effect<Option.Option<number>, E | E2 | IOException, R | R2>
>(2, (self, that) => compare.mismatch(input(self), input(that)))

/**
 * Returns whether two streams contain the same lines, treating LF, CRLF and CR as equal. Uses constant memory.
 *
 * The terminator of the last line is optional, so `a` equals `a\n`. An extra blank line is a difference, so `a\n` does
 * not equal `a\n\n`.
 *
 * @category comparing
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = /* @__PURE__ */ dualStreams<
  <E2, R2>(
    that: Stream.Stream<Uint8Array, E2, R2>,
    options?: Omit<Decoding, "fallbackCharset">
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<boolean, E | E2 | CharacterCodingException | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<Uint8Array, E, R>,
    that: Stream.Stream<Uint8Array, E2, R2>,
    options?: Omit<Decoding, "fallbackCharset">
  ) => Effect.Effect<boolean, E | E2 | CharacterCodingException | IOException, R | R2>
>((self, that, options = {}) =>
  compare.contentEqualsIgnoreEOL(
    decoding.decode("contentEqualsIgnoreEOL", input(self), options),
    decoding.decode("contentEqualsIgnoreEOL", input(that), options),
    !options.keepBom
  )
)

/**
 * Passes the stream through unchanged, and writes each chunk to `sink` before emitting it. If the chunks are tiny, join
 * them with `buffer` first.
 *
 * The Sink finishes when the stream ends. If the consumer stops early without failing, a `Files.sink` gets the data
 * that has passed, unless it has `atomic: true`. After an earlier failure, a file that was being replaced keeps its old
 * content. A `verify` that directly follows counts as such a failure.
 *
 * @example
 * ```ts
 * yield* IOUtils.toInputStream("hi").pipe(IOUtils.tee(Files.sink("copy.txt")), IOUtils.toString()) // => "hi"
 * ```
 *
 * @category flow
 * @since 0.1.0
 */
export const tee = /* @__PURE__ */ dualSink<
  <E2, R2>(
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | E2 | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<Uint8Array, E, R>,
    sink: Sink.Sink<unknown, Uint8Array, unknown, E2, R2>
  ) => Stream.Stream<Uint8Array, E | E2 | IOException, R | R2>
>((self, sink) => toStream(flow.tee(input(self), output(sink))))

/**
 * Passes the stream through unchanged, and checks its checksum at the end.
 *
 * If the checksum differs, the stream fails with an `IOException` whose reason is `"ChecksumMismatch"`. The last
 * byte is held back until the check has passed, so whoever reads all the bytes gets the check.
 *
 * @example
 * ```ts
 * const checksum = NodeIO.checksum("md5", "900150983cd24fb0d6963f7d28e17f72")
 * const checked = IOUtils.verify(IOUtils.toInputStream("abc"), checksum)
 * yield* IOUtils.copy(checked, Files.sink("abc.txt", { atomic: true })) // => 3
 * ```
 *
 * @category flow
 * @since 0.2.0
 */
export const verify = /* @__PURE__ */ dualStream<
  (
    checksum: Checksum
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, checksum: Checksum) => Stream.Stream<Uint8Array, E | IOException, R>
>((self, checksum) => toStream(flow.verify("verify", input(self), checksum)))

/**
 * Passes the stream through unchanged, and reports its progress to `onProgress`.
 *
 * The first report comes with the first chunk. Later reports come at most once per `interval`. A final report follows
 * if the stream ends without an error.
 *
 * @category flow
 * @since 0.1.0
 */
export const progress = /* @__PURE__ */ dualStream<
  <E2 = never, R2 = never, X = void>(
    onProgress: OnProgress<E2, R2, X>,
    options?: ProgressOptions
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<Uint8Array, E | CallbackError<E2, X> | IOException, R | CallbackServices<R2, X>>,
  <E, R, E2 = never, R2 = never, X = void>(
    self: Stream.Stream<Uint8Array, E, R>,
    onProgress: OnProgress<E2, R2, X>,
    options?: ProgressOptions
  ) => Stream.Stream<Uint8Array, E | CallbackError<E2, X> | IOException, R | CallbackServices<R2, X>>
>((self, onProgress, options = {}) => toStream(flow.progress(input(self), onProgress, options)))

/**
 * Limits the stream to `bytesPerSecond`, measured on Effect's `Clock`. Each chunk holds at most a tenth of a second's
 * worth of bytes.
 *
 * @category flow
 * @since 0.1.0
 */
export const throttle = /* @__PURE__ */ dualStream<
  (
    bytesPerSecond: Count
  ) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Uint8Array, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, bytesPerSecond: Count) => Stream.Stream<Uint8Array, E | IOException, R>
>((self, bytesPerSecond) => toStream(flow.throttle(input(self), bytesPerSecond)))

/**
 * Checks that the range `[offset, offset + length)` lies within `data`. Otherwise fails with an `IOException` whose
 * reason is `"BadArgument"`.
 *
 * @category checks
 * @since 0.1.0
 */
export const checkFromIndexSize = /* @__PURE__ */ dual<
  (offset: Count, length: Count) => (data: ArrayLike<unknown>) => Effect.Effect<void, IOException>,
  (data: ArrayLike<unknown>, offset: Count, length: Count) => Effect.Effect<void, IOException>
>(3, (data, offset, length) => attempt(() => void check.within("checkFromIndexSize", data.length, offset, length)))

/**
 * Checks that the range `[from, to)` lies within `data`. Otherwise fails with an `IOException` whose reason is
 * `"BadArgument"`.
 *
 * @category checks
 * @since 0.1.0
 */
export const checkFromToIndex = /* @__PURE__ */ dual<
  (from: Count, to: Count) => (data: ArrayLike<unknown>) => Effect.Effect<void, IOException>,
  (data: ArrayLike<unknown>, from: Count, to: Count) => Effect.Effect<void, IOException>
>(3, (data, from, to) => attempt(() => check.between("checkFromToIndex", data.length, from, to)))

/**
 * The default chunk size of `buffer`, and the maximum chunk size of `writeChunked`: 8,192.
 *
 * @category constants
 * @since 0.2.0
 */
export const DEFAULT_BUFFER_SIZE = javaBufferSize

/**
 * The byte of a carriage return.
 *
 * @category constants
 * @since 0.2.0
 */
export const CR = 13

/**
 * The byte of a line feed.
 *
 * @category constants
 * @since 0.2.0
 */
export const LF = 10

/**
 * The default `lineEnding`.
 *
 * @category constants
 * @since 0.2.0
 */
export const LINE_SEPARATOR_UNIX = "\n"

/**
 * The `lineEnding` of Windows.
 *
 * @category constants
 * @since 0.2.0
 */
export const LINE_SEPARATOR_WINDOWS = "\r\n"

/**
 * The line ending of the current platform: CRLF on Windows, and LF elsewhere.
 *
 * @category constants
 * @since 0.2.0
 */
export const LINE_SEPARATOR: string = globalThis.process?.platform === "win32" ? "\r\n" : "\n"
