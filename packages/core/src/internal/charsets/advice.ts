/**
 * Builds the advice in a decoding error. It guesses the likely cause from the bytes near the error and the input's
 * start.
 */
import { joinBytes } from "../pure/memory.js"
import { commonPackings, findSignature, type Signatures } from "../pure/signatures.js"
import { type Detected, bomCharsetOf } from "./detect.js"
import type { Finding } from "./wrongCharset.js"
import { singleByte } from "./singleByte.js"
import { traitsOf } from "./traits.js"
import { utf8 } from "./unicode.js"

export interface Evidence {
  /** The first bytes of the input. This is empty if decoding began in the middle of the input. */
  readonly head: Uint8Array
  readonly before: Uint8Array
  /** The available bytes from the first invalid byte onwards. */
  readonly rest: Uint8Array
  /**
   * The number of bytes minus the number of code units decoded before the error. A positive value means that valid
   * multi-byte characters were seen, which is evidence of UTF-8.
   */
  readonly multiByteCount: number
  /** Whether the input ends inside a character. */
  readonly isTruncated: boolean
}

const ascii = (text: string): Array<number> => Array.from(text, (character) => character.charCodeAt(0))
const any = (): boolean => true

const documents = (): Signatures<string> => [
  ["a zip file, or a workbook such as .xlsx; export that as CSV", ascii("PK\x03\x04")],
  ["an old Office file, such as an .xls workbook; export that as CSV", [0xd0, 0xcf, 0x11, 0xe0]],
  ["a PDF", ascii("%PDF-")],
  ["a PNG image", ascii("\x89PNG")],
  ["a JPEG image", [0xff, 0xd8, 0xff]],
  ["a GIF image", ascii("GIF8")],
  ["a WebP image", [...ascii("RIFF"), any, any, any, any, ...ascii("WEBP")]],
  ["a TIFF image", ascii("II*\0")],
  ["a TIFF image", ascii("MM\0*")],
  ["an SQLite database", ascii("SQLite format")]
]

const formatAdvice = (head: Uint8Array): string | undefined => {
  const document = findSignature(documents(), head, true)
  if (typeof document === "string") return `It is not text: it looks like ${document}.`
  const packing = findSignature(commonPackings, head, true)
  if (typeof packing !== "string") return undefined
  return `It looks compressed with ${packing}: ${packing === "gzip" || packing === "zstd" ? "pass it through NodeIO.decompress" : "unpack it"} first.`
}

/**
 * Guesses whether bytes are UTF-16. In many scripts, the high byte of a UTF-16 code unit is 8 or less. So this tests
 * whether such bytes are frequent, and occur mainly at even offsets or mainly at odd offsets.
 */
const looksUtf16 = (bytes: Uint8Array): boolean => {
  const isSmall = (parity: number): number => bytes.filter((byte, i) => i % 2 === parity && byte <= 8).length
  const [even, odd] = [isSmall(0), isSmall(1)]
  return Math.max(even, odd) >= Math.max(2, bytes.length / 5) && Math.min(even, odd) * 4 < Math.max(even, odd)
}

/**
 * The non-ASCII letters of each Western European language. A text must fit a single one of these alphabets, so that
 * Czech or Turkish is not mistaken for a mixture of Western languages.
 */
const alphabets = [
  "àâæçéèêëîïôœùûüÿ",
  "äöüßé",
  "áéíñóúüªº",
  "áàâãçéêíóôõúüªº",
  "àèéìòóù",
  "àçèéíïòóúü",
  "éëèïóöü",
  "åæøéóô",
  "åäöé",
  "áðéíóúýþæö"
]

const signs = "€£¥¢§©®™°±×÷µ²³¼½¾¡¿«»‘’‚“”„–—…•·´\xa0\xad"

const looksWestern = (bytes: Uint8Array): boolean => {
  const { text } = singleByte("windows-1252").decoder("replace")(bytes, true)
  const runs = [...text.matchAll(/\P{ASCII}+/gu)]
  // In Western text, accented letters appear next to ASCII letters. Runs of non-ASCII bytes from another script or from
  // a multi-byte charset usually do not.
  const isAmongLetters = ({ 0: run, index }: RegExpExecArray): boolean => {
    const [before, after] = [text[index - 1] ?? "", text[index + run.length] ?? " "]
    const isInsideWord = /[a-z]/i.test(before) && /[a-z]/i.test(after)
    if (run.length > 3 || (isInsideWord && /[^\p{L}’–—…·´\xa0\xad]/u.test(run))) return false
    const isWordOrSign = /^[àáåèéíö\P{L}]+$/iu.test(run) && (before !== "" || runs.length > 1)
    return /[a-z\d]/i.test(before + after) || isWordOrSign
  }
  const characters = [...runs.map(([run]) => run.toLowerCase()).join("")]
  const fits = (alphabet: string): boolean =>
    characters.filter((each) => !(alphabet + signs).includes(each)).length <= characters.length / 50
  return runs.filter(isAmongLetters).length >= 0.9 * runs.length && alphabets.some(fits)
}

const replacing = 'pass onMalformed: "replace" to read past the bad bytes.'

const notTheFallback = `It may mix charsets, or the fallbackCharset may be wrong; ${replacing}`
const ifDamaged = `If it is truncated or damaged, ${replacing}`

const utf8Advice = ({ before, isTruncated, multiByteCount, rest }: Evidence, hasFallback: boolean): string => {
  const { text } = utf8.decoder("replace")(rest, false)
  const badCount = text.split("\ufffd").length - 1
  const goodCount = multiByteCount + (text.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0)
  if (isTruncated && (goodCount > 0 || rest.length > 1))
    return `It looks like UTF-8 that is truncated inside a character; ${replacing}`
  if (goodCount >= Math.max(1, badCount))
    return `It looks like UTF-8 that is damaged here, or it may mix charsets; ${replacing}`
  if (hasFallback) return notTheFallback
  const advice = looksWestern(joinBytes([before.subarray(-1), rest]))
    ? 'It looks like Western European text. If it came from Excel on Windows, pass fallbackCharset: "windows-1252", or charset: "windows-1252" if it is never UTF-8.'
    : "It looks like a legacy charset. Pass its name as charset, or set fallbackCharset to a function that detects it."
  return `${advice} ${ifDamaged}`
}

/** The number of bytes, starting at the error, that are examined to choose the advice. */
const windowSize = 8192

export const adviceFor = (
  kind: Finding["kind"] | "malformed",
  evidence: Evidence,
  { by, charset }: Detected,
  hasFallback: boolean
): string => {
  const rest = evidence.rest.subarray(0, windowSize)
  const format = formatAdvice(evidence.head)
  if (format !== undefined) return format
  const wide = 'pass charset: "UTF-16LE" or "UTF-16BE"'
  if (kind === "NUL" || (kind === "UTF-16" && looksUtf16(evidence.head))) {
    const guess = looksUtf16(joinBytes([evidence.before.subarray(-16), rest.subarray(0, 64)]))
      ? "It looks like UTF-16 without a BOM"
      : "It may be a binary file, or UTF-16 without a BOM"
    return `${guess}: ${wide}, or "UTF-8" to allow NUL.`
  }
  if (kind === "UTF-16")
    return 'Two programs may have written it in different charsets. Read the parts separately, or pass charset: "UTF-8" to allow NUL.'
  if (kind === "UTF-16LE") return 'Without a BOM, "UTF-16" means big-endian. Pass charset: "UTF-16LE".'
  if (kind === "UTF-8")
    return `Read the parts separately, or pass charset: "${charset.name}" to use that charset throughout.`
  if (kind === "ISO-2022-JP") return 'Pass charset: "ISO-2022-JP", or "UTF-8" to keep the escapes.'
  if (kind === "ISO-2022-KR") return 'Convert it with iconv first, or pass charset: "UTF-8" to keep the escapes.'
  const isWide = traitsOf(charset)?.family === "unicode" && charset.name !== "UTF-8"
  if (isWide && by !== "name") return ifDamaged
  const bomCharset = bomCharsetOf(rest, true)
  if (!isWide && ((typeof bomCharset === "object" && bomCharset !== utf8) || looksUtf16(rest.subarray(0, 64))))
    return `It looks like UTF-16 from here: ${wide} for that part.`
  if (charset.name === "UTF-8") return utf8Advice({ ...evidence, rest }, hasFallback)
  return by === "fallback"
    ? notTheFallback
    : `Pass the charset that it was saved in, such as charset: "UTF-8". ${ifDamaged}`
}
