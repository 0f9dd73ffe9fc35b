/** Which charset some bytes are in, by their start. Each answer depends on the bytes alone, never on how they were cut. */
import { isAscii } from "#host"
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import { dataView, joinBytes } from "../pure/memory.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { traitsOf } from "./traits.js"
import { utf16be, utf16le, utf32be, utf32le, utf8 } from "./unicode.js"

/** Gives the charset that takes over from UTF-8, if any does. */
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
  /** Whether NULs and escapes are evidence: of UTF-16, of ISO-2022, or of a file that is not text. */
  readonly checksControlBytes: boolean
}

/** What the start of an input has settled. Only `fallback` may still replace the charset. */
export interface Detected {
  readonly charset: Charset
  readonly fallback: Fallback | undefined
  /** What chose the charset. */
  readonly by: "name" | "bom" | "shape" | "default" | "fallback"
  /** Whether lines in UTF-16 or ISO-2022 are looked for. */
  readonly checksControlBytes: boolean
  /** The charset that was named, if the BOM contradicts it. */
  readonly contradicted?: Charset | undefined
}

export const isAsciiText = (byte: number): boolean =>
  (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13

// UTF-32LE stands before UTF-16LE, whose BOM starts its own.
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

/** The charset whose BOM `head` starts with. One that agrees with `named` goes first. */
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

/** A wide BOM has to be confirmed within this many bytes. */
const evidenceSize = 256

/**
 * The BOMs of UTF-16 and UTF-32 are letters in most code pages. What confirms one is a character below U+0900, such as
 * a space or a line end, since its high byte is a control that no text in a code page has.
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

/** People name ISO-8859-1 to carry bytes, whatever they are. */
const yieldsToBom = (named: Charset, keepBom: boolean): boolean =>
  traitsOf(named)?.family === "unicode" || (traitsOf(named) !== undefined && named.name !== "ISO-8859-1" && !keepBom)

/** Picks the charset from the first bytes, or gives `undefined` while more of them could change the answer. */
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

/** Many two-byte characters of GBK or EUC-KR are valid UTF-8 by chance; a run of them rarely is. */
export const maxRunLength = 32

/** Whether the run of non-ASCII bytes that starts `bytes` is UTF-8, or `undefined` while that is open. */
export const startsAsUtf8 = (bytes: Uint8Array, isLast: boolean): boolean | undefined => {
  const window = bytes.subarray(0, maxRunLength)
  const end = window.findIndex((byte) => byte < 0x80)
  const isFull = end === -1 && window.length === maxRunLength
  const isOver = end !== -1 || (isLast && !isFull)
  if (utf8.decoder("fail")(end === -1 ? window : window.subarray(0, end), isOver).isMalformed) return false
  return isOver || isFull ? true : undefined
}

/** A sample has this much before the first bad run, which is all ASCII, and the rest of 64 KiB from there on. */
export const sampleBefore = 4096
export const sampleAfter = 61_440

/** A sample that has to be cut ends between two characters, whatever its charset: no byte below 0x30 is part of one. */
export const sampleOf = (before: Uint8Array, rest: Uint8Array): Uint8Array => {
  const after = rest.subarray(0, sampleAfter)
  const end = after.length < sampleAfter ? -1 : after.findLastIndex((byte) => byte < 0x30)
  return joinBytes([before.subarray(-sampleBefore), end < maxRunLength ? after : after.subarray(0, end + 1)])
}
