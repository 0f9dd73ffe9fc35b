/** The reference model of decoding bytes to text. */
import type { Decoding } from "effect-ioutils"
import type { Delivery } from "../../Outcome.js"
import { badArgument } from "./basics.js"
import { type ModelCharset, named, utf8 } from "./charsets.js"

const BOM = 0xfeff

const bomCharset = (bytes: Uint8Array): ModelCharset | undefined =>
  ["UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE"].map(named).find(({ read }) => read(bytes, 0)[1] === BOM)

/** Returns the charset that a BOM or the options select. It is `undefined` if only the default of UTF-8 is left. */
export const selected = (bytes: Uint8Array, { charset, keepBom }: Decoding): ModelCharset | undefined => {
  const given = charset === undefined || charset === null ? undefined : named(charset)
  const overridesBom =
    given !== undefined && (given.name === "ISO-8859-1" || (keepBom && !given.name.startsWith("UTF")))
  return overridesBom ? given : (bomCharset(bytes) ?? given)
}

/** Whether the first four bytes are ASCII text in the shape of UTF-16 or UTF-32. */
export const isWide = (bytes: Uint8Array): boolean =>
  ["a\0a\0", "\0a\0a", "a\0\0\0", "\0\0\0a"].includes(
    String.fromCharCode(...bytes.slice(0, 4)).replace(/[ -~\t\r\n]/g, "a")
  )

export interface Decoded extends Delivery<string> {
  /** The byte offset of each code unit of `value`, followed by the byte offset at which decoding stopped. */
  readonly offsets: ReadonlyArray<number>
  readonly isTruncated?: boolean
}

/** With `allowsTruncation`, input that ends inside a character sets `isTruncated` instead of causing an error. */
export const decodeAs = (
  bytes: Uint8Array,
  charset: ModelCharset,
  { keepBom, onMalformed }: Decoding,
  allowsTruncation: boolean = false
): Decoded => {
  const offsets: Array<number> = []
  let value = ""
  for (let position = 0; position < bytes.length;) {
    const stopped = { value, offsets: [...offsets, position] }
    if (allowsTruncation && charset.isTruncated?.(bytes.slice(position))) return { ...stopped, isTruncated: true }
    const [size, codePoint] = charset.read(bytes, position)
    if (codePoint === undefined && onMalformed !== "replace") return failed(stopped, charset, position)
    const character = position === 0 && codePoint === BOM && !keepBom ? "" : String.fromCodePoint(codePoint ?? 0xfffd)
    offsets.push(...character.split("").map(() => position))
    value += character
    position += size
  }
  return { value, offsets: [...offsets, bytes.length] }
}

const failed = (before: Decoded, { name }: ModelCharset, position: number): Decoded => ({
  ...before,
  error: { _tag: "CharacterCodingException", charset: name, position, line: before.value.split(/\r\n|\r|\n/).length }
})

export const decodeLocating = (bytes: Uint8Array, options: Decoding, allowsTruncation?: boolean): Decoded => {
  if ((options.fallbackCharset ?? undefined) !== undefined) return { value: "", offsets: [0], error: badArgument }
  const charset = selected(bytes, options)
  if (charset !== undefined || !isWide(bytes)) return decodeAs(bytes, charset ?? utf8, options, allowsTruncation)
  return failed(decodeAs(bytes.slice(0, bytes.indexOf(0)), utf8, options), utf8, bytes.indexOf(0))
}

export const decode = (bytes: Uint8Array, options: Decoding = {}): Delivery<string> => {
  const { error, value } = decodeLocating(bytes, options)
  return error === undefined ? { value } : { value, error }
}

/** Returns the charset that `fallbackCharset` gives, if `bytes` are not UTF-8. */
export const fallbackFor = (
  bytes: Uint8Array,
  { fallbackCharset }: Decoding,
  allowsTruncation?: boolean
): Decoding["charset"] => {
  if (decodeAs(bytes, utf8, {}, allowsTruncation).error === undefined) return undefined
  return typeof fallbackCharset === "function" ? fallbackCharset(bytes) : fallbackCharset
}

/** Returns the options of a call that collects its input, with `fallbackCharset` turned into `charset` if it applies. */
export const afterFallback = <O extends Decoding>(bytes: Uint8Array, options: O, allowsTruncation?: boolean): O => {
  const isDefault = selected(bytes, options) === undefined && !isWide(bytes)
  const charset = isDefault ? fallbackFor(bytes, options, allowsTruncation) : options.charset
  return { ...options, charset, fallbackCharset: undefined }
}
