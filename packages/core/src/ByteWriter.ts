/**
 * Sequential, buffered writing of bytes.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, IOException } from "./Errors.js"
import { bytes } from "./internal/sync/kind.js"
import * as target from "./internal/target.js"
import { openByteWriter, openPipe } from "./internal/writer.js"
import type { BigNumberFormat, Count, Encoding, Line, LineEnding, NumberFormat, WriterOptions } from "./Options.js"
import type { Writer } from "./Writer.js"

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
  /** Encodes one whole string. No charset gets a byte-order mark unless `bom` asks for it. */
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
 * Starts a Sink and writes to it until the writer or the scope closes. Use `Closeable.scoped`, or run `close`, to get
 * a failure of the last flush as a typed error.
 *
 * @example
 * ```ts
 * const writer = yield* ByteWriter.fromSink(IOUtils.byteArraySink())
 * yield* writer.writeUint16BE(2)
 * yield* writer.writeString("hi")
 * yield* writer.close // => Uint8Array.of(0, 2, 104, 105)
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromSink = <Z, E, R>(
  sink: Sink.Sink<Z, Uint8Array, unknown, E, R>,
  options: WriterOptions = {}
): Effect.Effect<ByteWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  openByteWriter(target.fromSink(bytes, sink), options)

/**
 * A writer, and a Stream of what it flushes. A flush waits while more than `bufferSize` is unread.
 *
 * The Stream runs once, and ends when the writer closes. If either side gives up, the other fails with `Closed`.
 *
 * @example
 * ```ts
 * const { stream, writer } = yield* ByteWriter.pipe()
 * const produce = Effect.andThen(writer.writeLine("hello"), writer.close)
 * const [, lines] = yield* Effect.all([produce, IOUtils.readLines(stream)], { concurrency: 2 })
 * lines // => ["hello"]
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const pipe = (
  options: WriterOptions = {}
): Effect.Effect<
  { readonly writer: ByteWriter<never, void>; readonly stream: Stream.Stream<Uint8Array, IOException> },
  IOException,
  Scope.Scope
> => openPipe(bytes, openByteWriter<void, never, never>, options)
