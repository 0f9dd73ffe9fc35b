/** Finds the position at which to start reading an existing log. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { LineSettings, LineStart } from "#core/charsets"
import { read } from "#core/operators"
import { bufferSize } from "#core/pure"
import type { TextError } from "../../Files.js"
import type { OpenFile } from "../disk/openFile.js"
import { asTextFile, scanBackwards, type TextFile, trueSize } from "../lines/textFile.js"
import { inputAt } from "../read/readAhead.js"
import { bytesAt, tailSize } from "./checkpoint.js"
import { holeSize } from "./nuls.js"

/**
 * Skips the NUL bytes at the start of a file. Returns `base`, the offset at which the text begins, and `text`, a view
 * of the file whose offsets count from `base`.
 */
const afterHole = Effect.fnUntraced(function* (file: OpenFile, settings: LineSettings) {
  let base = 0
  for (let size = tailSize, skipped = size; skipped === size; base += skipped) {
    size = Math.min(4 * size, bufferSize)
    skipped = holeSize(yield* bytesAt(file, base, base + size), settings.decoding.charset, base === 0)
  }
  const at: TextFile["at"] = (offset) => inputAt(file, base + offset)
  return { base, text: yield* asTextFile({ path: file.path, at }, settings) }
})

const startAt = (text: TextFile, base: number, offset: number): Effect.Effect<LineStart, IOException> => {
  const { format, path } = text
  if (offset <= 0) return Effect.succeed({ origin: { path }, position: 0 })
  const { width } = format
  return Effect.map(read(text.at(Math.max(0, offset - width)), 3 * width), (around) => {
    // After a line that was delivered without its ending, an ending that has arrived since is not an empty line.
    const lacksEnding = format.findEnd(around) !== 0
    const skipped = lacksEnding && format.isCRLFAt(around, width) ? width : 0
    return { ...format.startAt(base + offset + skipped), isAfterCR: lacksEnding || format.isCRAt(around, 0) }
  })
}

/** Returns the position and decoder state for resuming after the line that ends at `offset`. */
export const startAfter = (
  file: OpenFile,
  settings: LineSettings,
  offset: number
): Effect.Effect<LineStart, TextError> =>
  Effect.flatMap(afterHole(file, settings), ({ base, text }) => startAt(text, base, offset - base))

/**
 * Returns the position and decoder state for starting at the last `count` complete lines of a file. An unfinished line
 * at the end is not counted, and is read from its beginning, so it is emitted whole once it is complete.
 */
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
