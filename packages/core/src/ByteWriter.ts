/**
 * Sequential, buffered writing of bytes.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { IOException } from "./Errors.js"
import { openPipe } from "./internal/cursors/pipedWriter.js"
import { openByteWriter } from "./internal/cursors/writer.js"
import * as target from "./internal/ports/sink.js"
import { bytes } from "./internal/pure/kind.js"
import type { WriterOptions } from "./Options.js"
import type { ByteWriter } from "./Writer.js"

export type { ByteWriter, NumberWrites } from "./Writer.js"

/**
 * Starts a Sink and returns a buffered writer to it. The writer can be used until it is closed or the scope closes.
 *
 * To receive a failure of the final flush as a typed error, run the writer's `close` or use `Closeable.scoped`.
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
 * Creates an in-memory pipe: a writer, and a Stream that emits the bytes that the writer flushes. A flush waits while
 * more than `bufferSize` bytes are unread.
 *
 * The Stream can be run only once, and ends when the writer closes. If the Stream's consumer stops early, the next
 * flush fails. If the writer's scope fails or is interrupted, the Stream fails. Both failures are an `IOException` with
 * reason `"Closed"`.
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
