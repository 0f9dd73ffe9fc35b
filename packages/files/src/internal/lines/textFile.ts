/** A text file that is read from somewhere other than its start, by finding line ends among its bytes. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type CharacterCodingException, IOException } from "effect-ioutils"
import type { LineFormat, LineSettings, Window } from "#core/charsets"
import { detectLineFormat, lengthOf, read } from "#core/operators"
import { blockSize } from "#core/pure"
import type { Path } from "../../Files.js"
import { type DiskOf, openSeekable, startCall } from "../disk/openFile.js"
import { asReading } from "../sameFile/reading.js"
import { type Seekable, seekableFile } from "../read/seekable.js"

export interface TextFile<E = never> extends Seekable<E> {
  /** As reading from the start would detect it. */
  readonly format: LineFormat
}

export const asTextFile = <E>(
  file: Seekable<E>,
  settings: LineSettings,
  isLive: boolean = false
): Effect.Effect<TextFile<E>, E | CharacterCodingException | IOException> =>
  Effect.map(detectLineFormat(file.at(0), settings, isLive), (format) => ({ ...file, format }))

/** Opens a file that counts as being read until the scope closes. */
export const openForLines = <R>(
  disk: DiskOf<R>,
  scope: Scope.Scope,
  name: string,
  path: Path
): Effect.Effect<Seekable<never>, IOException, R> =>
  Effect.flatMap(startCall(disk, scope, name, path), (call) =>
    Effect.map(asReading(scope, openSeekable(call, scope)), ({ file }) => seekableFile(file))
  )

/** Where reading ends, whatever size the file reports. */
export const trueSize = (file: Seekable<never>): Effect.Effect<number, IOException> => lengthOf(file.at(0))

/** The offset of the first line that begins at `offset` or later. If none begins before `most`, some offset past that. */
export const nextLineStart = Effect.fnUntraced(function* <E>(file: TextFile<E>, offset: number, most: number) {
  if (offset === 0 || offset === Infinity) return offset
  const { format } = file
  const { width } = format
  // From the unit before: a line begins here if one ends there. Each read overlaps the next, to show a whole CRLF.
  for (let at = Math.ceil(offset / width) * width - width; at < most; at += blockSize) {
    const block = yield* read(file.at(at), blockSize + width)
    const found = format.findEnd(block.subarray(0, blockSize))
    if (found !== -1) return at + found + (format.isCRLFAt(block, found) ? 2 * width : width)
    if (block.length <= blockSize) break
  }
  return most
})

/** A line end needs this much before it in a window: it may be the second half of a CRLF, or part of one in UTF-16. */
export const lookBehind = ({ width }: LineFormat): number => 2 * width

/** The bytes from `start` to `end`, which the file is known to have had. */
export const windowAt = (file: TextFile, start: number, end: number): Effect.Effect<Window, IOException> =>
  Effect.flatMap(read(file.at(start), end - start), (bytes) => {
    if (bytes.length === end - start) return Effect.succeed({ start, bytes })
    const message = `${file.path} shrank while it was being read backwards. Read it again.`
    return Effect.fail(new IOException({ reason: "ResourceChanged", operation: "read", path: file.path, message }))
  })

/**
 * The bytes up to `to`, from the start of the file or from far enough back to show a whole line end before `end`. It
 * gives `undefined` if the line before `end` is too long.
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
      if (size > format.maxLineBytes + lookBehind(format) + format.width) return undefined
    }
  })

/** Where a line begins, and where the text of the line before it ends. */
export interface LineBoundary {
  readonly start: number
  readonly previousEnd: number
}

/** The line boundaries before `end`, last first, in constant memory. It stops after `onBoundary` gives true. */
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
