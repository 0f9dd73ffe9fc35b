/**
 * Handles NUL bytes in a log that are not part of its text. A run of such NULs is called a hole. A hole can come from a
 * power cut, from a writer that keeps its offset after the file is truncated, or from NFS, where a file can grow before
 * its data arrives.
 */
import * as Effect from "effect/Effect"
import type { Charset, IOException } from "effect-ioutils"
import { chooseCharset, type LineSettings } from "#core/charsets"
import { blockSize, noBytes } from "#core/pure"
import type { OpenFile } from "../disk/openFile.js"
import { bytesAt, tailSize } from "./checkpoint.js"

const isData = (byte: number): boolean => byte !== 0

/** Returns the number of bytes in one code unit of `charset`, or 1 if the charset is unknown. */
export const widthOf = (charset: Charset.Charset | undefined): number => charset?.newline?.lf.length ?? 1

/**
 * Returns the number of NUL bytes at the start of `bytes`, rounded down to whole code units. The rounding is needed
 * because a UTF-16 or UTF-32 character may itself begin with zero bytes. At the start of a file whose charset is
 * unknown, returns 0 if the bytes look like big-endian UTF-16 or UTF-32.
 */
export const holeSize = (bytes: Uint8Array, charset: Charset.Charset | undefined, isAtStart: boolean): number => {
  const found = bytes.findIndex(isData)
  const count = found === -1 ? bytes.length : found
  const isWide =
    (count === 1 && bytes[2] === 0) || (count === 2 && bytes[2] === 0xfe) || (count === 3 && bytes[4] === 0)
  return charset === undefined && isAtStart && isWide ? 0 : count - (count % widthOf(charset))
}

/** Returns the charset of a text that starts with `head`. */
export const charsetAtStart = (head: Uint8Array, { decoding }: LineSettings): Charset.Charset =>
  chooseCharset(decoding, {}, head, true)!

/**
 * Returns the length of `bytes` without its trailing NUL code units. `position` is the file offset of `bytes[0]`, and
 * `width` is the number of bytes in a code unit.
 */
export const lengthBeforeNuls = (bytes: Uint8Array, position: number, width: number): number => {
  const end = position + bytes.findLastIndex(isData) + 1
  return Math.min(bytes.length, Math.ceil(end / width) * width - position)
}

/**
 * Returns the index of the first NUL code unit that directly follows a CR or LF, searching from the index `from`.
 * Returns -1 if there is none. `position` is the file offset of `bytes[0]`.
 */
export const findNulAtLineStart = (
  bytes: Uint8Array,
  position: number,
  from: number,
  { newline }: Charset.Charset
): number => {
  const { cr, lf } = newline ?? { cr: Uint8Array.of(13), lf: Uint8Array.of(10) }
  const width = lf.length
  const isUnitAt = (unit: ArrayLike<number>, at: number): boolean =>
    lf.every((_, i) => bytes[at + i] === (unit[i] ?? 0))
  for (let at = bytes.indexOf(0, from); at !== -1; at = bytes.indexOf(0, at + 1)) {
    if ((position + at) % width === 0 && isUnitAt([], at) && (isUnitAt(lf, at - width) || isUnitAt(cr, at - width)))
      return at
  }
  return -1
}

/**
 * Scans a file from `position` for a byte that is not NUL. If there is such a byte, `end` is its offset and `hasData`
 * is true. Otherwise, `end` is the end of the file.
 */
export const scanNuls: (
  file: OpenFile,
  position: number
) => Effect.Effect<{ readonly end: number; readonly hasData: boolean }, IOException> = Effect.fnUntraced(
  function* (file, position) {
    for (let at = position; ; at += blockSize) {
      const block = yield* bytesAt({ ...file, byteCounter: { bytes: 0 } }, at, at + blockSize)
      const found = block.findIndex(isData)
      if (found !== -1 || block.length < blockSize)
        return { end: at + (found === -1 ? block.length : found), hasData: found !== -1 }
    }
  }
)

/** The first bytes of a file after any leading NULs, and their offset. They are empty if the file has no other bytes. */
export interface Head {
  readonly bytes: Uint8Array
  readonly at: number
}

export const headOf: (file: OpenFile) => Effect.Effect<Head, IOException> = Effect.fnUntraced(function* (file) {
  const uncounted = { ...file, byteCounter: { bytes: 0 } }
  const first = yield* bytesAt(uncounted, 0, tailSize)
  if (first[0] !== 0) return { bytes: first, at: 0 }
  for (;;) {
    const { end, hasData } = yield* scanNuls(file, 0)
    if (!hasData) return { bytes: noBytes, at: 0 }
    // The file may have been truncated since the scan. A head of NULs would then match any later version of it.
    const bytes = yield* bytesAt(uncounted, end, end + tailSize)
    if (bytes[0]) return { bytes, at: end }
  }
})
