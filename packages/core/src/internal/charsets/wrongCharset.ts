/**
 * Text in another charset that would decode without an error. Each finding looks only at the bytes near it, so it is the
 * same under any chunking and from wherever a file is read.
 */
import { indexOf } from "#host"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { asciiLength, type Detected, isAsciiText, maxRunLength, startsAsUtf8 } from "./detect.js"
import { traitsOf } from "./traits.js"
import { utf16, utf8 } from "./unicode.js"

export interface Finding {
  readonly at: number
  /** `"undecided"` needs more bytes. */
  readonly kind: "undecided" | "NUL" | "UTF-16" | "UTF-16LE" | "ISO-2022-JP" | "ISO-2022-KR" | "UTF-8"
}

/** Some bytes, and what stands before them. */
export interface Passage {
  readonly bytes: Uint8Array
  readonly before: Uint8Array
  readonly isLast: boolean
}

const LF = 10

/** Before the start of what is known, there is a line end. */
const byteAt = ({ before, bytes }: Passage, at: number): number =>
  at >= 0 ? bytes[at] : (before[before.length + at] ?? LF)

const isLineEnd = (byte: number): boolean => byte === LF || byte === 13

const nul = /* @__PURE__ */ Uint8Array.of(0)

/** The high byte of a character below U+0900: a control, which no text has before a line end. */
export const isHighByte = (byte: number): boolean => byte <= 8

/** A line end between high bytes, or two ASCII characters in 16-bit units at the start of a line. */
const findUtf16 = (passage: Passage): Finding | undefined => {
  const { bytes, isLast } = passage
  for (let at = indexOf(bytes, nul); at !== -1; at = bytes.indexOf(0, at + 1)) {
    const previous = byteAt(passage, at - 1)
    if (previous === 0) continue
    if (at >= 2 && isLineEnd(previous) && bytes[at - 2] !== 0 && isHighByte(bytes[at - 2]))
      return { at: at - 2, kind: "UTF-16" }
    const patterns: Signatures<"UTF-16"> = [
      [
        "UTF-16",
        byteAt(passage, at - 2) !== 0 && isHighByte(byteAt(passage, at - 2)) ? [0, isLineEnd] : [0, isLineEnd, 0]
      ],
      ...(isLineEnd(previous) ? [["UTF-16", [0, isAsciiText, 0, isAsciiText]] as const] : []),
      ...(isAsciiText(previous) && isLineEnd(byteAt(passage, at - 2)) ? [["UTF-16", [0, isAsciiText, 0]] as const] : [])
    ]
    const kind = findSignature(patterns, bytes.subarray(at), isLast)
    if (kind !== undefined) return { at, kind: kind === undecided ? "undecided" : kind }
  }
  const at = bytes.length - (isLineEnd(bytes[bytes.length - 1]) ? 2 : 1)
  return !isLast && bytes[at] !== 0 && isHighByte(bytes[at]) ? { at, kind: "undecided" } : undefined
}

const ESC = 0x1b
const escape = /* @__PURE__ */ Uint8Array.of(ESC)

/** The escapes into a Japanese or Korean set. A terminal's are `ESC [`, `ESC ( B` and the like. */
const shifts: Signatures<Finding["kind"]> = [
  ["ISO-2022-JP", [ESC, 0x24, (byte) => byte === 0x40 || byte === 0x42]],
  ["ISO-2022-JP", [ESC, 0x24, 0x28, (byte) => byte === 0x44 || (byte >= 0x4f && byte <= 0x51)]],
  ["ISO-2022-JP", [ESC, 0x28, 0x49]],
  ["ISO-2022-KR", [ESC, 0x24, (byte) => byte === 0x28 || byte === 0x29, 0x43]]
]

const findShift = ({ bytes, isLast }: Passage): Finding | undefined => {
  for (let at = indexOf(bytes, escape); at !== -1; at = bytes.indexOf(ESC, at + 1)) {
    const kind = bytes[at + 1] === 0x5b ? undefined : findSignature(shifts, bytes.subarray(at), isLast)
    if (kind !== undefined) return { at, kind: kind === undecided ? "undecided" : kind }
  }
  return undefined
}

/** What can follow the last letter of a word. The second kind needs more of the word, and the last can join two words. */
const wordEnd = /^(\p{L}[\p{L}\p{M}]*)([’”“‘»«›‹…،؛؟]*)([\xa0®©™°¹²³†‡•·]*)([–—\xad]?)$/u

/** Whether a run, as its code page reads it, could be meant so between these two characters. */
const isPlausible = (previous: string, run: string, next: string): boolean => {
  if (/^[\u2500-\u25ff]+$/.test(run)) return true
  const [, letters, quotes, signs, dash] = wordEnd.exec(run) ?? []
  // No language has these before another letter with an accent, and most of UTF-8 for Western text looks so.
  if (letters === undefined || /[ÂÃ]./.test(letters)) return false
  const hasEnding = letters !== run
  const word = previous + letters + (hasEnding ? "" : next)
  if (/\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}/u.test(word)) return false
  const isInWord = /\p{L}/u.test(previous) || !/^[ÂÃ]/.test(letters)
  if (!isInWord && signs + dash !== "") return false
  return !hasEnding || !/\p{L}/u.test(next) || (isInWord && (dash !== "" || quotes === "’"))
}

/** A run of UTF-8 for characters of a code page, in a text that has turned out to be in that page. */
const findUtf8 = (passage: Passage, page: Charset): Finding | undefined => {
  const { bytes, isLast } = passage
  for (let at = asciiLength(bytes); at < bytes.length; at++) {
    if (
      bytes[at] < 0xc2 ||
      byteAt(passage, at - 1) > 0x7f ||
      ((bytes[at + 1] & 0xc0) !== 0x80 && at + 1 < bytes.length)
    )
      continue
    const isUtf8 = startsAsUtf8(bytes.subarray(at), isLast)
    if (isUtf8 === undefined) return { at, kind: "undecided" }
    if (!isUtf8) continue
    const window = bytes.subarray(at, at + maxRunLength)
    const end = window.findIndex((byte) => byte < 0x80)
    const { byteCount, text } = utf8.decoder("fail")(end === -1 ? window : window.subarray(0, end), false)
    const meant = text.replaceAll("\ufeff", "")
    if (page.encoder("fail")(meant, true).charCount < meant.length) continue
    const read = page.decoder("replace")(window.subarray(0, byteCount), true).text
    const [previous, next] = [byteAt(passage, at - 1), window[end] ?? LF].map((byte) => String.fromCharCode(byte))
    if (!isPlausible(previous, read, next)) return { at, kind: "UTF-8" }
  }
  return undefined
}

/** U+0A00 is no character, but it is what a little-endian line feed looks like when it is read as big-endian. */
const findSwappedLineFeed = ({ bytes }: Passage): Finding | undefined => {
  for (let at = bytes.indexOf(LF); at !== -1; at = bytes.indexOf(LF, at + 1))
    if (at % 2 === 0 && bytes[at + 1] === 0) return { at, kind: "UTF-16LE" }
  return undefined
}

/** A NUL before this offset means that undeclared input is not UTF-8 text. */
export const nulWindow = 1024

/** The first finding in a passage that starts at `position`. */
export const findWrongCharset = (
  passage: Passage,
  position: number,
  detected: Detected,
  onMalformed: OnMalformed
): Finding | undefined => {
  const { by, charset, checksControlBytes } = detected
  // A BOM would have replaced this charset with one that names its byte order.
  if (charset === utf16 && onMalformed === "fail") return findSwappedLineFeed(passage)
  const traits = by === "fallback" && onMalformed === "fail" ? traitsOf(charset) : undefined
  const isCodePage = traits?.family === "single-byte" && traits.isAsciiBased
  if (!checksControlBytes && !isCodePage) return undefined
  const earlyNul =
    checksControlBytes && by !== "bom" && position < nulWindow
      ? passage.bytes.subarray(0, nulWindow - position).indexOf(0)
      : -1
  const findings: Array<Finding | undefined> = [
    earlyNul === -1 ? undefined : { at: earlyNul, kind: "NUL" },
    checksControlBytes ? findUtf16(passage) : undefined,
    checksControlBytes ? findShift(passage) : undefined,
    isCodePage ? findUtf8(passage, charset) : undefined
  ]
  return findings.reduce((first, other) =>
    first === undefined || (other !== undefined && other.at < first.at) ? other : first
  )
}
