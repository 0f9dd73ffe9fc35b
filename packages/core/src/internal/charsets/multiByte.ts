/** The charsets of Chinese, Japanese and Korean. Their tables are large, so this module is loaded on first use. */
import { createMultibyteDecoder, createMultibyteEncoder } from "@exodus/bytes/multi-byte.js"
import type { Charset } from "../../CharsetTypes.js"
import { iso2022jp } from "./iso2022jp.js"
import { takingJisForms } from "./japanese.js"
import { asciiNewline, stateless } from "./stateless.js"

/**
 * Returns the length of the byte sequence that starts at `at`: how many bytes the decoder consumes before it is ready
 * for a new character. The sequence may be valid or invalid.
 */
type SequenceLength = (bytes: Uint8Array, at: number) => number

const isLead = (byte: number): boolean => byte >= 0x81 && byte <= 0xfe
const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39
const isEucByte = (byte: number): boolean => byte >= 0xa1 && byte <= 0xfe

const pairs: SequenceLength = (bytes, at) => (isLead(bytes[at]) ? 2 : 1)

const shiftJis: SequenceLength = (bytes, at) => {
  const byte = bytes[at]
  return (byte >= 0x81 && byte <= 0x9f) || (byte >= 0xe0 && byte <= 0xfc) ? 2 : 1
}

const eucJp: SequenceLength = (bytes, at) => {
  if (bytes[at] === 0x8f) return isEucByte(bytes[at + 1]) ? 3 : 2
  return bytes[at] === 0x8e || isEucByte(bytes[at]) ? 2 : 1
}

const gb18030: SequenceLength = (bytes, at) => {
  if (!isLead(bytes[at]) || !isDigit(bytes[at + 1])) return pairs(bytes, at)
  const isBroken =
    (at + 2 < bytes.length && !isLead(bytes[at + 2])) || (at + 3 < bytes.length && !isDigit(bytes[at + 3]))
  return isBroken ? 1 : 4
}

const sequenceLengths: Record<string, SequenceLength> = {
  Shift_JIS: shiftJis,
  "EUC-JP": eucJp,
  GBK: gb18030,
  GB18030: gb18030,
  Big5: pairs,
  "EUC-KR": pairs
}

const wholeLength = (sequenceLength: SequenceLength, bytes: Uint8Array): number => {
  // A byte below 0x30 is never part of a multi-byte character, so the scan can start after the last such byte.
  let at = bytes.findLastIndex((byte) => byte < 0x30) + 1
  while (at < bytes.length) {
    const next = at + sequenceLength(bytes, at)
    if (next > bytes.length) break
    at = next
  }
  return at
}

export const multiByte = (name: string): Charset => {
  if (name === "ISO-2022-JP") return iso2022jp()
  const label = name.toLowerCase()
  return stateless({
    name,
    newline: asciiNewline,
    replacement: "?",
    wholeLength: (bytes) => wholeLength(sequenceLengths[name], bytes),
    decodeStrictly: createMultibyteDecoder(label),
    decodeLoosely: createMultibyteDecoder(label, true),
    encodeStrictly:
      name === "Shift_JIS" || name === "EUC-JP"
        ? takingJisForms(createMultibyteEncoder(label))
        : createMultibyteEncoder(label)
  })
}
