/** The writers of bytes and of text. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding, WriterOptions } from "../../Options.js"
import type { ByteWriter, NumberWrites, TextWriter, Writer } from "../../Writer.js"
import { encodeWhole } from "../charsets/encoder.js"
import { encodeSettings } from "../charsets/settings.js"
import type { Output } from "../ports/output.js"
import { ByteBacklog, TextBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { lineEndingOf, terminated } from "../pure/joinLines.js"
import { type Piece, text } from "../pure/kind.js"
import { perFormat, putNumber, putVarint } from "../pure/numbers.js"
import { checked, raise } from "../runtime/effects.js"
import { WriteCursor } from "./writeCursor.js"

const common = <A extends Piece, Z, E>(cursor: WriteCursor<A, Z, E>): Writer<A, E, Z> => ({
  write: (piece) => cursor.write(piece),
  flush: cursor.flush,
  close: cursor.close
})

export const openByteWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<ByteWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(
    WriteCursor.open(output, () => new ByteBacklog(), options),
    (cursor) => {
      const writeText = (
        operation: string,
        value: string,
        encoding: Encoding
      ): Effect.Effect<void, E | CharacterCodingException | IOException> =>
        Effect.flatMap(
          encodeSettings(operation, encoding, false),
          (settings): Effect.Effect<void, E | CharacterCodingException | IOException> => {
            try {
              return cursor.write(encodeWhole(settings, text.accept(operation, value)))
            } catch (thrown) {
              return raise<E | CharacterCodingException>(thrown)
            }
          }
        )
      return {
        ...common(cursor),
        ...perFormat<NumberWrites<E>>(
          "write",
          (format, name) => (value: number | bigint) =>
            cursor.put(() => {
              format.check(name, value)
              putNumber(cursor.backlog, format, value)
            })
        ),
        writeVarint: (value) =>
          cursor.put(() => putVarint(cursor.backlog, check.count("writeVarint", "the value", value))),
        writeString: (value, encoding = {}) => writeText("writeString", value, encoding),
        writeLine: (line, lineOptions = {}) =>
          checked(() => writeText("writeLine", terminated(line, lineEndingOf("writeLine", lineOptions)), lineOptions))
      }
    }
  )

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
