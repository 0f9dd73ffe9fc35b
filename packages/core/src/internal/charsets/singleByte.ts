/** The single-byte charsets, such as ASCII, ISO-8859 and the Windows code pages. */
import { createSinglebyteDecoder, createSinglebyteEncoder } from "@exodus/bytes/single-byte.js"
import { isAscii } from "#host"
import type { Charset } from "../../CharsetTypes.js"
import { asciiNewline, type Routines, stateless } from "./stateless.js"

type Conversions = Pick<Routines, "decodeStrictly" | "decodeLoosely" | "encodeStrictly">

const conversionsOf = (label: string): Conversions => ({
  decodeStrictly: createSinglebyteDecoder(label),
  decodeLoosely: createSinglebyteDecoder(label, true),
  encodeStrictly: createSinglebyteEncoder(label)
})

const onlyAscii = (bytes: Uint8Array): Uint8Array => {
  if (isAscii(bytes)) return bytes
  throw new RangeError()
}

const lowerHalfOf = ({ decodeStrictly, encodeStrictly }: Conversions): Conversions => ({
  decodeStrictly: (bytes) => decodeStrictly(onlyAscii(bytes)),
  decodeLoosely: (bytes) => decodeStrictly(bytes).replace(/\P{ASCII}/gu, "\ufffd"),
  encodeStrictly: (text) => onlyAscii(encodeStrictly(text))
})

export const singleByte = (name: string): Charset =>
  stateless({
    name,
    newline: asciiNewline,
    replacement: "?",
    wholeLength: (bytes) => bytes.length,
    ...(name === "US-ASCII" ? lowerHalfOf(conversionsOf("iso-8859-1")) : conversionsOf(name.toLowerCase()))
  })
