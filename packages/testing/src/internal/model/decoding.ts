/** The reference model of decoding bytes to text, including charset detection. */
import type { Decoding } from "effect-ioutils"
import type { Delivery } from "../../Outcome.js"
import { type ModelCharset, named, utf8 } from "./charsets.js"

const BOM = 0xfeff

const asText = (bytes: Uint8Array): string => Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")

const isMarked = (bytes: Uint8Array, name: string): boolean => bytes.length > 0 && named(name).read(bytes, 0)[1] === BOM

/**
 * Returns whether the content confirms a UTF-16 or UTF-32 BOM. It does if the first 256 bytes, decoded with the charset
 * `name`, contain a character from U+0001 to U+08FF.
 */
const confirmsBom = (bytes: Uint8Array, name: string): boolean => {
  const width = name.includes("16") ? 2 : 4
  return Array.from({ length: 256 / width }, (_, i) =>
    named(name).read(bytes.subarray(i * width, (i + 1) * width), 0)
  ).some(([size, codePoint = 0]) => size === width && codePoint > 0 && codePoint < 0x900)
}

export interface Evident {
  readonly charset: ModelCharset
  readonly by: "name" | "bom" | "shape" | "default"
  /** The charset that the caller specified. It is set only if the input's BOM indicates a different charset. */
  readonly contradicted?: string
}

/**
 * Chooses the charset from the `charset` option, a BOM, or a UTF-16 pattern of NULs in the first four bytes. The
 * default is UTF-8. The `by` field of the result says which of these decided.
 */
export const evidentCharset = (
  bytes: Uint8Array,
  { charset, keepBom }: Decoding,
  checksControlBytes: boolean
): Evident => {
  const boms = ["UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE"].filter((name) => isMarked(bytes, name))
  const byBom = (): Evident => ({ charset: named(boms[0]), by: "bom" })
  if (charset !== undefined && charset !== null) {
    const { name } = named(charset)
    const own = boms.find((bom) => bom.startsWith(name))
    if (own !== undefined || boms.length === 0) return { charset: named(own ?? name), by: "name" }
    if (name.startsWith("UTF")) return { ...byBom(), contradicted: name }
    const yields = name !== "ISO-8859-1" && !keepBom && (boms[0] === "UTF-8" || confirmsBom(bytes, boms[0]))
    return yields ? byBom() : { charset: named(name), by: "name" }
  }
  if (boms.length > 0) return byBom()
  const shape = checksControlBytes ? asText(bytes.slice(0, 4)).replace(/[ -~\t\r\n]/g, "a") : ""
  const order = shape === "a\0a\0" ? "LE" : shape === "\0a\0a" ? "BE" : undefined
  return order === undefined ? { charset: utf8, by: "default" } : { charset: named(`UTF-16${order}`), by: "shape" }
}

const claimedSize = (lead: number): number => (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1)

/**
 * Decodes the run of non-ASCII bytes at `start` as UTF-8, and returns the text, or `undefined` if the run is not valid
 * UTF-8. Only characters that lie entirely within the first 32 bytes of the run are decoded. The input may end inside
 * a character, if two complete characters come before it.
 */
const utf8Run = (bytes: Uint8Array, start: number): string | undefined => {
  let text = ""
  for (let at = start; bytes[at] >= 0x80;) {
    const tail = bytes.slice(at + 1, start + 32)
    const runsOn = at + 1 + tail.length === start + 32 && tail.every((byte) => byte >= 0x80 && byte < 0xc0)
    if (at >= start + 32 || (at + claimedSize(bytes[at]) > start + 32 && runsOn)) return text
    const [size, codePoint] = utf8.read(bytes, at)
    if (codePoint === undefined) return isTruncatedAt(bytes, at, utf8) && [...text].length >= 2 ? text : undefined
    text += String.fromCodePoint(codePoint)
    at += size
  }
  return text
}

/**
 * Returns whether `read` looks like real text. `read` is a run of non-ASCII bytes decoded with a Western code page, and
 * `previous` and `next` are the characters around it. A plausible run looks like the end of a word: letters, optionally
 * followed by closing quotes, symbols or a dash.
 */
const isPlausible = (previous: string, read: string, next: string): boolean => {
  const [, word, quotes, signs, dash] = /^(\p{L}+)([’”“‘»«›‹…]*)([\xa0®©™°¹²³†‡•·]*)([–—\xad]?)$/u.exec(read) ?? []
  if (word === undefined || /[ÂÃ]./.test(word)) return false
  if (/\p{Ll}\p{Lu}|\p{Lu}\p{Lu}\p{Ll}/u.test(previous + word + (word === read ? next : ""))) return false
  const goesOn = word !== read && /[a-z]/i.test(next)
  if (/[a-z]/i.test(previous) || !/[ÂÃ]/.test(word[0])) return !goesOn || dash !== "" || quotes === "’"
  return !goesOn && signs + dash === ""
}

/**
 * Detects UTF-8 mixed into text that is being decoded with the code page `page`. Returns true if all of these hold:
 *
 * - A run of non-ASCII bytes starts at `at`, and is valid UTF-8.
 * - `page` can also encode every character of that UTF-8 text, apart from a BOM.
 * - Decoding the run with `page` produces implausible text.
 */
const mixesIn = (bytes: Uint8Array, at: number, page: ModelCharset): boolean => {
  const meant = bytes[at] >= 0x80 && !(bytes[at - 1] >= 0x80) ? utf8Run(bytes, at) : undefined
  if (meant === undefined || [...meant].some((each) => each !== "\ufeff" && !page.write(each.codePointAt(0)!)))
    return false
  const end = at + new TextEncoder().encode(meant).length
  const read = Array.from(bytes.slice(at, end), (_, i) => String.fromCodePoint(page.read(bytes, at + i)[1] ?? 0xfffd))
  return !isPlausible(
    asText(bytes.slice(0, at)).slice(-1),
    read.join(""),
    end - at < 32 && bytes[end] < 0x80 ? asText(bytes.slice(end, end + 1)) : ""
  )
}

/* oxlint-disable no-control-regex */
const utf16Line =
  /((?<!\0)\0|[\x01-\x08])[\r\n]\0|(?<=[\x01-\x08][^\0])\0[\r\n]|(?<=^|[\r\n])(\0[ -~\t\r\n]){2}|(?<=(^|[\r\n])[ -~\t])\0[ -~\t\r\n]\0/
const shift = /\x1b(\$[@B]|\$\([CDOPQ]|\$\)C|\(I)/

/**
 * Returns the first offset at which the bytes look like lines of UTF-16 or an ISO-2022 escape sequence, or -1 if there
 * is none.
 */
export const wrongCharsetAt = (bytes: Uint8Array): number =>
  asText(bytes).search(new RegExp(`${utf16Line.source}|${shift.source}`))

/**
 * Returns whether the input ends inside the character that starts at `at`, judging by the length that the character's
 * first byte or code unit announces.
 */
const isTruncatedAt = (bytes: Uint8Array, at: number, { name, read }: ModelCharset): boolean => {
  const rest = bytes.slice(at)
  if (name === "UTF-8")
    return claimedSize(rest[0]) > rest.length && rest.slice(1).every((byte) => byte >= 0x80 && byte < 0xc0)
  const isHigh = (rest[name.endsWith("LE") ? 1 : 0] & 0xfc) === 0xd8
  return (
    name.startsWith("UTF") && read(bytes, at)[1] === undefined && rest.length < (name.includes("32") || isHigh ? 4 : 2)
  )
}

export interface Decoded extends Delivery<string> {
  /** The byte offset of each code unit of `value`, followed by the byte offset at which decoding stopped. */
  readonly offsets: ReadonlyArray<number>
  readonly isTruncated?: boolean
}

export interface Context {
  readonly checksControlBytes?: boolean
  /** If true, input that ends inside a character sets `isTruncated` in the result instead of causing an error. */
  readonly allowsTruncation?: boolean
  /**
   * The charset that was detected at the start of the input. Pass it when decoding a later part of the input, so that
   * detection does not run again.
   */
  readonly evident?: Evident
}

export const decodeLocating = (bytes: Uint8Array, options: Decoding, context: Context = {}): Decoded => {
  const {
    allowsTruncation = false,
    checksControlBytes = true,
    evident = evidentCharset(bytes, options, checksControlBytes)
  } = context
  const isStrict = options.onMalformed !== "replace"
  const offsets: Array<number> = []
  let { charset } = evident
  let value = ""
  const failAt = (position: number, name: string = charset.name): Decoded => {
    const line = value.split(/\r\n|\r|\n/).length
    return {
      value,
      offsets: [...offsets, position],
      error: { _tag: "CharacterCodingException", charset: name, position, line }
    }
  }
  if (evident.contradicted !== undefined && isStrict) return failAt(0, evident.contradicted)

  const isUnnamed = checksControlBytes && isStrict && charset === utf8 && (options.charset ?? undefined) === undefined
  let wrongAt = isUnnamed ? wrongCharsetAt(bytes) : -1
  let fallback = charset === utf8 && evident.by !== "bom" ? (options.fallbackCharset ?? undefined) : undefined
  let page: ModelCharset | undefined
  for (let position = 0; position < bytes.length;) {
    if (bytes[position] >= 0x80 && fallback !== undefined) {
      const sample = bytes.slice(Math.max(0, position - 4096), position + 61_440)
      const name =
        utf8Run(bytes, position) !== undefined
          ? undefined
          : typeof fallback === "function"
            ? fallback(sample)
            : fallback
      const picked = name === undefined || name === null ? undefined : named(name)
      if (picked !== undefined && (position === 0 || !/16|32/.test(picked.name))) charset = picked
      if (!charset.name.startsWith("UTF")) page = charset
      if (/16|32/.test(charset.name)) wrongAt = -1
      fallback = undefined
    }
    if (allowsTruncation && isTruncatedAt(bytes, position, charset))
      return { value, offsets: [...offsets, position], isTruncated: true }
    const [size, codePoint] = charset.read(bytes, position)
    const isEarlyNul =
      isUnnamed && evident.by !== "bom" && !/16|32/.test(charset.name) && codePoint === 0 && position < 1024
    const isWrong =
      codePoint === undefined ||
      isEarlyNul ||
      (charset.name === "UTF-16" && codePoint === 0x0a00) ||
      position === wrongAt ||
      (page !== undefined && mixesIn(bytes, position, page))
    if (isWrong && isStrict) return failAt(position)
    const character =
      position > 0 || codePoint !== BOM || options.keepBom ? String.fromCodePoint(codePoint ?? 0xfffd) : ""
    offsets.push(...character.split("").map(() => position))
    value += character
    position += size
  }
  return { value, offsets: [...offsets, bytes.length] }
}

export const decode = (bytes: Uint8Array, options: Decoding = {}, context?: Context): Delivery<string> => {
  const { error, value } = decodeLocating(bytes, options, context)
  return error === undefined ? { value } : { value, error }
}
