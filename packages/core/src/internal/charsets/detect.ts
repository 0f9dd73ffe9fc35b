/** Which charset some bytes are in. Each answer depends on the bytes alone, never on how they were cut. */
import { isAscii } from "#host"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { utf16, utf16be, utf16le, utf32, utf32be, utf32le, utf8 } from "./unicode.js"

/** The decoding options, with their charsets loaded. */
export interface DecodeSettings {
  readonly charset: Charset | undefined
  /** What the source says of itself, such as a Content-Type. A mark overrules it. */
  readonly declared?: Charset | undefined
  readonly fallback: Charset | undefined
  readonly onMalformed: OnMalformed
  readonly keepBom: boolean
  /** Whether NUL bytes are evidence: of UTF-16, or else of a file that is not text. */
  readonly heedsNul: boolean
  /** Whether the text is decoded only to settle the charset, so that malformed bytes do not matter. */
  readonly isProbe?: boolean
}

/** Settings whose charset is known, though `fallback` may still replace it. */
export interface DetectedSettings extends DecodeSettings {
  readonly charset: Charset
}

export const isAsciiText = (byte: number): boolean =>
  (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13

// UTF-32LE stands before UTF-16LE, whose mark starts its own.
const marks: Signatures<Charset> = [
  [utf8, [0xef, 0xbb, 0xbf]],
  [utf32le, [0xff, 0xfe, 0, 0]],
  [utf32be, [0, 0, 0xfe, 0xff]],
  [utf16le, [0xff, 0xfe]],
  [utf16be, [0xfe, 0xff]]
]

const unmarked: Signatures<Charset> = [
  [utf16le, [isAsciiText, 0, isAsciiText, 0]],
  [utf16be, [0, isAsciiText, 0, isAsciiText]]
]

const signaturesFor = ({ charset, declared, heedsNul }: DecodeSettings): Signatures<Charset> => {
  if (charset === utf16) return marks.filter(([marked]) => marked === utf16le)
  if (charset === utf32) return marks.filter(([marked]) => marked === utf32le)
  if (charset !== undefined) return []
  return heedsNul && declared === undefined ? [...marks, ...unmarked] : marks
}

/** Picks the charset from the first bytes, or gives `undefined` while more of them could change the answer. */
export const choose = (settings: DecodeSettings, head: Uint8Array, isLast: boolean): DetectedSettings | undefined => {
  const charset = findSignature(signaturesFor(settings), head, isLast)
  if (charset === undecided) return undefined
  if (charset !== undefined) return { ...settings, charset, fallback: undefined, heedsNul: false }
  const named = settings.charset ?? settings.declared
  return {
    ...settings,
    charset: named ?? utf8,
    fallback: (named ?? utf8) === utf8 ? settings.fallback : undefined,
    heedsNul: settings.heedsNul && named === undefined && settings.onMalformed === "fail"
  }
}

export const asciiLength = (bytes: Uint8Array): number =>
  isAscii(bytes) ? bytes.length : bytes.findIndex((byte) => byte > 0x7f)

/** Many two-byte characters of GBK or EUC-KR are valid UTF-8 by chance; a run of them rarely is. */
const maxRunLength = 32

/** Whether the run of non-ASCII bytes that starts `bytes` is UTF-8, or `undefined` while that is open. */
export const startsAsUtf8 = (bytes: Uint8Array, isLast: boolean): boolean | undefined => {
  const window = bytes.subarray(0, maxRunLength)
  const end = window.findIndex((byte) => byte < 0x80)
  const isFull = end === -1 && window.length === maxRunLength
  const isOver = end !== -1 || (isLast && !isFull)
  if (utf8.decoder("fail")(end === -1 ? window : window.subarray(0, end), isOver).isMalformed) return false
  return isOver || isFull ? true : undefined
}
