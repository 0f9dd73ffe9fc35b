/** A text file that is read from somewhere other than its start, by finding line ends among its bytes. */
import * as Effect from "effect/Effect"
import { type CharacterCodingException, IOException, type LimitExceededException } from "effect-ioutils"
import type { LineFormat, LineSettings } from "#core/charsets"
import { detectLineFormat, lengthOf, read } from "#core/operators"
import { blockSize } from "#core/pure"
import type { OpenFile } from "../disk/openFile.js"
import { inputAt } from "../read/readAhead.js"

export interface TextFile extends OpenFile {
  /** As reading from the start would detect it. */
  readonly format: LineFormat
}

export const asTextFile = (
  file: OpenFile,
  settings: LineSettings
): Effect.Effect<TextFile, CharacterCodingException | IOException> =>
  Effect.map(detectLineFormat(inputAt(file, 0), settings), (format) => ({ ...file, format }))

/** Where reading ends, whatever size the file reports. */
export const trueSize = (file: OpenFile): Effect.Effect<number, IOException> => lengthOf(inputAt(file, 0))

/** The offset of the first line that begins at `offset` or later. If none begins before `most`, some offset past that. */
export const nextLineStart = Effect.fnUntraced(function* (file: TextFile, offset: number, most: number) {
  if (offset === 0 || offset === Infinity) return offset
  const { format } = file
  const { width } = format
  // From the unit before: a line begins here if one ends there. Each read overlaps the next, to show a whole CRLF.
  for (let at = Math.ceil(offset / width) * width - width; at < most; at += blockSize) {
    const block = yield* read(inputAt(file, at), blockSize + width)
    const found = format.findEnd(block.subarray(0, blockSize))
    if (found !== -1) return at + found + (format.isCRLFAt(block, found) ? 2 * width : width)
    if (block.length <= blockSize) break
  }
  return most
})

export interface Window {
  readonly start: number
  readonly bytes: Uint8Array
}

/** The bytes before `end`, from the start of the file or from far enough back to show a whole line end. */
export const windowBefore = (
  file: TextFile,
  end: number
): Effect.Effect<Window, LimitExceededException | IOException> =>
  Effect.gen(function* () {
    const { format, path } = file
    const { width } = format
    for (let size = blockSize; ; size *= 2) {
      const start = Math.max(0, end - (end % width) - size)
      const held = yield* read(inputAt(file, start), end - start)
      if (held.length < end - start) {
        const message = `${path} shrank while it was being read backwards. Read it again.`
        return yield* new IOException({ reason: "ResourceChanged", operation: "read", path, message })
      }
      if (start === 0 || format.findLastEnd(held) >= width) return { start, bytes: held }
      if (size > format.maxLineBytes) return yield* format.tooLong()
    }
  })
