/**
 * Sequential, buffered writing of text.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { IOException } from "./Errors.js"
import { text } from "./internal/sync/kind.js"
import * as target from "./internal/target.js"
import { openPipe, openTextWriter } from "./internal/writer.js"
import type { Line, LineEnding, WriterOptions } from "./Options.js"
import type { Writer } from "./Writer.js"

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

/**
 * Starts a Sink and writes to it until the writer or the scope closes. For a Sink of bytes, pass
 * `Text.encodingSink(sink)`.
 *
 * @example
 * ```ts
 * const writer = yield* TextWriter.fromSink(Text.stringSink())
 * yield* writer.write("total: ")
 * yield* writer.writeLine(3)
 * yield* writer.close // => "total: 3\n"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromSink = <Z, E, R>(
  sink: Sink.Sink<Z, string, unknown, E, R>,
  options: WriterOptions = {}
): Effect.Effect<TextWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  openTextWriter(target.fromSink(text, sink), options)

/**
 * A writer, and a Stream of what it flushes, as `ByteWriter.pipe` gives for bytes.
 *
 * @category constructors
 * @since 0.1.0
 */
export const pipe = (
  options: WriterOptions = {}
): Effect.Effect<
  { readonly writer: TextWriter<never, void>; readonly stream: Stream.Stream<string, IOException> },
  IOException,
  Scope.Scope
> => openPipe(text, openTextWriter<void, never, never>, options)
