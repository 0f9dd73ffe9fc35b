/**
 * Detects text that is in the wrong charset but would decode without an error, such as UTF-16 read as UTF-8. Each check
 * looks only at nearby bytes, so the result does not depend on chunk boundaries or on the offset where reading began.
 */
import { indexOf } from "#host"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { asciiLength, type Detected, isAsciiText, maxRunLength, startsAsUtf8 } from "./detect.js"
import { traitsOf } from "./traits.js"
import { utf16, utf8 } from "./unicode.js"

export interface Finding {
  readonly at: number
  /** What was found at index `at`. `"undecided"` means that more bytes are needed to tell. */
  readonly kind: "undecided" | "NUL" | "UTF-16" | "UTF-16LE" | "ISO-2022-JP" | "ISO-2022-KR" | "UTF-8"
}

/** The bytes to check, together with the bytes that came just before them in the input. */
export interface Passage {
  readonly bytes: Uint8Array
  readonly before: Uint8Array
  readonly isLast: boolean
}

const LF = 10

/**
 * Returns the byte at an index. A negative index reads from `before`. Anything earlier than that is treated as an LF.
 */
const byteAt = ({ before, bytes }: Passage, at: number): number =>
  at >= 0 ? bytes[at] : (before[before.length + at] ?? LF)

const isLineEnd = (byte: number): boolean => byte === LF || byte === 13

const nul = /* @__PURE__ */ Uint8Array.of(0)

/**
 * Whether a byte could be the high byte of a UTF-16 code unit below U+0900. In 8-bit text, these values are control
 * codes that do not occur before a line ending.
 */
export const isHighByte = (byte: number): boolean => byte <= 8

/**
 * Finds evidence of UTF-16 in text that is being read as UTF-8. The evidence is either a CR or LF between two UTF-16
 * high bytes, or two ASCII characters in 16-bit units at the start of a line.
 */
const findUtf16 = (passage: Passage): Finding | undefined => {
  const { bytes, isLast } = passage
  for (let at = indexOf(bytes, nul); at !== -1; at = bytes.indexOf(0, at + 1)) {
    const previous = byteAt(passage, at - 1)
    if (previous === 0) continue
    if (at >= 2 && isLineEnd(previous) && bytes[at - 2] !== 0 && isHighByte(bytes[at - 2]))
      return { at: at - 2, kind: "UTF-16" }
    const followsFirstCharacter = isAsciiText(previous) && !isLineEnd(previous) && isLineEnd(byteAt(passage, at - 2))
    const patterns: Signatures<"UTF-16"> = [
      [
        "UTF-16",
        byteAt(passage, at - 2) !== 0 && isHighByte(byteAt(passage, at - 2)) ? [0, isLineEnd] : [0, isLineEnd, 0]
      ],
      ...(isLineEnd(previous) ? [["UTF-16", [0, isAsciiText, 0, isAsciiText]] as const] : []),
      ...(followsFirstCharacter ? [["UTF-16", [0, isAsciiText, 0]] as const] : [])
    ]
    const kind = findSignature(patterns, bytes.subarray(at), isLast)
    if (kind !== undefined) return { at, kind: kind === undecided ? "undecided" : kind }
  }
  const at = bytes.length - (isLineEnd(bytes[bytes.length - 1]) ? 2 : 1)
  return !isLast && bytes[at] !== 0 && isHighByte(bytes[at]) ? { at, kind: "undecided" } : undefined
}

const ESC = 0x1b
const escape = /* @__PURE__ */ Uint8Array.of(ESC)

/**
 * The ISO-2022 escape sequences that switch to a Japanese or Korean character set. Terminal escape sequences, such as
 * `ESC [` and `ESC ( B`, do not match.
 */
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

/**
 * Matches letters followed by the punctuation that can end a word. The groups are: letters; quotation marks and similar
 * punctuation; signs such as ®, which are plausible only after a real word; and a dash, which can join two words.
 */
const wordEnd = /^(\p{L}[\p{L}\p{M}]*)([’”“‘»«›‹…،؛؟]*)([\xa0®©™°¹²³†‡•·]*)([–—\xad]?)$/u

/**
 * Whether `run`, a run of non-ASCII characters decoded with a code page, is plausible as real text between the
 * characters `previous` and `next`. If it is not, the run is probably misread UTF-8.
 */
const isPlausible = (previous: string, run: string, next: string): boolean => {
  if (/^[\u2500-\u25ff]+$/.test(run)) return true
  const [, letters, quotes, signs, dash] = wordEnd.exec(run) ?? []
  // No language puts Â or Ã before another accented letter, but most misread Western UTF-8 looks like that.
  if (letters === undefined || /[ÂÃ]./.test(letters)) return false
  const hasEnding = letters !== run
  const word = previous + letters + (hasEnding ? "" : next)
  if (/\p{Ll}\p{Lu}|\p{Lu}{2}\p{Ll}/u.test(word)) return false
  const isInWord = /\p{L}/u.test(previous) || !/^[ÂÃ]/.test(letters)
  if (!isInWord && signs + dash !== "") return false
  return !hasEnding || !/\p{L}/u.test(next) || (isInWord && (dash !== "" || quotes === "’"))
}

/**
 * Finds UTF-8 inside a text that is being decoded with the fallback code page `page`. A run of bytes counts if it is
 * valid UTF-8 for characters that the page has, and is implausible as text in the page itself.
 */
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

/** Finds a little-endian LF in text that is being read as UTF-16BE. It would decode to U+0A00, which is unassigned. */
const findSwappedLineFeed = ({ bytes }: Passage): Finding | undefined => {
  for (let at = bytes.indexOf(LF); at !== -1; at = bytes.indexOf(LF, at + 1))
    if (at % 2 === 0 && bytes[at + 1] === 0) return { at, kind: "UTF-16LE" }
  return undefined
}

/**
 * If the input has no declared charset and no BOM, a NUL within this many bytes of its start means it is not UTF-8
 * text.
 */
export const nulWindow = 1024

/** Returns the earliest evidence of a wrong charset in a passage. `position` is the passage's offset in the input. */
export const findWrongCharset = (
  passage: Passage,
  position: number,
  detected: Detected,
  onMalformed: OnMalformed
): Finding | undefined => {
  const { by, charset, checksControlBytes } = detected
  // The charset is still plain `UTF-16` only if there was no BOM, so big-endian is a guess that needs checking.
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
