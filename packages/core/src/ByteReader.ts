/**
 * Sequential parsing of bytes. A Stream starts from the beginning each time it is run, whereas a reader remembers its
 * position between reads.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { openByteReader } from "./internal/cursors/byteReader.js"
import * as source from "./internal/ports/input.js"
import { bytes } from "./internal/pure/kind.js"
import type { ByteReader } from "./Reader.js"

export type { ByteReader, NumberReads } from "./Reader.js"

/**
 * Starts a Stream and returns a reader over it. The reader can be used until the scope closes.
 *
 * If the Stream fails, the bytes that arrived before the failure can still be read. A read that times out loses no
 * data, unlike a pull from `Stream.toPull`.
 *
 * @example
 * ```ts
 * const reader = yield* ByteReader.fromStream(Stream.make(Uint8Array.of(0, 2, 104), Uint8Array.of(105)))
 * const size = yield* reader.readUint16BE
 * yield* reader.readString(size) // => "hi"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const fromStream = <E, R>(
  stream: Stream.Stream<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, never, R | Scope.Scope> => openByteReader(source.fromStream(bytes, stream))
