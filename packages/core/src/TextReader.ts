/**
 * Sequential parsing of text.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { openTextReader } from "./internal/cursors/textReader.js"
import * as source from "./internal/ports/input.js"
import { text } from "./internal/pure/kind.js"
import type { TextReader } from "./Reader.js"

export type { TextReader } from "./Reader.js"

/**
 * Starts a Stream of text and returns a reader over it. The reader can be used until the scope closes. To read a Stream
 * of bytes as text, pass `IOUtils.decode(stream)`.
 *
 * @example
 * ```ts
 * const reader = yield* TextReader.fromStream(Stream.make("Host: exa", "mple.org\r\n"))
 * yield* reader.readUntil(": ") // => "Host"
 * yield* reader.readLine() // => Option.some("example.org")
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromStream = <E, R>(
  stream: Stream.Stream<string, E, R>
): Effect.Effect<TextReader<E>, never, R | Scope.Scope> => openTextReader(source.fromStream(text, stream))
