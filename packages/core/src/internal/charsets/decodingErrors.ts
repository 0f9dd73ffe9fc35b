/** The errors of decoding, and their advice. */
import type { Charset } from "../../CharsetTypes.js"
import { CharacterCodingException } from "../../Errors.js"
import { nameOf, type Origin } from "../pure/origin.js"
import { couldStart, gzipStart } from "../pure/signatures.js"
import { bomCharsetOf } from "./choice.js"

export interface Where {
  readonly origin: Origin
  readonly position: number
  readonly line: number | undefined
}

const error = (
  charset: string,
  { line, origin, position }: Where,
  problem: string,
  advice: string
): CharacterCodingException => {
  const where = `at byte ${position}${line === undefined ? "" : ` (line ${line})`}`
  const message = `${nameOf(origin)} ${problem} ${where}. ${advice}`
  return new CharacterCodingException({ charset, position, line, path: origin.path, message })
}

export const wideWithoutBom = ({ name }: Charset, where: Where): CharacterCodingException =>
  error(
    "UTF-8",
    where,
    "has a NUL",
    `It starts like ${name} without a BOM. Pass charset: "${name}", or charset: "UTF-8" if the NULs are part of the text.`
  )

/** `head` is the start of the input, and `isTruncated` says that the input ends inside a character. */
export const malformed = (
  { name }: Charset,
  where: Where,
  head: Uint8Array,
  isTruncated: boolean
): CharacterCodingException => {
  const advice =
    head.length >= gzipStart.length && couldStart(gzipStart, head)
      ? ["It is compressed with gzip: pass it through NodeIO.decompress first."]
      : [
          isTruncated && "It ends in the middle of a character, so it may be truncated.",
          bomCharsetOf(head)?.name === name
            ? "Its BOM decides the charset, so other text may have been appended to it."
            : name === "UTF-8" && 'If it came from Excel on Windows, pass charset: "windows-1252".',
          'To read past invalid bytes, pass onMalformed: "replace".'
        ]
  return error(name, where, `is not valid ${name}`, advice.filter(Boolean).join(" "))
}
