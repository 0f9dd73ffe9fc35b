/** The writers of bytes and of text. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding, WriterOptions } from "../../Options.js"
import type { ByteWriter, NumberWrites, TextWriter, Writer } from "../../Writer.js"
import { type EncodeSettings, encodeWhole } from "../charsets/encoder.js"
import { appendSettings, encodeSettings } from "../charsets/settings.js"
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

type ByteCursor<Z, E> = WriteCursor<Uint8Array, Z, E, ByteBacklog>

/** `readHead` gives the `head` of the output. It is run only if text is written. */
const byteWriter = <Z, E>(
  cursor: ByteCursor<Z, E>,
  readHead: Effect.Effect<Uint8Array | undefined, IOException> | undefined
): ByteWriter<E, Z> => {
  type Written = Effect.Effect<void, E | CharacterCodingException | IOException>
  let knownHead = readHead
  /** A file of numbers is no text, whatever it starts with. */
  let isBinary = false
  const put = (
    operation: string,
    value: string,
    asked: EncodeSettings,
    head: Uint8Array | undefined,
    bom: boolean | undefined
  ): Written => {
    try {
      const { isUntouched } = cursor
      const [settings, mark] =
        head === undefined
          ? [isUntouched || bom ? asked : { ...asked, mark: "never" as const }]
          : appendSettings(asked, head)
      const encoded = encodeWhole(settings, text.accept(operation, value))
      const isMarking = mark !== undefined && isUntouched && head?.length === 0
      if (isMarking) cursor.feed.mark = mark
      if (readHead !== undefined && !isBinary) knownHead = Effect.succeed(isMarking ? mark : head)
      return cursor.write(encoded)
    } catch (thrown) {
      return raise<E | CharacterCodingException>(thrown)
    }
  }
  const writeText = (operation: string, value: string, encoding: Encoding): Written =>
    Effect.flatMap(encodeSettings(operation, encoding, false), (settings) =>
      knownHead === undefined || isBinary
        ? put(operation, value, settings, undefined, encoding.bom)
        : Effect.flatMap(knownHead, (head) => put(operation, value, settings, head, encoding.bom))
    )
  return {
    ...common(cursor),
    ...perFormat<NumberWrites<E>>(
      "write",
      (format, name) => (value: number | bigint) =>
        cursor.put(() => {
          format.check(name, value)
          putNumber(cursor.backlog, format, value)
          isBinary = true
        })
    ),
    writeVarint: (value) =>
      cursor.put(() => {
        putVarint(cursor.backlog, check.count("writeVarint", "the value", value))
        isBinary = true
      }),
    writeString: (value, encoding = {}) => writeText("writeString", value, encoding),
    writeLine: (line, lineOptions = {}) =>
      checked(() => writeText("writeLine", terminated(line, lineEndingOf("writeLine", lineOptions)), lineOptions))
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

/** A `ByteWriter` that has the `sync` of its output. */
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
