/**
 * Builds single-byte charsets from a table that maps each byte to a character. It is used for `Charset.fromTable` and
 * for the DOS and EBCDIC code pages.
 */
import type { Charset } from "../../CharsetTypes.js"
import { stateless } from "./stateless.js"

const unassigned = 0xfffd

/** The maximum number of arguments in one call of `String.fromCharCode`. More could overflow the stack. */
const maxArguments = 8192

/**
 * Builds a charset from a table. `oneWay` maps characters that are not in the table to substitutes, for encoding only.
 * `replacement` is written for any other unmappable character when `onMalformed` is `"replace"`.
 */
export const tableCharset = (
  name: string,
  table: string,
  oneWay: Record<string, string> = {},
  replacement: string = "?"
): Charset => {
  const units = Uint16Array.from({ length: 256 }, (_, byte) =>
    byte < table.length ? table.charCodeAt(byte) : unassigned
  )
  const bytesOf = (character: string): Array<number> =>
    [...units.keys()].filter((byte) => units[byte] === character.charCodeAt(0))
  const codes = new Map(Object.entries(oneWay).map(([from, to]) => [from.charCodeAt(0), bytesOf(to)[0]]))
  for (let byte = 255; byte >= 0; byte--) codes.set(units[byte], byte)
  codes.delete(unassigned)
  const refuse = (): never => {
    throw new RangeError(`Not in ${name}`)
  }
  const decodeLoosely = (bytes: Uint8Array): string => {
    let text = ""
    for (let from = 0; from < bytes.length; from += maxArguments) {
      const part = new Uint16Array(bytes.subarray(from, from + maxArguments))
      for (let i = 0; i < part.length; i++) part[i] = units[part[i]]
      text += Reflect.apply(String.fromCharCode, undefined, part)
    }
    return text
  }
  const [lf, otherLf, ...moreLfs] = bytesOf("\n").map((byte) => Uint8Array.of(byte))
  const [cr, ...moreCrs] = bytesOf("\r").map((byte) => Uint8Array.of(byte))
  return stateless({
    name,
    newline: lf && cr && moreLfs.length + moreCrs.length === 0 ? { lf, cr, ...(otherLf && { otherLf }) } : undefined,
    replacement,
    wholeLength: (bytes) => bytes.length,
    decodeStrictly: (bytes) => {
      const text = decodeLoosely(bytes)
      return text.includes("\ufffd") ? refuse() : text
    },
    decodeLoosely,
    encodeStrictly: (text) => new Uint8Array(text.length).map((_, i) => codes.get(text.charCodeAt(i)) ?? refuse())
  })
}

export const fromTable = (name: string, table: string): Charset => tableCharset(name, table)
