/** Helpers for reading a text file from the middle or backwards. They find line terminators in the undecoded bytes. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type CharacterCodingException, IOException } from "effect-ioutils"
import type { LineFormat, LineSettings } from "#core/charsets"
import { lengthOf, lineFormatOf, read } from "#core/operators"
import { blockSize } from "#core/pure"
import type { Path } from "../../Files.js"
import { type DiskOf, openSeekable, startCall } from "../disk/openFile.js"
import { startReading } from "../disk/register.js"
import { type Seekable, seekableFile } from "../read/seekable.js"

/** A range of a text's bytes that starts at a character boundary. `start` is the offset of `bytes[0]`. */
export interface Window {
  readonly start: number
  readonly bytes: Uint8Array
}

export interface TextFile<E = never> extends Seekable<E> {
  /** The charset and line rules of the file, which its first bytes and the options fix. */
  readonly format: LineFormat
}

export const asTextFile = <E>(
  file: Seekable<E>,
  settings: LineSettings
): Effect.Effect<TextFile<E>, E | CharacterCodingException | IOException> =>
  Effect.map(lineFormatOf(file.at(0), settings), (format) => ({ ...file, format }))

/**
 * Opens a file for reading at offsets. Until the scope closes, the file is registered as being read, so that a write
 * which would corrupt the read can be refused.
 */
export const openForLines = <R>(
  disk: DiskOf<R>,
  scope: Scope.Scope,
  name: string,
  path: Path
): Effect.Effect<Seekable<never>, IOException, R> =>
  Effect.flatMap(startCall(disk, scope, name, path), (call) =>
    Effect.flatMap(openSeekable(call, scope), (opened) =>
      Effect.map(startReading(scope, opened), ({ file }) => seekableFile(file))
    )
  )

/** Returns the number of bytes that can actually be read from the file, which may differ from its reported size. */
export const trueSize = (file: Seekable<never>): Effect.Effect<number, IOException> => lengthOf(file.at(0))

/**
 * Returns the offset of the first line that begins at or after `offset`. The search stops at the offset `most`. If no
 * line begins before `most`, the result is `most` or greater.
 */
export const nextLineStart = Effect.fnUntraced(function* <E>(file: TextFile<E>, offset: number, most: number) {
  if (offset === 0 || offset === Infinity) return offset
  const { format } = file
  const { width } = format
  // Start one code unit before `offset`, because a line begins at `offset` if a terminator ends there. Each block
  // overlaps the next, so that a CRLF on the boundary is seen whole.
  for (let at = Math.ceil(offset / width) * width - width; at < most; at += blockSize) {
    const block = yield* read(file.at(at), blockSize + width)
    const found = format.findEnd(block.subarray(0, blockSize))
    if (found !== -1) return at + found + (format.isCRLFAt(block, found) ? 2 * width : width)
    if (block.length <= blockSize) break
  }
  return most
})

/**
 * The number of bytes that must have been read before a line terminator in order to tell where the terminator starts.
 * The terminator that was found may be the LF of a CRLF, and in UTF-16 the CR and the LF each take two bytes.
 */
export const lookBehind = ({ width }: LineFormat): number => 2 * width

/**
 * Reads the bytes from `start` to `end`. The file was at least `end` bytes long earlier, so a short result means that
 * the file has shrunk, and this function fails with `ResourceChanged`.
 */
const windowAt = (file: TextFile, start: number, end: number): Effect.Effect<Window, IOException> =>
  Effect.flatMap(read(file.at(start), end - start), (bytes) => {
    if (bytes.length === end - start) return Effect.succeed({ start, bytes })
    const message = `${file.path} shrank while it was being read backwards. Read it again.`
    return Effect.fail(new IOException({ reason: "ResourceChanged", operation: "read", path: file.path, message }))
  })

/**
 * Reads a window of bytes that contains the whole line whose text ends at `end`. The window ends at `to`. It starts
 * either at the start of the file, or early enough to include the terminator of the previous line. Returns `undefined`
 * if the line is too long.
 */
export const windowBefore = (
  file: TextFile,
  end: number,
  to: number = end
): Effect.Effect<Window | undefined, IOException> =>
  Effect.gen(function* () {
    const { format } = file
    for (let size = blockSize; ; size *= 2) {
      const window = yield* windowAt(file, Math.max(0, end - (end % format.width) - size), to)
      const { bytes, start } = window
      if (start === 0 || format.findLastEnd(bytes, end - start) >= lookBehind(format)) return window
      if (size > format.maxLineSize + lookBehind(format) + format.width) return undefined
    }
  })

/** Where a line begins, and where the text of the line before it ends. */
export interface LineBoundary {
  readonly start: number
  readonly previousEnd: number
}

/**
 * Calls `onBoundary` for each line boundary before the offset `end`, from last to first, using constant memory. Returns
 * the first boundary for which `onBoundary` returns true, or `undefined` if the scan reaches the start of the file.
 */
export const scanBackwards = (
  file: TextFile,
  end: number,
  onBoundary: (boundary: LineBoundary) => boolean
): Effect.Effect<LineBoundary | undefined, IOException> =>
  Effect.gen(function* () {
    const { format } = file
    const { width } = format
    for (let limit = end; ;) {
      const { bytes, start } = yield* windowAt(file, Math.max(0, limit - (limit % width) - blockSize), limit)
      const least = start === 0 ? 0 : lookBehind(format)
      for (let found; (found = format.findLastEnd(bytes, limit - start)) >= least;) {
        limit = start + (format.isCRLFAt(bytes, found - width) ? found - width : found)
        const boundary = { start: start + found + width, previousEnd: limit }
        if (onBoundary(boundary)) return boundary
      }
      if (start === 0) return undefined
      limit = Math.min(limit, start + least)
    }
  })
