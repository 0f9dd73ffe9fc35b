/** The writers of bytes and of text. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import type { WriterOptions } from "../../Options.js"
import type { ByteWriter, NumberWrites, TextWriter, Writer } from "../../Writer.js"
import type { Output } from "../ports/output.js"
import { ByteBacklog, TextBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { lineEndingOf, terminated } from "../pure/joinLines.js"
import type { Piece } from "../pure/kind.js"
import { perFormat, putNumber, putVarint } from "../pure/numbers.js"
import { checked } from "../runtime/effects.js"
import { StringEncoder } from "./stringEncoder.js"
import { WriteCursor } from "./writeCursor.js"

const common = <A extends Piece, Z, E>(cursor: WriteCursor<A, Z, E>): Writer<A, E, Z> => ({
  write: (piece) => cursor.write(piece),
  flush: cursor.flush,
  close: cursor.close
})

type ByteCursor<Z, E> = WriteCursor<Uint8Array, Z, E, ByteBacklog>

/**
 * Builds a `ByteWriter`. `readHead` reads the first bytes of the file being appended to, and runs only if text is
 * written.
 */
const byteWriter = <Z, E>(
  cursor: ByteCursor<Z, E>,
  readHead: Effect.Effect<Uint8Array | undefined, IOException> | undefined
): ByteWriter<E, Z> => {
  const strings = new StringEncoder(cursor, readHead)
  return {
    ...common(cursor),
    ...perFormat<NumberWrites<E>>(
      "write",
      (format, name) => (value: number | bigint) =>
        cursor.put(() => {
          format.check(name, value)
          putNumber(cursor.backlog, format, value)
          strings.noteNumberWritten()
        })
    ),
    writeVarint: (value) =>
      cursor.put(() => {
        putVarint(cursor.backlog, check.count("writeVarint", "the value", value))
        strings.noteNumberWritten()
      }),
    writeString: (value, encoding = {}) => strings.write("writeString", value, encoding),
    writeLine: (line, lineOptions = {}) =>
      checked(() => strings.write("writeLine", terminated(line, lineEndingOf("writeLine", lineOptions)), lineOptions))
  }
}

const openBytes = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<readonly [ByteWriter<E, Z>, ByteCursor<Z, E>], E | IOException, R | Scope.Scope> =>
  Effect.zipWith(
    WriteCursor.open(output, () => new ByteBacklog(), options),
    Effect.context<R>(),
    (cursor, context) => [byteWriter(cursor, output.head && Effect.provide(output.head, context)), cursor]
  )

export const openByteWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<ByteWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(openBytes(output, options), ([writer]) => writer)

/**
 * Opens a `ByteWriter` with an extra `sync` Effect, which flushes and then waits until the data is on durable storage.
 */
export const openSyncingWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<
  ByteWriter<E, Z> & { readonly sync: Effect.Effect<void, E | IOException> },
  E | IOException,
  R | Scope.Scope
> => Effect.map(openBytes(output, options), ([writer, { sync }]) => ({ ...writer, sync }))

export const openTextWriter = <Z, E, R>(
  output: Output<string, Z, E, R>,
  options: WriterOptions
): Effect.Effect<TextWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(
    WriteCursor.open(output, () => new TextBacklog(), options),
    (cursor) => ({
      ...common(cursor),
      writeLine: (line, lineOptions = {}) =>
        checked(() => cursor.write(terminated(line, lineEndingOf("writeLine", lineOptions))))
    })
  )
