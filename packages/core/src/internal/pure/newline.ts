/** Line ends in bytes that are not yet decoded. Offsets count from a character boundary. */
import type { Charset, Newline } from "../../CharsetTypes.js"
import { IOException } from "../../Errors.js"
import { holdsAt } from "./memory.js"

/** No charset with a `newline` takes more bytes than this for one UTF-16 code unit. */
const maxBytesPerCodeUnit = 4

/** A line of more bytes than this, with room for a BOM and a terminator, is longer than `maxLineLength`. */
export const maxLineBytes = (maxLineLength: number): number => (maxLineLength + 3) * maxBytesPerCodeUnit

export const newlineOf = (operation: string, charset: Charset, path: string | undefined): Newline => {
  if (charset.newline !== undefined) return charset.newline
  throw new IOException({
    reason: "UnsupportedCharset",
    operation,
    path,
    message:
      `${operation}: lines of ${charset.name} cannot be read backwards or from the middle, because its bytes depend ` +
      "on those before them. Read it from the start, with lineIterator or a TextReader."
  })
}

export const isLFAt = (bytes: Uint8Array, { lf, otherLf }: Newline, at: number): boolean =>
  holdsAt(bytes, lf, at) || (otherLf !== undefined && holdsAt(bytes, otherLf, at))

const isLineEndAt = (bytes: Uint8Array, newline: Newline, takesCR: boolean, at: number): boolean =>
  isLFAt(bytes, newline, at) || (takesCR && holdsAt(bytes, newline.cr, at))

/** The offset of the first LF, or CR if that counts, from `from` on; or -1. */
export const findLineEnd = (bytes: Uint8Array, newline: Newline, takesCR: boolean, from: number = 0): number => {
  const width = newline.lf.length
  for (let at = from; at + width <= bytes.length; at += width) if (isLineEndAt(bytes, newline, takesCR, at)) return at
  return -1
}

/** The offset of the last one that is whole before `end`, or -1. */
export const findLastLineEnd = (bytes: Uint8Array, newline: Newline, takesCR: boolean, end: number): number => {
  const width = newline.lf.length
  for (let at = end - (end % width) - width; at >= 0; at -= width)
    if (isLineEndAt(bytes, newline, takesCR, at)) return at
  return -1
}
