/** UTF-8, UTF-16 and UTF-32. */
import { utf16fromString, utf16toString, utf16toStringLoose } from "@exodus/bytes/utf16.js"
import { utf8fromString, utf8toStringLoose } from "@exodus/bytes/utf8.js"
import { decodeUtf8 } from "#host"
import type { Charset } from "../../CharsetTypes.js"
import { isHighSurrogate } from "../pure/kind.js"
import { dataView } from "../pure/memory.js"
import { asciiNewline, stateless } from "./stateless.js"

const replacement = "\ufffd"

export const utf8: Charset = /* @__PURE__ */ stateless({
  name: "UTF-8",
  newline: asciiNewline,
  replacement,
  wholeLength: (bytes) => {
    for (let back = 1; back <= 3 && back <= bytes.length; back++) {
      const byte = bytes[bytes.length - back]
      if ((byte & 0xc0) === 0x80) continue
      const size = byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : byte >= 0xc0 ? 2 : 1
      return size > back ? bytes.length - back : bytes.length
    }
    return bytes.length
  },
  decodeStrictly: decodeUtf8,
  decodeLoosely: utf8toStringLoose,
  encodeStrictly: (text) => utf8fromString(text)
})

const makeUtf16 = (name: string, littleEndian: boolean): Charset => {
  const format = littleEndian ? "uint8-le" : "uint8-be"
  const encodeStrictly = (text: string): Uint8Array => utf16fromString(text, format) as Uint8Array
  const wholeLength = (bytes: Uint8Array): number => {
    const even = bytes.length - (bytes.length % 2)
    return even > 0 && isHighSurrogate(dataView(bytes).getUint16(even - 2, littleEndian)) ? even - 2 : even
  }
  return stateless({
    name,
    newline: { lf: encodeStrictly("\n"), cr: encodeStrictly("\r") },
    replacement,
    wholeLength,
    decodeStrictly: (bytes) => utf16toString(bytes, format),
    decodeLoosely: (bytes) =>
      bytes.length % 2 === 0
        ? utf16toStringLoose(bytes, format)
        : utf16toStringLoose(bytes.subarray(0, wholeLength(bytes)), format) + replacement,
    encodeStrictly
  })
}

const isScalar = (codePoint: number): boolean => codePoint < 0xd800 || (codePoint > 0xdfff && codePoint <= 0x10ffff)

const makeUtf32 = (name: string, littleEndian: boolean): Charset => {
  const refuse = (): never => {
    throw new RangeError("Not a Unicode scalar value")
  }
  const decode = (bytes: Uint8Array, onInvalid: () => string): string => {
    const view = dataView(bytes)
    const characters: Array<string> = []
    for (let at = 0; at < bytes.length; at += 4) {
      const codePoint = at + 4 <= bytes.length ? view.getUint32(at, littleEndian) : Infinity
      characters.push(isScalar(codePoint) ? String.fromCodePoint(codePoint) : onInvalid())
    }
    return characters.join("")
  }
  const encodeStrictly = (text: string): Uint8Array => {
    const codePoints = Array.from(text, (character) => character.codePointAt(0) ?? 0)
    const bytes = new Uint8Array(codePoints.length * 4)
    const view = dataView(bytes)
    codePoints.forEach((codePoint, i) =>
      view.setUint32(i * 4, isScalar(codePoint) ? codePoint : refuse(), littleEndian)
    )
    return bytes
  }
  return stateless({
    name,
    newline: { lf: encodeStrictly("\n"), cr: encodeStrictly("\r") },
    replacement,
    wholeLength: (bytes) => bytes.length - (bytes.length % 4),
    decodeStrictly: (bytes) => decode(bytes, refuse),
    decodeLoosely: (bytes) => decode(bytes, () => replacement),
    encodeStrictly
  })
}

export const utf16be: Charset = /* @__PURE__ */ makeUtf16("UTF-16BE", false)
export const utf16le: Charset = /* @__PURE__ */ makeUtf16("UTF-16LE", true)
export const utf32be: Charset = /* @__PURE__ */ makeUtf32("UTF-32BE", false)
export const utf32le: Charset = /* @__PURE__ */ makeUtf32("UTF-32LE", true)

/** `UTF-16` and `UTF-32` are big-endian by default. A BOM in the input overrides that. */
export const utf16: Charset = /* @__PURE__ */ makeUtf16("UTF-16", false)
const utf32: Charset = /* @__PURE__ */ makeUtf32("UTF-32", false)

export const unicodeCharsets: ReadonlyArray<Charset> = [utf8, utf16, utf16be, utf16le, utf32, utf32be, utf32le]

/** Copies of the Unicode charsets that write a BOM by default, for names such as `utf-8-sig`. */
export const charsetsWithBom: ReadonlyArray<Charset> = /* @__PURE__ */ unicodeCharsets.map((each) => ({ ...each }))

export const writesBom = (charset: Charset): boolean => charsetsWithBom.includes(charset)

export const isUnicode = (charset: Charset): boolean => unicodeCharsets.includes(charset) || writesBom(charset)
