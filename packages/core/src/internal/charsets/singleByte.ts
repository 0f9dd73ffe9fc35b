/** Code pages of one byte a character. */
import { createSinglebyteDecoder, createSinglebyteEncoder } from "@exodus/bytes/single-byte.js"
import type { Charset } from "../../CharsetTypes.js"
import { asciiNewline, stateless } from "./stateless.js"

const wholeLength = (bytes: Uint8Array): number => bytes.length

export const singleByte = (name: string): Charset =>
  stateless({
    name,
    newline: asciiNewline,
    replacement: "?",
    wholeLength,
    decodeStrictly: createSinglebyteDecoder(name.toLowerCase()),
    decodeLoosely: createSinglebyteDecoder(name.toLowerCase(), true),
    encodeStrictly: createSinglebyteEncoder(name.toLowerCase())
  })

export const fromTable = (name: string, table: string): Charset => {
  const unassigned = "\ufffd"
  const codes = new Map<string, number>()
  for (let byte = Math.min(table.length, 256) - 1; byte >= 0; byte--) codes.set(table[byte], byte)
  codes.delete(unassigned)
  const refuse = (): never => {
    throw new RangeError(`Not in ${name}`)
  }
  const decodeLoosely = (bytes: Uint8Array): string => Array.from(bytes, (byte) => table[byte] ?? unassigned).join("")
  const onlyByte = (character: string): Uint8Array | undefined => {
    const byte = codes.get(character)
    return byte === table.lastIndexOf(character, 255) ? Uint8Array.of(byte) : undefined
  }
  const lf = onlyByte("\n")
  const cr = onlyByte("\r")
  return stateless({
    name,
    newline: lf && cr && { lf, cr },
    replacement: "?",
    wholeLength,
    decodeStrictly: (bytes) => {
      const text = decodeLoosely(bytes)
      return text.includes(unassigned) ? refuse() : text
    },
    decodeLoosely,
    encodeStrictly: (text) => Uint8Array.from(text, (character) => codes.get(character) ?? refuse())
  })
}

export const ascii = (): Charset =>
  fromTable("US-ASCII", String.fromCharCode(...Array.from({ length: 128 }, (_, byte) => byte)))
