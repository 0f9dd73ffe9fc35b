/** Chooses the charset of an input from the options and the first four bytes. The choice never changes afterwards. */
import type { Charset, OnMalformed } from "../../CharsetTypes.js"
import type { Origin } from "../pure/origin.js"
import { findSignature, type Signatures, undecided } from "../pure/signatures.js"
import { utf16be, utf16le, utf32be, utf32le, utf8 } from "./unicode.js"

/** The decoding options, with their charset loaded. */
export interface DecodeSettings {
  readonly charset: Charset | undefined
  /** Whether `charset` applies even to an input that starts with a BOM. */
  readonly overridesBom: boolean
  readonly onMalformed: OnMalformed
  readonly keepBom: boolean
}

/** The number of bytes that can affect the choice. */
export const headSize = 4

// UTF-32LE must be tested before UTF-16LE, because the UTF-16LE BOM is a prefix of the UTF-32LE BOM.
const boms: Signatures<Charset> = [
  [utf8, [0xef, 0xbb, 0xbf]],
  [utf32le, [0xff, 0xfe, 0, 0]],
  [utf32be, [0, 0, 0xfe, 0xff]],
  [utf16le, [0xff, 0xfe]],
  [utf16be, [0xfe, 0xff]]
]

/** Returns the charset whose BOM starts `bytes`, where no more bytes will follow. */
export const bomCharsetOf = (bytes: Uint8Array): Charset | undefined => {
  const found = findSignature(boms, bytes, true)
  return found === undecided ? undefined : found
}

/** Returns the charset of an input that starts with `head`, or `undefined` if more bytes could change the answer. */
export const chooseCharset = (
  { charset, overridesBom }: DecodeSettings,
  { declared }: Origin,
  head: Uint8Array,
  isLast: boolean
): Charset | undefined => {
  const byBom = overridesBom ? undefined : findSignature(boms, head, isLast)
  return byBom === undecided ? undefined : (byBom ?? charset ?? declared ?? utf8)
}

const isText = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13

const wideShapes: Signatures<Charset> = [
  [utf16le, [isText, 0, isText, 0]],
  [utf16be, [0, isText, 0, isText]],
  [utf32le, [isText, 0, 0, 0]],
  [utf32be, [0, 0, 0, isText]]
]

/**
 * If no charset is named and `head` is ASCII in the shape of UTF-16 or UTF-32, returns that charset. Such input is
 * valid UTF-8 as well, so it must be refused.
 */
export const wideShapeOf = (
  { charset }: Partial<DecodeSettings>,
  { declared }: Origin,
  head: Uint8Array,
  isLast: boolean
): Charset | undefined | typeof undecided =>
  (charset ?? declared) === undefined ? findSignature(wideShapes, head, isLast) : undefined
