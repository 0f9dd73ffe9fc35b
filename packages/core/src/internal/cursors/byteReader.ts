/** The reads that only bytes have: into a buffer, numbers, strings and lines. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { Charset } from "../../CharsetTypes.js"
import type { CharacterCodingException, EOFException, IOException, LimitExceededException } from "../../Errors.js"
import type { Count } from "../../Options.js"
import type { ByteReader, NumberReads } from "../../Reader.js"
import { decodeWhole } from "../charsets/decoder.js"
import { choose, type DetectedSettings } from "../charsets/detect.js"
import { LineFormat } from "../charsets/lineFormat.js"
import { decodeSettings, lineSettings } from "../charsets/settings.js"
import type { LineSettings } from "../charsets/textMachines.js"
import type { Input } from "../ports/input.js"
import { ByteBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { bytes } from "../pure/kind.js"
import { peekVarint, perFormat } from "../pure/numbers.js"
import { checked } from "../runtime/effects.js"
import { scopedResource } from "../runtime/scope.js"
import { more, ReadCursor, type Step } from "./readCursor.js"
import { atMost, exactly, makeReader, shortRead } from "./reader.js"

type ByteCursor<E> = ReadCursor<Uint8Array, E, ByteBacklog>

/** Makes the steps of `readLine`. The charset that is detected at the start of the input holds for later lines. */
const lineSteps = <E>(cursor: ByteCursor<E>): ((settings: LineSettings) => Step<Option.Option<string>>) => {
  const { backlog } = cursor
  let detected: Charset | undefined

  const chooseCharset = ({ decoding }: LineSettings): DetectedSettings | undefined => {
    if (cursor.position === 0) {
      const atStart = choose(decoding, backlog.view(0), cursor.hasEnded)
      detected = atStart?.charset
      return atStart
    }
    const isOpen = decoding.charset === undefined || detected?.name.startsWith(decoding.charset.name)
    return choose(
      { ...decoding, charset: (isOpen ? detected : undefined) ?? decoding.charset },
      backlog.view(backlog.length),
      true
    )
  }

  return (settings) => {
    let scannedTo = 0
    return () => {
      const decoding = chooseCharset(settings)
      if (decoding === undefined) return more
      const { position } = cursor
      const format = new LineFormat({ ...settings, decoding }, cursor.origin)
      const { width } = format
      const ahead = Math.max(0, scannedTo - position)
      const scanned = ahead - (ahead % width)
      const found = format.findEnd(backlog.view(scanned))
      const byteCount = found === -1 ? backlog.length : scanned + found
      if (byteCount > format.maxLineBytes) throw format.tooLong()
      scannedTo = position + backlog.length - (backlog.length % width)
      if (found === -1 && !cursor.hasEnded) return more

      const held = backlog.view(0)
      const line = format.decodeLine(held.subarray(0, byteCount), position)
      cursor.drop(found === -1 ? byteCount : byteCount + width)
      if (format.isCRAt(held, byteCount)) cursor.dropNext(format.lf)
      return found === -1 && line === "" ? Option.none() : Option.some(line)
    }
  }
}

const makeByteReader = <E>(cursor: ByteCursor<E>): ByteReader<E> => {
  const { backlog } = cursor
  const lineStep = lineSteps(cursor)

  /** Checks a part of the caller's buffer, and gives its length with a way to fill it. */
  const region = (
    operation: string,
    buffer: Uint8Array,
    offset: Count = 0,
    length?: Count
  ): readonly [number, (count: number) => number] => {
    const start = check.count(operation, "offset", offset)
    const size = bytes.accept(operation, buffer).length
    const end = check.within(operation, size, start, length ?? Math.max(0, size - start))
    const fill = (count: number): number => {
      buffer.set(backlog.view(0).subarray(0, count), start)
      cursor.drop(count)
      return count
    }
    return [end - start, fill]
  }

  return {
    ...makeReader(cursor),

    ...perFormat<NumberReads<E>>("read", ({ get, size }) =>
      exactly(cursor, size, () => {
        const value = get(backlog.numbers, backlog.start)
        cursor.drop(size)
        return value
      })
    ),

    readInto: (buffer, offset, length) => checked(() => atMost(cursor, ...region("readInto", buffer, offset, length))),

    readFullyInto: (buffer, offset, length) =>
      checked(() => {
        const [count, fill] = region("readFullyInto", buffer, offset, length)
        return exactly(cursor, count, () => void fill(count))
      }),

    readVarint: cursor.read<number, EOFException>(() => {
      const varint = peekVarint(backlog, cursor.position, cursor.origin)
      if (varint === undefined && cursor.hasEnded) throw shortRead(cursor, "a whole varint", backlog.length + 1)
      if (varint === undefined) return more
      cursor.drop(varint.size)
      return varint.value
    }),

    readString: (length, options = {}) =>
      checked(() => {
        const byteCount = check.count("readString", "length", length)
        return Effect.flatMap(decodeSettings("readString", options), (decoding) =>
          exactly<Uint8Array, E, string, CharacterCodingException>(cursor, byteCount, () => {
            const start = { origin: cursor.origin, position: cursor.position, mayHaveMark: true }
            // In a field of a binary format, NUL is padding and says nothing of the charset.
            const text = decodeWhole({ ...decoding, heedsNul: false }, start, backlog.view(0).subarray(0, byteCount))
            cursor.drop(byteCount)
            return text
          })
        )
      }),

    readLine: (options = {}) =>
      Effect.flatMap(lineSettings("readLine", options), (settings) =>
        cursor.read<Option.Option<string>, CharacterCodingException | LimitExceededException>(lineStep(settings))
      )
  }
}

/** If the input cannot be opened, that is the failure of the first read. */
export const openByteReader = <E, R>(
  input: Input<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, never, R | Scope.Scope> =>
  Effect.flatMap(Effect.scope, (scope) => Effect.map(ReadCursor.open(input, new ByteBacklog(), scope), makeByteReader))

/** Waits for the input to open, and fails here if it cannot. */
export const openByteReaderNow = <E, R>(
  input: Input<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, E | IOException, R | Scope.Scope> =>
  scopedResource((scope) =>
    Effect.flatMap(ReadCursor.open(input, new ByteBacklog(), scope), (cursor) =>
      Effect.as(cursor.opened, makeByteReader(cursor))
    )
  )
