/** The charsets of the reference model. Each one decodes and encodes a single character at a time. */
import type { Charset } from "effect-ioutils"

export interface ModelCharset {
  readonly name: string
  /** Whether the charset was named like "UTF-8-BOM", so that encoding writes a BOM. */
  readonly asksForBom?: boolean
  /**
   * Decodes the character at offset `at`, and returns its size in bytes and its code point. If the bytes there are
   * malformed, returns only the size of the malformed sequence.
   */
  readonly read: (bytes: Uint8Array, at: number) => readonly [size: number, codePoint?: number]
  /** Whether `rest`, which ends the input, is shorter than the character that its first unit announces. */
  readonly isTruncated?: (rest: Uint8Array) => boolean
  /** Returns the bytes that encode a character, or `undefined` if the charset cannot encode it. */
  readonly write: (codePoint: number) => Array<number> | undefined
}

const isScalar = (codePoint: number): boolean => codePoint <= 0x10ffff && (codePoint < 0xd800 || codePoint > 0xdfff)

/**
 * The well-formed UTF-8 sequences, from Table 3-7 of the Unicode Standard. Each row lists the allowed range of each
 * byte in a sequence.
 */
const utf8Sequences = [
  "00-7F",
  "C2-DF 80-BF",
  "E0-E0 A0-BF 80-BF",
  "E1-EC 80-BF 80-BF",
  "ED-ED 80-9F 80-BF",
  "EE-EF 80-BF 80-BF",
  "F0-F0 90-BF 80-BF 80-BF",
  "F1-F3 80-BF 80-BF 80-BF",
  "F4-F4 80-8F 80-BF 80-BF"
].map((row) => row.split(" ").map((range) => range.split("-").map((hex) => Number.parseInt(hex, 16))))

export const utf8: ModelCharset = {
  name: "UTF-8",
  read: (bytes, at) => {
    const fits = ([low, high]: Array<number>, i: number): boolean => bytes[at + i] >= low && bytes[at + i] <= high
    const ranges = utf8Sequences.find(([first]) => fits(first, 0))
    if (ranges === undefined) return [1]
    const misfit = ranges.findIndex((range, i) => !fits(range, i))
    if (misfit !== -1) return [misfit]
    const [lead, ...rest] = bytes.slice(at, at + ranges.length)
    return [ranges.length, rest.reduce((sum, byte) => sum * 64 + (byte % 64), lead % [128, 32, 16, 8][rest.length])]
  },
  isTruncated: ([lead, ...tail]) =>
    tail.length < (lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : lead >= 0xc0 ? 1 : 0) && tail.every((byte) => byte >> 6 === 2),
  write: (codePoint) =>
    isScalar(codePoint) ? [...new TextEncoder().encode(String.fromCodePoint(codePoint))] : undefined
}

const wide = (width: 2 | 4, order: "BE" | "LE"): ModelCharset => {
  const inOrder = (digits: Array<number>): Array<number> => (order === "BE" ? digits : digits.toReversed())
  const unitAt = (bytes: Uint8Array, at: number): number =>
    inOrder([...bytes.subarray(at, at + width)]).reduce((sum, byte) => sum * 256 + byte, 0)
  const bytesOf = (unit: number): Array<number> =>
    inOrder(Array.from({ length: width }, (_, i) => Math.floor(unit / 256 ** (width - 1 - i)) % 256))
  return {
    name: `UTF-${width * 8}${order}`,
    read: (bytes, at) => {
      const left = bytes.length - at
      const unit = unitAt(bytes, at)
      if (left < width) return [left]
      if (isScalar(unit)) return [width, unit]
      if (width === 4 || unit >= 0xdc00) return [width]
      if (left < 4) return [left]
      const codePoint = String.fromCharCode(unit, unitAt(bytes, at + 2)).codePointAt(0)!
      return codePoint > 0xffff ? [4, codePoint] : [2]
    },
    isTruncated: (rest) => rest.length < (width === 4 || (rest.length >= 2 && unitAt(rest, 0) >> 10 === 0x36) ? 4 : 2),
    write: (codePoint) => {
      const units =
        width === 4
          ? [codePoint]
          : String.fromCodePoint(codePoint)
              .split("")
              .map((unit) => unit.charCodeAt(0))
      return isScalar(codePoint) ? units.flatMap(bytesOf) : undefined
    }
  }
}

const table = (name: string, size: number, from0x80: string = ""): ModelCharset => {
  const codePoints = Array.from({ length: size }, (_, byte) => from0x80[byte - 0x80]?.charCodeAt(0) ?? byte)
  return {
    name,
    read: (bytes, at) => (bytes[at] < size ? [1, codePoints[bytes[at]]] : [1]),
    write: (codePoint) => (codePoints.includes(codePoint) ? [codePoints.indexOf(codePoint)] : undefined)
  }
}

const all: ReadonlyArray<ModelCharset> = [
  utf8,
  wide(2, "BE"),
  wide(2, "LE"),
  { ...wide(2, "BE"), name: "UTF-16" },
  wide(4, "BE"),
  wide(4, "LE"),
  { ...wide(4, "BE"), name: "UTF-32" },
  table("US-ASCII", 128),
  table("ISO-8859-1", 256),
  table("windows-1252", 256, "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ")
]

export const names: ReadonlyArray<string> = all.map(({ name }) => name)

/** The other names of the charsets, in lower case and without punctuation. A number is a code page. */
const aliases: Record<string, RegExp> = {
  "UTF-8": /^(utf|u8|utf8(mb[34]|nobom|ucs[24])|(unicode11|x?unicode20)utf8|65001)$/,
  "UTF-16": /^(u16|unicode(big)?)$/,
  "UTF-16BE": /^(xutf16be|unicode(bigunmarked|fffe)|iso10646ucs2|bigendianunicode|1201)$/,
  "UTF-16LE": /^(xutf16le|unicode(littleunmarked|feff)|ucs2|1200)$/,
  "UTF-32": /^u32$/,
  "UTF-32BE": /^(xutf32be|bigendianutf32|12001)$/,
  "UTF-32LE": /^(xutf32le|12000)$/,
  "US-ASCII": /^(ascii7?|us|iso646(us|irv(1991)?)|ansix3419(68|86)|isoir6|367|646|20127)$/,
  "ISO-8859-1": /^(latin1?|l1|isolatin1|isoir100|(iso)?8859(1(1987)?)?|819|28591)$/,
  "windows-1252": /^(1252|5348)$/
}

const simplified = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[^a-z\d]/g, "")
    .replace(/^cs|^x?(cp|ibm|cpibm|ccsid|ms|mswin|windows|win|dos|oem|ansi)?0*(?=\d+$)/, "")

export const named = (charset: string | Charset.Charset): ModelCharset => {
  const name = typeof charset === "string" ? charset : charset.name
  const simple = simplified(name)
    .replace(/^utf8sig$/, "utf8bom")
    .replace(/^unicodelittle$/, "utf16lebom")
  const key = simple.replace(/^(x?utf(?:8|16le|32[bl]e))bom$/, "$1")
  const found = all.find((each) => simplified(each.name) === key || aliases[each.name].test(key))
  if (found === undefined)
    throw new RangeError(`The model does not support the charset ${name}. Use one of: ${names.join(", ")}.`)
  return key === simple ? found : { ...found, asksForBom: true }
}
