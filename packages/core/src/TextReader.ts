/**
 * Sequential parsing of text.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException, LimitExceededException } from "./Errors.js"
import * as source from "./internal/source.js"
import { text } from "./internal/sync/kind.js"
import { openTextReader } from "./internal/textReader.js"
import type { LineLimit } from "./Options.js"
import type { Reader } from "./Reader.js"

/**
 * A `Reader` of text. `E` is the error of its Stream.
 *
 * @category models
 * @since 0.1.0
 */
export interface TextReader<E = never> extends Reader<string, E> {
  /** Reads a line and its terminator. `None` at the end. */
  readonly readLine: (
    options?: LineLimit
  ) => Effect.Effect<Option.Option<string>, E | LimitExceededException | IOException>
}

/**
 * Starts a Stream and reads from it until the scope closes. For bytes, pass `IOUtils.decode(stream)`.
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
