/** Where to start in a log that is already there. */
import * as Effect from "effect/Effect"
import type { Charset, IOException } from "effect-ioutils"
import type { LineSettings, LineStart } from "#core/charsets"
import { read } from "#core/operators"
import { bufferSize } from "#core/pure"
import type { TextError } from "../../Files.js"
import type { OpenFile } from "../disk/openFile.js"
import { asTextFile, scanBackwards, type TextFile, trueSize } from "../lines/textFile.js"
import { inputAt } from "../read/readAhead.js"
import { bytesAt, tailSize } from "./checkpoint.js"

/**
 * How many of the NULs that `bytes` start with are a hole, as a writer leaves that keeps its offset after a truncation.
 * In a wide charset, the first character may start with some of its own.
 */
export const holeSize = (bytes: Uint8Array, charset: Charset.Charset | undefined, isAtStart: boolean): number => {
  const found = bytes.findIndex((byte) => byte !== 0)
  const count = found === -1 ? bytes.length : found
  const isWide = (count === 1 && bytes[2] === 0) || (count === 2 && bytes[2] === 0xfe)
  return charset === undefined && isAtStart && isWide ? 0 : count - (count % (charset?.newline?.lf.length ?? 1))
}

/** The text after any hole, and where that starts. */
const afterHole = Effect.fnUntraced(function* (file: OpenFile, settings: LineSettings) {
  let base = 0
  for (let size = tailSize, skipped = size; skipped === size; base += skipped) {
    size = Math.min(4 * size, bufferSize)
    skipped = holeSize(yield* bytesAt(file, base, base + size), settings.decoding.charset, base === 0)
  }
  return {
    base,
    text: yield* asTextFile({ path: file.path, at: (offset) => inputAt(file, base + offset) }, settings, true)
  }
})

const startAt = (text: TextFile, base: number, offset: number): Effect.Effect<LineStart, IOException> => {
  const { format, path } = text
  if (offset <= 0) return Effect.succeed({ origin: { path }, position: 0 })
  return Effect.map(read(text.at(Math.max(0, offset - format.width)), format.width), (last) => ({
    ...format.startAt(base + offset),
    isAfterCR: format.rules.splitsOnCR && format.isCRAt(last, 0)
  }))
}

/** After the line that ends at `offset`. */
export const startAfter = (
  file: OpenFile,
  settings: LineSettings,
  offset: number
): Effect.Effect<LineStart, TextError> =>
  Effect.flatMap(afterHole(file, settings), ({ base, text }) => startAt(text, base, offset - base))

/** Before the last `count` whole lines. A half-written line after them then comes out whole. */
export const startBeforeLast = (
  file: OpenFile,
  settings: LineSettings,
  count: number
): Effect.Effect<LineStart, TextError> =>
  Effect.gen(function* () {
    const { base, text } = yield* afterHole(file, settings)
    let passed = 0
    const boundary = yield* scanBackwards(text, yield* trueSize(text), () => passed++ === count)
    return yield* startAt(text, base, boundary?.start ?? 0)
  })
