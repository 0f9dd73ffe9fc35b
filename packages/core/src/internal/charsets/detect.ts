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
  readonly heedsControls: boolean
}

/** What the start of an input has settled. Only `fallback` may still replace the charset. */
export interface Detected {
  readonly charset: Charset
  readonly fallback: Fallback | undefined
  /** What chose the charset. */
  readonly by: "name" | "mark" | "shape" | "default" | "fallback"
  /** Whether lines in UTF-16 or ISO-2022 are looked for. */
  readonly heedsControls: boolean
  /** The charset that was named, if the mark contradicts it. */
  readonly contradicted?: Charset | undefined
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

export const agrees = (named: Charset, marked: Charset): boolean => {
  const traits = traitsOf(named)
  return (
    traits !== undefined &&
    (traits.takesEitherOrder ? named.name.slice(0, 6) === marked.name.slice(0, 6) : named.name === marked.name)
  )
}

/** The charset whose mark `head` starts with. One that agrees with `named` goes first. */
export const markOf = (head: Uint8Array, isLast: boolean, named?: Charset): Charset | undefined | typeof undecided =>
  findSignature(
    marks.filter(([marked]) => named !== undefined && agrees(named, marked)),
    head,
    isLast
  ) ?? findSignature(marks, head, isLast)

/** A wide mark has to be borne out within this many bytes. */
const evidenceSize = 256

/**
 * The marks of UTF-16 and UTF-32 are letters in most code pages. What bears one out is a character below U+0900, such as
 * a space or a line end, since its high byte is a control that no text in a code page has.
 */
const isBorneOut = (marked: Charset, head: Uint8Array, isLast: boolean): boolean | typeof undecided => {
  const width = marked.newline!.lf.length
  const view = dataView(head)
  for (let at = width; at + width <= Math.min(head.length, evidenceSize); at += width) {
    const unit = view[width === 2 ? "getUint16" : "getUint32"](at, marked.name.endsWith("LE"))
    if (unit > 0 && unit < 0x900) return true
  }
  return isLast || head.length >= evidenceSize ? false : undecided
}

/** People name ISO-8859-1 to carry bytes, whatever they are. */
const yieldsToMark = (named: Charset, keepBom: boolean): boolean =>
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
  const heedsControls = settings.heedsControls && given === undefined
  const chosen = (charset: Charset, by: Detected["by"]): Detected => ({
    charset,
    by,
    fallback:
      charset.name === "UTF-8" && traitsOf(charset) !== undefined && by !== "mark" ? settings.fallback : undefined,
    heedsControls: heedsControls && charset === utf8 && onMalformed === "fail"
  })
  const marked = named === undefined || yieldsToMark(named, keepBom) ? markOf(head, isLast, named) : undefined
  if (marked === undecided) return undefined
  if (marked !== undefined && named !== undefined && traitsOf(named)?.family === "unicode") {
    if (agrees(named, marked)) return chosen(marked, "name")
    return { ...chosen(marked, "mark"), contradicted: onMalformed === "fail" ? named : undefined }
  }
  const wins = marked !== undefined && (named === undefined || marked === utf8 || isBorneOut(marked, head, isLast))
  const shaped = !wins && heedsControls ? findSignature(unmarked, head, isLast) : undefined
  if (wins === undecided || shaped === undecided) return undefined
  if (wins) return chosen(marked!, "mark")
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
