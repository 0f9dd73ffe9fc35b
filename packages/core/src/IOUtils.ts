/**
 * Reading, copying, comparing and writing Streams of bytes.
 *
 * Every function takes any Effect Stream or Sink, with its subject first or through `pipe`. No result depends on how
 * the input is cut into chunks, and whatever a call opens, it closes.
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
import { noBytes } from "./internal/pure/memory.js"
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
 * Reads `length` bytes, or fewer only at the end, then closes the stream.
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
 * Fails with `EOFException` if it ends first. Memory grows with the bytes that arrive, so `length` may come from
 * untrusted data. To go on reading afterwards, use a `ByteReader`.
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
 * Reads all of the stream into one array; with `size`, exactly that many bytes, as `readFully` does.
 *
 * Fails with `LimitExceededException` past `maxBytes`.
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
 * Reads all of the stream as text. Bytes that are not text in its charset fail with `CharacterCodingException`.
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
 * Reads all the lines of `lineIterator` into an array.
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
    options?: LineOptions<U> & ByteLimit & LinesLimit
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<
    Array<string>,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >,
  <E, R, U extends Unterminated = never>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: LineOptions<U> & ByteLimit & LinesLimit
  ) => Effect.Effect<
    Array<string>,
    E | CharacterCodingException | LimitExceededException | IOException | UnterminatedError<U>,
    R
  >
>((self, options = {}) => {
  const limited = decoding.withinMaxBytes("readLines", input(self), options)
  return decoding.collectLines(decoding.linesOfBytes("readLines", limited, options), options)
})

/**
 * The lines of the stream, without their terminators.
 *
 * A line ends at LF, CRLF or a lone CR, and is emitted as soon as that arrives. A last terminator adds no empty line.
 * The lines before a bad byte or an overlong line are delivered before the error.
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
 * Calls `onLine` for each line of `lineIterator`, and gives the count. It is the fastest way through a text.
 *
 * An Effect that `onLine` returns is run before the next line, and a Promise is awaited; any other value is ignored.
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
 * The lines of `lineIterator`, each with its number and the offset of its first byte, which is exact in every charset.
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
 * The stream as text, whole characters only. The text before a bad byte is delivered before the error.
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
    options?: Decoding
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Stream.Stream<string, E | CharacterCodingException | IOException, R>,
  <E, R>(
    self: Stream.Stream<Uint8Array, E, R>,
    options?: Decoding
  ) => Stream.Stream<string, E | CharacterCodingException | IOException, R>
>((self, options = {}) => toStream(decoding.decode("decode", input(self), options)))

/**
 * The bytes of a string, as a Stream.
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
 * Reads the stream to its end, and gives the number of bytes.
 *
 * @category reading
 * @since 0.1.0
 */
export const consume = <E, R>(self: Stream.Stream<Uint8Array, E, R>): Effect.Effect<number, E | IOException, R> =>
  collect.consume(input(self))

/**
 * Reads all of the stream and closes it, then gives a Stream that replays it from memory. For more than fits there,
 * use `Files.spool`.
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
 * What follows the first `length` bytes: nothing, if there are fewer. In a file it seeks.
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
 * The first `length` bytes, or all if there are fewer. Once it has them, it ends without asking for more. A
 * Stream of this library is opened even for 0, so a missing file or a short `skipFully` still fails.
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
 * Delivers up to `maxBytes` bytes, and fails with `LimitExceededException` if one more follows.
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
 * Regroups the stream in chunks of `size` bytes, 8,192 by default; only the last is shorter. A live source is held
 * until a chunk is full. No other call needs this: they all buffer for themselves.
 *
 * @category slicing
 * @since 0.1.0
 */
export const buffer = /* @__PURE__ */ dualStream<
  (size?: Count) => <E, R>(self: Stream.Stream<Uint8Array, E, R>) => Stream.Stream<Bytes, E | IOException, R>,
  <E, R>(self: Stream.Stream<Uint8Array, E, R>, size?: Count) => Stream.Stream<Bytes, E | IOException, R>
>((self, size = javaBufferSize) => ownBytes(items.buffer(input(self), size)))

/**
 * What stands between the delimiters. A last delimiter adds no empty item. A string delimiter stands for its UTF-8.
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
 * Cuts the stream into items by your own rule, in a plain loop.
 *
 * Bytes that are left at the end are `EOFException`, a `length` that is not from 1 to `bytes.length` is `BadArgument`,
 * and one past `maxLength` is `LimitExceededException`. The splitter sees an item from its start each time more arrives.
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
 * Parses records of `size` bytes in a plain loop: `parse` finds one at `offset` in `view`, and may keep the view.
 *
 * An end inside a record is `EOFException`.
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
 * The bodies of length-prefixed frames.
 *
 * An end inside a frame is `EOFException`. A length past `maxLength` is refused before its body is read.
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
 * The inverse of `frames`: each element, an empty one too, becomes a frame. One that is too long for the prefix is a
 * `BadArgument`.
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
 * Copies the stream, or a range of it, into a Sink, closes both, and gives the number of bytes copied.
 *
 * An `offset` past the end is `EOFException`; a `length` past the end gives a smaller count. A source that cannot be
 * opened leaves the destination untouched. A Sink that finishes before the input does is `Closed`.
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
 * The same as `copyLarge`: the count is always exact.
 *
 * @category writing
 * @since 0.1.0
 */
export const copy: typeof copyLarge = copyLarge

/**
 * Writes bytes or a string into a Sink, and closes it. `null` and `undefined` write nothing.
 *
 * @example
 * ```ts
 * yield* IOUtils.write("saved", Files.sink("state.txt", { atomic: true }))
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
  typeof data === "string"
    ? writeString(data, output(sink), options)
    : copying.writeValue(data ?? noBytes, output(sink))
)

/**
 * Like `write`, in chunks of at most 8,192 bytes.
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
>((data, sink) => copying.write(fromValue(bytes, data ?? noBytes), output(sink), javaBufferSize))

/**
 * Writes each line and its ending into a Sink, and closes it. `null` and `undefined` are blank lines. No charset gets a
 * byte-order mark unless `bom`, or a name such as `"utf-8-sig"`, asks for it, and then only one.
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
>((lines, sink, options = {}) => writeEncodedLines(lines ?? [], output(sink), options))

/**
 * A Sink that collects its input into one array. Fails with `LimitExceededException` past `maxBytes`.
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
 * Whether two streams hold the same bytes. It stops at the first difference.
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
 * The offset of the first byte that differs, or `None`. If one stream is the start of the other, that is its length.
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
 * Whether two streams hold the same lines, however those end, in constant memory. `a` equals `a\n`, which differs
 * from `a\n\n`.
 *
 * @category comparing
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = /* @__PURE__ */ dualStreams<
  <E2, R2>(
    that: Stream.Stream<Uint8Array, E2, R2>,
    options?: Decoding
  ) => <E, R>(
    self: Stream.Stream<Uint8Array, E, R>
  ) => Effect.Effect<boolean, E | E2 | CharacterCodingException | IOException, R | R2>,
  <E, R, E2, R2>(
    self: Stream.Stream<Uint8Array, E, R>,
    that: Stream.Stream<Uint8Array, E2, R2>,
    options?: Decoding
  ) => Effect.Effect<boolean, E | E2 | CharacterCodingException | IOException, R | R2>
>((self, that, options = {}) =>
  compare.contentEqualsIgnoreEOL(
    decoding.decode("contentEqualsIgnoreEOL", input(self), options),
    decoding.decode("contentEqualsIgnoreEOL", input(that), options),
    !options.keepBom
  )
)

/**
 * The stream unchanged, with each chunk written to `sink` before it is passed on. The Sink finishes when the stream
 * ends; if the stream fails or is left early, it does not, so an atomic file keeps its old content.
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
 * The stream unchanged, failing at its end with `ChecksumMismatch` unless it has the checksum. An atomic Sink then
 * commits nothing. A consumer that stops early has verified nothing.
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
 * The stream unchanged, with reports: at the first chunk, then at most one each `interval`, and one at a clean end.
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
 * The stream at no more than `bytesPerSecond`, on Effect's `Clock`, in chunks of at most a tenth of a second's worth.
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
 * Fails with `BadArgument` unless `[offset, offset + length)` lies within `data`.
 *
 * @category checks
 * @since 0.1.0
 */
export const checkFromIndexSize = /* @__PURE__ */ dual<
  (offset: Count, length: Count) => (data: ArrayLike<unknown>) => Effect.Effect<void, IOException>,
  (data: ArrayLike<unknown>, offset: Count, length: Count) => Effect.Effect<void, IOException>
>(3, (data, offset, length) => attempt(() => void check.within("checkFromIndexSize", data.length, offset, length)))

/**
 * Fails with `BadArgument` unless `[from, to)` lies within `data`.
 *
 * @category checks
 * @since 0.1.0
 */
export const checkFromToIndex = /* @__PURE__ */ dual<
  (from: Count, to: Count) => (data: ArrayLike<unknown>) => Effect.Effect<void, IOException>,
  (data: ArrayLike<unknown>, from: Count, to: Count) => Effect.Effect<void, IOException>
>(3, (data, from, to) => attempt(() => check.between("checkFromToIndex", data.length, from, to)))

/**
 * The size of the chunks of `buffer` and `writeChunked`.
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
 * The `lineEnding` of this system.
 *
 * @category constants
 * @since 0.2.0
 */
export const LINE_SEPARATOR: string = globalThis.process?.platform === "win32" ? "\r\n" : "\n"
