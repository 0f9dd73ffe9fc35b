/**
 * NULs that are not text. A file gets runs of them from a power cut, from a writer that keeps its offset after a
 * truncation, and on NFS, where a file can grow before its data arrives.
 */
import * as Effect from "effect/Effect"
import type { Charset, IOException } from "effect-ioutils"
import { choose, type LineSettings } from "#core/charsets"
import { blockSize } from "#core/pure"
import type { OpenFile } from "../disk/openFile.js"
import { bytesAt } from "./checkpoint.js"

const isData = (byte: number): boolean => byte !== 0

/** The bytes in one code unit. */
export const widthOf = (charset: Charset.Charset | undefined): number => charset?.newline?.lf.length ?? 1

/** How many NULs `bytes` start with, in whole code units. In a wide charset, the next character may have some of its own. */
export const holeSize = (bytes: Uint8Array, charset: Charset.Charset | undefined, isAtStart: boolean): number => {
  const found = bytes.findIndex(isData)
  const count = found === -1 ? bytes.length : found
  const isWide = (count === 1 && bytes[2] === 0) || (count === 2 && bytes[2] === 0xfe)
  return charset === undefined && isAtStart && isWide ? 0 : count - (count % widthOf(charset))
}

/** The charset that the first bytes of a text suggest. */
export const charsetAtStart = (head: Uint8Array, { decoding }: LineSettings): Charset.Charset =>
  choose(decoding, undefined, head, true)!.charset

/** How much of `bytes` is left without the NUL code units at the end. `position` is the offset of the first byte. */
export const lengthBeforeNuls = (bytes: Uint8Array, position: number, width: number): number => {
  const end = position + bytes.findLastIndex(isData) + 1
  return Math.min(bytes.length, Math.ceil(end / width) * width - position)
}

/** The index of the first NUL code unit that follows a line end, from `from` on, or -1. `bytes` start at `position`. */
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

/** The offset of the first byte from `position` on that is not NUL, or the end of the file if there is none. */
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
