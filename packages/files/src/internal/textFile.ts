/** A text file that is read from somewhere other than its start, by finding line ends among its bytes. */
import * as Effect from "effect/Effect"
import { type CharacterCodingException, type Charset, IOException, type LimitExceededException } from "effect-ioutils"
import { read } from "#core/collect"
import { detect, type LineSettings } from "#core/decode"
import { attempt } from "#core/effects"
import { advance } from "#core/slice"
import { withSource } from "#core/source"
import { blockSize } from "#core/sync/defaults"
import type { Choice } from "#core/sync/detect"
import { bytes } from "#core/sync/kind"
import { lineTooLong } from "#core/sync/lines"
import { findLastLineEnd, findLineEnd, isCRLFAt, maxLineBytes, newlineOf } from "#core/sync/newline"
import type { OpenFile } from "./file.js"
import { inputAt } from "./source.js"

export interface TextFile extends OpenFile {
  /** As reading from the start would detect it. */
  readonly choice: Choice
  readonly newline: Charset.Newline
  readonly maxLineLength: number
}

export const asTextFile = (
  operation: string,
  file: OpenFile,
  { maxLineLength, plan }: LineSettings
): Effect.Effect<TextFile, CharacterCodingException | IOException> =>
  Effect.flatMap(
    withSource(inputAt(file, 0), { borrows: true }, (source) => detect(source, plan)),
    (choice) =>
      attempt(() => ({ ...file, choice, maxLineLength, newline: newlineOf(operation, choice.charset, file.path) }))
  )

/** Where reading ends, whatever size the file reports. */
export const trueSize = (file: OpenFile): Effect.Effect<number, IOException> =>
  withSource(inputAt(file, 0), { borrows: true }, (source) =>
    Effect.map(advance(bytes, source, Number.MAX_SAFE_INTEGER), ([size]) => size)
  )

/** The offset of the first line that begins at `offset` or later. If none begins before `most`, some offset past that. */
export const nextLineStart = Effect.fnUntraced(function* (file: TextFile, offset: number, most: number) {
  if (offset === 0 || offset === Infinity) return offset
  const { newline } = file
  const width = newline.lf.length
  // From the unit before: a line begins here if one ends there. Each read overlaps the next, to show a whole CRLF.
  for (let at = Math.ceil(offset / width) * width - width; at < most; at += blockSize) {
    const block = yield* read(inputAt(file, at), blockSize + width)
    const found = findLineEnd(block.subarray(0, blockSize), newline)
    if (found !== -1) return at + found + (isCRLFAt(block, newline, found) ? 2 * width : width)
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
    const { maxLineLength, newline, path } = file
    const width = newline.lf.length
    for (let size = blockSize; ; size *= 2) {
      const start = Math.max(0, end - (end % width) - size)
      const held = yield* read(inputAt(file, start), end - start)
      if (held.length < end - start) {
        const message = `${path} shrank while it was being read backwards. Read it again.`
        return yield* new IOException({ reason: "ResourceChanged", operation: "read", path, message })
      }
      if (start === 0 || findLastLineEnd(held, newline, held.length) >= width) return { start, bytes: held }
      if (size > maxLineBytes(maxLineLength)) return yield* lineTooLong(maxLineLength, path)
    }
  })
