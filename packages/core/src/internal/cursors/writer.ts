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
import { withMark } from "../runtime/effectMarks.js"
import { checked, raise } from "../runtime/effects.js"
import { WriteCursor } from "./writeCursor.js"

/** By a writer's `write`, which is the one member that a wrapper of it is sure to keep. */
const cursors = /* @__PURE__ */ new WeakMap<object, Pick<WriteCursor<Piece, unknown, unknown>, "feed" | "vet">>()

const common = <A extends Piece, Z, E>(cursor: WriteCursor<A, Z, E>): Writer<A, E, Z> => {
  const write: Writer<A, E, Z>["write"] = (piece) => cursor.write(piece)
  cursors.set(write, cursor)
  return { write, flush: cursor.flush, close: cursor.close }
}

/** Runs `copy` as the input of a writer. `touch` reads nothing from its source, so that it can be refused first. */
export const feeding = <A, E>(
  { write }: Pick<Writer<never, unknown>, "write">,
  touch: Effect.Effect<unknown, E>,
  copy: Effect.Effect<A, E>
): Effect.Effect<A, E | IOException> => {
  const cursor = cursors.get(write)
  return cursor === undefined ? copy : withMark(cursor.feed, Effect.andThen(Effect.andThen(touch, cursor.vet), copy))
}

const byteWriter = <Z, E>(cursor: WriteCursor<Uint8Array, Z, E, ByteBacklog>): ByteWriter<E, Z> => {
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
    writeVarint: (value) => cursor.put(() => putVarint(cursor.backlog, check.count("writeVarint", "the value", value))),
    writeString: (value, encoding = {}) => writeText("writeString", value, encoding),
    writeLine: (line, lineOptions = {}) =>
      checked(() => writeText("writeLine", terminated(line, lineEndingOf("writeLine", lineOptions)), lineOptions))
  }
}

export const openByteWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<ByteWriter<E, Z>, E | IOException, R | Scope.Scope> =>
  Effect.map(
    WriteCursor.open(output, () => new ByteBacklog(), options),
    byteWriter
  )

/** A `ByteWriter` that has the `sync` of its output. */
export const openSyncingWriter = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: WriterOptions
): Effect.Effect<
  ByteWriter<E, Z> & { readonly sync: Effect.Effect<void, E | IOException> },
  E | IOException,
  R | Scope.Scope
> =>
  Effect.map(
    WriteCursor.open(output, () => new ByteBacklog(), options),
    (cursor) => ({ ...byteWriter(cursor), sync: cursor.sync })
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
