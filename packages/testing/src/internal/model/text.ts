/** The model of decoding, encoding and lines. */
import type { Count, Decoding, Encoding, Line, LineEnding } from "effect-ioutils"
import type { Delivery, Failure } from "../../Outcome.js"
import { badArgument, exceeded, isLimit, maxItem } from "./basics.js"
import { type ModelCharset, named, utf8 } from "./charsets.js"

const BOM = 0xfeff
const terminator = /\r\n|\r|\n/

const isMarked = (bytes: Uint8Array, name: string): boolean => bytes.length > 0 && named(name).read(bytes, 0)[1] === BOM

/** The charset that the options or the first bytes point to, if any do. */
export const evidentCharset = (
  bytes: Uint8Array,
  { charset }: Decoding,
  heedsNul: boolean
): ModelCharset | undefined => {
  if (charset !== undefined) {
    const { name } = named(charset)
    return /^UTF-(16|32)$/.test(name) && isMarked(bytes, `${name}LE`) ? named(`${name}LE`) : named(name)
  }
  const marked = ["UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE"].find((name) => isMarked(bytes, name))
  if (marked !== undefined) return named(marked)
  const shape = String.fromCharCode(...bytes.slice(0, 4)).replace(/[ -~\t\r\n]/g, "a")
  return !heedsNul
    ? undefined
    : shape === "a\0a\0"
      ? named("UTF-16LE")
      : shape === "\0a\0a"
        ? named("UTF-16BE")
        : undefined
}

/** Whether each character that starts and ends in the first 32 bytes of the first non-ASCII run is UTF-8. */
const firstRunIsUtf8 = (bytes: Uint8Array): boolean => {
  const start = bytes.findIndex((byte) => byte >= 0x80)
  for (let at = start; bytes[at] >= 0x80;) {
    const claimedSize = bytes[at] >= 0xf0 ? 4 : bytes[at] >= 0xe0 ? 3 : bytes[at] >= 0xc0 ? 2 : 1
    const tail = bytes.slice(at + 1, start + 32)
    const runsOn = at + 1 + tail.length === start + 32 && tail.every((byte) => byte >= 0x80 && byte < 0xc0)
    if (at >= start + 32 || (at + claimedSize > start + 32 && runsOn)) return true
    const [size, codePoint] = utf8.read(bytes, at)
    if (codePoint === undefined) return false
    at += size
  }
  return true
}

export const decode = (bytes: Uint8Array, options: Decoding = {}, heedsNul: boolean = true): Delivery<string> => {
  const evident = evidentCharset(bytes, options, heedsNul)
  const mayFallBack = evident === undefined || (evident === utf8 && options.charset !== undefined)
  const { fallbackCharset } = options
  const fallback =
    mayFallBack && fallbackCharset !== undefined && !firstRunIsUtf8(bytes) ? named(fallbackCharset) : undefined
  let charset = evident ?? utf8
  let value = ""
  for (let position = 0; position < bytes.length;) {
    if (bytes[position] >= 0x80) charset = fallback ?? charset
    const [size, codePoint] = charset.read(bytes, position)
    const isStrayNul = heedsNul && evident === undefined && codePoint === 0 && position < 1024
    if ((codePoint === undefined || isStrayNul) && options.onMalformed !== "replace") {
      const line = value.split(terminator).length
      return { value, error: { _tag: "CharacterCodingException", charset: charset.name, position, line } }
    }
    if (position > 0 || codePoint !== BOM || options.keepBom) value += String.fromCodePoint(codePoint ?? 0xfffd)
    position += size
  }
  return { value }
}

export const encode = (text: string, options: Encoding = {}): Delivery<Uint8Array> => {
  const { name, write } = named(options.charset ?? "UTF-8")
  const mark = (options.bom ?? (name === "UTF-16" && text !== "")) ? write(BOM) : []
  if (mark === undefined) return { value: new Uint8Array(), error: badArgument }
  const bytes = [...mark]
  let position = 0
  for (const character of text) {
    const replacement = options.onMalformed === "replace" ? (write(0xfffd) ?? [0x3f]) : undefined
    const written = write(character.codePointAt(0)!) ?? replacement
    if (written === undefined) {
      return { value: Uint8Array.from(bytes), error: { _tag: "CharacterCodingException", charset: name, position } }
    }
    bytes.push(...written)
    position += character.length
  }
  return { value: Uint8Array.from(bytes) }
}

/** `error` is what follows the text: a last line without a terminator is then not complete. */
export const splitLines = (text: string, maxLineLength: Count = maxItem, error?: Failure): Delivery<Array<string>> => {
  if (!isLimit(maxLineLength)) return { value: [], error: badArgument }
  const lines = text.split(terminator)
  const tooLong = lines.findIndex((line) => line.length > maxLineLength)
  if (tooLong !== -1) return { value: lines.slice(0, tooLong), error: exceeded("maxLineLength", maxLineLength) }
  if (error !== undefined) return { value: lines.slice(0, -1), error }
  return { value: lines.at(-1) === "" ? lines.slice(0, -1) : lines }
}

export const joinLines = (lines: Iterable<Line>, { lineEnding = "\n" }: LineEnding): string =>
  Array.from(lines, (line) => String(line ?? "") + lineEnding).join("")
