/**
 * Detects the charset from the first bytes of an input. The results depend only on the bytes, never on chunk
 * boundaries.
 */
import { isAscii } from "#host"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import { dataView, joinBytes } from "../pure/memory.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { traitsOf } from "./traits.js"
import { utf16be, utf16le, utf32be, utf32le, utf8 } from "./unicode.js"

/** The `fallbackCharset` option. `pick` returns the charset to use instead of UTF-8, or `undefined` to keep UTF-8. */
export interface Fallback {
  readonly needsSample: boolean
  readonly pick: (sample: Uint8Array) => Charset | undefined
}

/** The decoding options, with their charsets loaded. */
export interface DecodeSettings {
  readonly charset: Charset | undefined
  readonly fallback: Fallback | undefined
  readonly onMalformed: OnMalformed
  readonly keepBom: boolean
  /** Whether NUL bytes and escape sequences are treated as evidence of UTF-16, of ISO-2022, or of a binary file. */
  readonly checksControlBytes: boolean
}

/** The result of charset detection. The charset can still change later, but only if `fallback` is set. */
export interface Detected {
  readonly charset: Charset
  readonly fallback: Fallback | undefined
  /**
   * How the charset was chosen. `"name"` means that the caller or the source named it. `"shape"` means that the input
   * starts with ASCII characters in 16-bit units.
   */
  readonly by: "name" | "bom" | "shape" | "default" | "fallback"
  /** Whether the decoder checks later bytes for signs of UTF-16 or ISO-2022 text. */
  readonly checksControlBytes: boolean
  /** The charset that the caller named. It is set only if the input's BOM belongs to a different charset. */
  readonly contradicted?: Charset | undefined
}

export const isAsciiText = (byte: number): boolean =>
  (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13

// UTF-32LE must be tested before UTF-16LE, because the UTF-16LE BOM is a prefix of the UTF-32LE BOM.
const boms: Signatures<Charset> = [
  [utf8, [0xef, 0xbb, 0xbf]],
  [utf32le, [0xff, 0xfe, 0, 0]],
  [utf32be, [0, 0, 0xfe, 0xff]],
  [utf16le, [0xff, 0xfe]],
  [utf16be, [0xfe, 0xff]]
]

const withoutBom: Signatures<Charset> = [
  [utf16le, [isAsciiText, 0, isAsciiText, 0]],
  [utf16be, [0, isAsciiText, 0, isAsciiText]]
]

export const agrees = (named: Charset, bomCharset: Charset): boolean => {
  const traits = traitsOf(named)
  return (
    traits !== undefined &&
    (traits.takesEitherOrder ? named.name.slice(0, 6) === bomCharset.name.slice(0, 6) : named.name === bomCharset.name)
  )
}

/**
 * Returns the charset whose BOM `head` starts with. Several BOMs may match: FF FE 00 00 starts with those of UTF-16LE
 * and UTF-32LE. A BOM that is compatible with `named`, the charset that the caller named, then wins.
 */
export const bomCharsetOf = (
  head: Uint8Array,
  isLast: boolean,
  named?: Charset
): Charset | undefined | typeof undecided =>
  findSignature(
    boms.filter(([bomCharset]) => named !== undefined && agrees(named, bomCharset)),
    head,
    isLast
  ) ?? findSignature(boms, head, isLast)

/** The number of bytes that are searched for evidence that an apparent UTF-16 or UTF-32 BOM is real. */
const evidenceSize = 256

/**
 * Checks whether an apparent UTF-16 or UTF-32 BOM is real, because the same bytes are letters in most code pages. The
 * BOM is confirmed if a character below U+0900 follows, such as a space or a line ending. The high byte of such a
 * character is a control code that does not occur in code-page text.
 */
const isConfirmedByText = (bomCharset: Charset, head: Uint8Array, isLast: boolean): boolean | typeof undecided => {
  const width = bomCharset.newline!.lf.length
  const view = dataView(head)
  for (let at = width; at + width <= Math.min(head.length, evidenceSize); at += width) {
    const unit = view[width === 2 ? "getUint16" : "getUint32"](at, bomCharset.name.endsWith("LE"))
    if (unit > 0 && unit < 0x900) return true
  }
  return isLast || head.length >= evidenceSize ? false : undecided
}

/**
 * Whether a BOM in the input is considered although the caller named a charset. It always is for Unicode charsets. It
 * is ignored for a custom charset, with `keepBom`, and for ISO-8859-1, which people use to read arbitrary bytes.
 */
const yieldsToBom = (named: Charset, keepBom: boolean): boolean =>
  traitsOf(named)?.family === "unicode" || (traitsOf(named) !== undefined && named.name !== "ISO-8859-1" && !keepBom)

/**
 * Chooses the charset from the options and the first bytes. Returns `undefined` if more bytes could change the answer.
 */
export const choose = (
  settings: DecodeSettings,
  declared: Charset | undefined,
  head: Uint8Array,
  isLast: boolean
): Detected | undefined => {
  const { charset: named, keepBom, onMalformed } = settings
  const given = named ?? declared
  const checksControlBytes = settings.checksControlBytes && given === undefined
  const chosen = (charset: Charset, by: Detected["by"]): Detected => ({
    charset,
    by,
    fallback:
      charset.name === "UTF-8" && traitsOf(charset) !== undefined && by !== "bom" ? settings.fallback : undefined,
    checksControlBytes: checksControlBytes && charset === utf8 && onMalformed === "fail"
  })
  const bomCharset = named === undefined || yieldsToBom(named, keepBom) ? bomCharsetOf(head, isLast, named) : undefined
  if (bomCharset === undecided) return undefined
  if (bomCharset !== undefined && named !== undefined && traitsOf(named)?.family === "unicode") {
    if (agrees(named, bomCharset)) return chosen(bomCharset, "name")
    return { ...chosen(bomCharset, "bom"), contradicted: onMalformed === "fail" ? named : undefined }
  }
  const wins =
    bomCharset !== undefined &&
    (named === undefined || bomCharset === utf8 || isConfirmedByText(bomCharset, head, isLast))
  const shaped = !wins && checksControlBytes ? findSignature(withoutBom, head, isLast) : undefined
  if (wins === undecided || shaped === undecided) return undefined
  if (wins) return chosen(bomCharset!, "bom")
  return shaped !== undefined
    ? chosen(shaped, "shape")
    : given !== undefined
      ? chosen(given, "name")
      : chosen(utf8, "default")
}

export const asciiLength = (bytes: Uint8Array): number =>
  isAscii(bytes) ? bytes.length : bytes.findIndex((byte) => byte > 0x7f)

/**
 * The maximum number of consecutive non-ASCII bytes that are tested for valid UTF-8. One character is not enough: many
 * two-byte characters of GBK or EUC-KR are valid UTF-8 by chance, but a run of them rarely is.
 */
export const maxRunLength = 32

/**
 * Whether the run of non-ASCII bytes at the start of `bytes` is valid UTF-8. Returns `undefined` if more bytes are
 * needed. If the input ends inside a character, the run counts as UTF-8 when two complete characters come before it.
 */
export const startsAsUtf8 = (bytes: Uint8Array, isLast: boolean): boolean | undefined => {
  const window = bytes.subarray(0, maxRunLength)
  const end = window.findIndex((byte) => byte < 0x80)
  const run = end === -1 ? window : window.subarray(0, end)
  const { byteCount, isMalformed, text } = utf8.decoder("fail")(run, end !== -1)
  if (isMalformed) return false
  if (end !== -1 || run.length === maxRunLength) return true
  return isLast ? byteCount === run.length || [...text].length >= 2 : undefined
}

/**
 * The sample for a charset detection function is at most 64 KiB. It has up to `sampleBefore` bytes, all ASCII, from
 * before the first run of invalid bytes, and up to `sampleAfter` bytes from the start of that run.
 */
export const sampleBefore = 4096
export const sampleAfter = 61_440

/**
 * Builds the sample for a charset detection function. If the sample must be truncated, it ends after a byte below 0x30
 * where possible. In charsets such as Shift_JIS and GBK, that byte is never part of a multi-byte character, so no
 * character is split.
 */
export const sampleOf = (before: Uint8Array, rest: Uint8Array): Uint8Array => {
  const after = rest.subarray(0, sampleAfter)
  const end = after.length < sampleAfter ? -1 : after.findLastIndex((byte) => byte < 0x30)
  return joinBytes([before.subarray(-sampleBefore), end < maxRunLength ? after : after.subarray(0, end + 1)])
}
