/** What to tell someone whose bytes do not decode, from the bytes at hand. */
import { joinBytes } from "../pure/memory.js"
import { commonPackings, findSignature, type Signatures } from "../pure/signatures.js"
import { type Detected, bomCharsetOf } from "./detect.js"
import type { Finding } from "./wrongCharset.js"
import { singleByte } from "./singleByte.js"
import { traitsOf } from "./traits.js"
import { utf8 } from "./unicode.js"

export interface Evidence {
  /** The start of the input, if it was seen. */
  readonly head: Uint8Array
  readonly before: Uint8Array
  /** From the first bad byte on. */
  readonly rest: Uint8Array
  /** How many more bytes than characters there were before it, which shows UTF-8. */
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

/** Most of its units have a small high byte. */
const looksUtf16 = (bytes: Uint8Array): boolean => {
  const isSmall = (parity: number): number => bytes.filter((byte, i) => i % 2 === parity && byte <= 8).length
  const [even, odd] = [isSmall(0), isSmall(1)]
  return Math.max(even, odd) >= Math.max(2, bytes.length / 5) && Math.min(even, odd) * 4 < Math.max(even, odd)
}

/** The letters that each Western language has, so that Czech or Turkish does not pass for a mixture of them. */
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
  // An accent stands among ASCII letters; a word of another script, or a character of several bytes, does not.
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

const replacing = 'onMalformed: "replace" reads on.'

const notTheFallback = `It may mix charsets, or be in another than the fallbackCharset; ${replacing}`
const ifDamaged = `If it is cut or damaged, ${replacing}`

const utf8Advice = ({ before, isTruncated, multiByteCount, rest }: Evidence, hasFallback: boolean): string => {
  const { text } = utf8.decoder("replace")(rest, false)
  const badCount = text.split("\ufffd").length - 1
  const goodCount = multiByteCount + (text.match(/[^\p{ASCII}\ufffd]/gu)?.length ?? 0)
  if (isTruncated && (goodCount > 0 || rest.length > 1))
    return `It looks like UTF-8 that is cut inside a character; ${replacing}`
  if (goodCount >= Math.max(1, badCount))
    return `It looks like UTF-8 that is damaged here, or it may mix charsets; ${replacing}`
  if (hasFallback) return notTheFallback
  const advice = looksWestern(joinBytes([before.subarray(-1), rest]))
    ? 'It looks Western. If it came from Excel on Windows, pass fallbackCharset: "windows-1252", or charset: "windows-1252" to allow no other.'
    : "It looks like a legacy charset, which has to be named: pass it as charset, or pass a function that detects it as fallbackCharset."
  return `${advice} ${ifDamaged}`
}

/** Enough to judge by. */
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
      ? "It looks like UTF-16 without a mark"
      : "It may be a binary file, or UTF-16 without a mark"
    return `${guess}: ${wide}, or "UTF-8" to allow NUL.`
  }
  if (kind === "UTF-16")
    return 'Two programs may have written it. Read the parts by themselves, or pass charset: "UTF-8" to allow NUL.'
  if (kind === "UTF-16LE") return 'Without a BOM, "UTF-16" means big-endian. Pass charset: "UTF-16LE".'
  if (kind === "UTF-8") return `Read the parts by themselves, or pass charset: "${charset.name}" to read all of it so.`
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
