/** Finds line endings in bytes that have not been decoded. The bytes must start at a character boundary. */
import type { Charset, Newline } from "../../CharsetTypes.js"
import { IOException } from "../../Errors.js"
import { holdsAt } from "./memory.js"

/** The maximum number of bytes per UTF-16 code unit in any charset that defines `newline`. */
const maxBytesPerCodeUnit = 4

/** Returns a byte count above which a line certainly exceeds `maxLineLength`. The 3 allows for a BOM and a CRLF. */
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

/** Returns the offset of the first LF at or after `from`, or -1. If `takesCR` is true, a CR also matches. */
export const findLineEnd = (bytes: Uint8Array, newline: Newline, takesCR: boolean, from: number = 0): number => {
  const width = newline.lf.length
  if (width === 1 && newline.otherLf === undefined) {
    const lf = newline.lf[0]
    const cr = takesCR ? newline.cr[0] : lf
    for (let at = from; at < bytes.length; at++) if (bytes[at] === lf || bytes[at] === cr) return at
    return -1
  }
  for (let at = from; at + width <= bytes.length; at += width) if (isLineEndAt(bytes, newline, takesCR, at)) return at
  return -1
}

/**
 * Returns the offset of the last LF that lies entirely before `end`, or -1. If `takesCR` is true, a CR also matches.
 */
export const findLastLineEnd = (bytes: Uint8Array, newline: Newline, takesCR: boolean, end: number): number => {
  const width = newline.lf.length
  for (let at = end - (end % width) - width; at >= 0; at -= width)
    if (isLineEndAt(bytes, newline, takesCR, at)) return at
  return -1
}
