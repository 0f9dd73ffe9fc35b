/** The methods of a `ByteReader` that return text. */
import * as Effect from "effect/Effect"
import type { Charset } from "../../CharsetTypes.js"
import type { CharacterCodingException } from "../../Errors.js"
import type { LineOptions, Unterminated } from "../../Options.js"
import type { ByteReader } from "../../Reader.js"
import { bomCharsetOf, chooseCharset, headSize, wideShapeOf } from "../charsets/choice.js"
import { decodeWhole } from "../charsets/decoder.js"
import { wideWithoutBom } from "../charsets/decodingErrors.js"
import { fallbackOf, withoutFallback } from "../charsets/fallback.js"
import { LineFormat } from "../charsets/lineFormat.js"
import { decodeSettings, lineSettings, plainLineSettings } from "../charsets/settings.js"
import type { LineSettings } from "../charsets/textMachines.js"
import { utf8 } from "../charsets/unicode.js"
import type { ByteBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import { undecided } from "../pure/signatures.js"
import { checked } from "../runtime/effects.js"
import { LineReader, type ReadLine } from "./lineReader.js"
import type { ReadCursor } from "./readCursor.js"
import { exactly } from "./reader.js"

export type ByteCursor<E> = ReadCursor<Uint8Array, E, ByteBacklog>

/** A field of a binary format has the named charset or UTF-8, and a BOM means nothing in it. */
export const readString =
  <E>(cursor: ByteCursor<E>): ByteReader<E>["readString"] =>
  (length, options = {}) =>
    checked(() => {
      const byteCount = check.count("readString", "length", length)
      const loading = Effect.zip(decodeSettings("readString", withoutFallback(options)), fallbackOf(options))
      return Effect.flatMap(loading, ([decoding, fallback]) =>
        exactly<Uint8Array, E, string, CharacterCodingException>(cursor, byteCount, () => {
          const charset = decoding.charset ?? fallback?.(cursor.backlog.peek(byteCount), false) ?? utf8
          const start = { origin: cursor.origin, position: cursor.position, charset }
          const text = decodeWhole({ ...decoding, keepBom: true }, start, cursor.backlog.view(0).subarray(0, byteCount))
          cursor.drop(byteCount)
          return text
        })
      )
    })

/** What a `readLine` at the start of the input has found, which applies to later lines too. */
interface TextStart {
  readonly head: Uint8Array
  readonly charset: Charset
}

export const readLine = <E>(cursor: ByteCursor<E>): ByteReader<E>["readLine"] => {
  const lines = new LineReader(cursor)
  let start: TextStart | undefined

  /** Returns the format of the line at the cursor, or `undefined` if that depends on more bytes. */
  const formatFor = (settings: LineSettings): LineFormat | undefined => {
    const { backlog, hasEnded, origin, position } = cursor
    const { decoding } = settings
    if (position === 0) {
      const head = backlog.peek(Math.min(headSize, backlog.length))
      const charset = chooseCharset(decoding, {}, head, hasEnded)
      if (charset === undefined) return undefined
      start = { head, charset }
      // The text that `take` and `rest` return later no longer starts with the BOM.
      if (bomCharsetOf(head) === charset) cursor.origin = { ...origin, declared: charset }
    }
    const bom = start !== undefined && bomCharsetOf(start.head) === start.charset ? start.head : noBytes
    const format = new LineFormat(settings, chooseCharset(decoding, { declared: start?.charset }, bom, true)!, origin)
    if (position > 1 || start?.charset !== utf8) return format
    // An empty first line comes before the first NUL, so it is returned at once and the next call checks the shape.
    const head = joinBytes([start.head.subarray(0, position), backlog.view(0).subarray(0, headSize - position)])
    const shape = position === 0 && format.findEnd(head) === 0 ? undefined : wideShapeOf(decoding, {}, head, hasEnded)
    if (shape === undefined || shape === undecided) return shape === undefined ? format : undefined
    throw wideWithoutBom(shape, { origin, position: head.indexOf(0), line: undefined })
  }

  const readWith = (settings: LineSettings): ReadLine<E> => {
    let later: LineFormat | undefined
    return lines.read(() => (cursor.position > 1 ? (later ??= formatFor(settings)) : formatFor(settings)))
  }
  const readPlainLine = readWith(plainLineSettings("readLine"))
  const read = (options?: LineOptions<Unterminated>): ReadLine<E> =>
    options === undefined ? readPlainLine : Effect.flatMap(lineSettings("readLine", options), readWith)
  // The cast removes `EOFException` unless `unterminated` can be "fail".
  return read as ByteReader<E>["readLine"]
}
