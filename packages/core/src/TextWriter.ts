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
import { openPipe } from "./internal/cursors/pipedWriter.js"
import { openTextWriter } from "./internal/cursors/writer.js"
import * as target from "./internal/ports/sink.js"
import { text } from "./internal/pure/kind.js"
import type { WriterOptions } from "./Options.js"
import type { TextWriter } from "./Writer.js"

export type { TextWriter } from "./Writer.js"

/**
 * Starts a Sink of text and returns a buffered writer to it. The writer can be used until it is closed or the scope
 * closes. To write text to a Sink of bytes, pass `Text.encodingSink(sink)`.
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
 * Creates an in-memory pipe: a writer, and a Stream that emits the text that the writer flushes. This is the text
 * version of `ByteWriter.pipe`.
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
