/** The reads that only bytes have: into a buffer, numbers, strings and lines. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { ByteReader, NumberReads } from "../ByteReader.js"
import type { Charset } from "../Charset.js"
import type { CharacterCodingException, EOFException, LimitExceededException } from "../Errors.js"
import type { Count } from "../Options.js"
import { decodingPlan } from "./charsets/plan.js"
import { Cursor, more, type Step } from "./cursor.js"
import { type LineSettings, lineSettings } from "./decode.js"
import { checked } from "./effects.js"
import { atMost, exactly, makeReader, shortRead } from "./reader.js"
import type { Input } from "./source.js"
import { ByteBacklog } from "./sync/backlog.js"
import * as check from "./sync/check.js"
import { decodeWhole } from "./sync/decoder.js"
import { type Choice, choose } from "./sync/detect.js"
import { bytes } from "./sync/kind.js"
import { lineTooLong } from "./sync/lines.js"
import { holdsAt } from "./sync/memory.js"
import { findLineEnd, maxLineBytes, newlineOf } from "./sync/newline.js"
import { peekVarint, perFormat } from "./sync/numbers.js"

type ByteCursor<E> = Cursor<Uint8Array, E, ByteBacklog>

export const openByteCursor = <E, R>(
  input: Input<Uint8Array, E, R>
): Effect.Effect<ByteCursor<E>, never, R | Scope.Scope> =>
  Effect.flatMap(Effect.scope, (scope) => Cursor.open(input, new ByteBacklog(), scope))

/** Makes the steps of `readLine`. The charset that is detected at the start of the input holds for later lines. */
const lineSteps = <E>(cursor: ByteCursor<E>): ((settings: LineSettings) => Step<Option.Option<string>>) => {
  const { backlog } = cursor
  let detected: Charset | undefined

  const chooseCharset = ({ plan }: LineSettings): Choice | undefined => {
    if (cursor.position === 0) {
      const choice = choose(plan, backlog.view(0), cursor.hasEnded)
      detected = choice?.charset
      return choice
    }
    const isOpen = plan.charset === undefined || detected?.name.startsWith(plan.charset.name)
    return choose(
      { ...plan, charset: (isOpen ? detected : undefined) ?? plan.charset },
      backlog.view(backlog.length),
      true
    )
  }

  return (settings) => {
    let scannedTo = 0
    return () => {
      const choice = chooseCharset(settings)
      if (choice === undefined) return more
      const { position, origin } = cursor
      const newline = newlineOf("readLine", choice.charset, origin.path)
      const width = newline.lf.length
      const ahead = Math.max(0, scannedTo - position)
      const scanned = ahead - (ahead % width)
      const found = findLineEnd(backlog.view(scanned), newline)
      const byteCount = found === -1 ? backlog.length : scanned + found
      if (byteCount > maxLineBytes(settings.maxLineLength)) throw lineTooLong(settings.maxLineLength, origin.path)
      scannedTo = position + backlog.length - (backlog.length % width)
      if (found === -1 && !cursor.hasEnded) return more

      const held = backlog.view(0)
      const line = decodeWhole(choice, { subject: origin, position }, held.subarray(0, byteCount))
      if (line.length > settings.maxLineLength) throw lineTooLong(settings.maxLineLength, origin.path)
      cursor.drop(found === -1 ? byteCount : byteCount + width)
      if (holdsAt(held, newline.cr, byteCount)) cursor.dropNext(newline.lf)
      return found === -1 && line === "" ? Option.none() : Option.some(line)
    }
  }
}

export const makeByteReader = <E>(cursor: ByteCursor<E>): ByteReader<E> => {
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
        return Effect.flatMap(decodingPlan("readString", options), (plan) =>
          exactly<Uint8Array, E, string, CharacterCodingException>(cursor, byteCount, () => {
            const place = { subject: cursor.origin, position: cursor.position, mayHaveMark: true }
            // In a field of a binary format, NUL is padding and says nothing of the charset.
            const text = decodeWhole({ ...plan, heedsNul: false }, place, backlog.view(0).subarray(0, byteCount))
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
