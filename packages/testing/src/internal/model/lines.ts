/** The reference model of splitting text into lines. */
import type { LineEndOptions, LineLimit, LinesLimit, Unterminated } from "effect-ioutils"
import type { Delivery, Failure, Outcome } from "../../Outcome.js"
import { badArgument, eof, exceeded, isLimit, maxItem } from "./basics.js"
import { collected } from "./common.js"

export const collectLines = (
  lines: Delivery<Array<string>>,
  { maxLength = Infinity, maxLines = maxItem }: LinesLimit
): Outcome<Array<string>> => {
  if (!isLimit(maxLength) || !isLimit(maxLines)) return { error: badArgument }
  for (let count = 1; count <= lines.value.length; count++) {
    if (count > maxLines) return { error: exceeded("maxLines", maxLines) }
    if (lines.value.slice(0, count).join("").length > maxLength) return { error: exceeded("maxLength", maxLength) }
  }
  return collected(lines)
}

export type Splitting = LineLimit & LineEndOptions<Unterminated>

/** Describes the input that the text was decoded from, and how that input ended. */
interface Source {
  /**
   * The error that occurred right after the text, if any. With an error, a last line that has no line ending is
   * incomplete and is not returned.
   */
  readonly error?: Failure | undefined
  readonly isTruncated?: boolean | undefined
  /** The offset of the end of the input, which is reported in an `EOFException`. Defaults to the length of the text. */
  readonly end?: number
  /**
   * The zero-based index of the first line from which a leading U+FEFF is removed as a BOM. By default, none is
   * removed.
   */
  readonly bomsFrom?: number | undefined
}

/** Truncates `line` to at most `max` code units, without splitting a surrogate pair. */
const truncated = (line: string, max: number): string => {
  let kept = ""
  for (const codePoint of line) {
    if (kept.length + codePoint.length > max) break
    kept += codePoint
  }
  return kept
}

/** Splits the text into lines, and returns each line with the index in `text` at which it starts. */
export const findLines = (
  text: string,
  options: Splitting,
  source: Source = {}
): Delivery<Array<readonly [string, number]>> => {
  const {
    keepEndings = false,
    maxLineLength = maxItem,
    onLongLine = "fail",
    splitOnCR = true,
    unterminated = "emit"
  } = options
  const { end = text.length, error, isTruncated = false, bomsFrom = Infinity } = source
  const value: Array<readonly [string, number]> = []
  if (!isLimit(maxLineLength) || !["fail", "truncate"].includes(onLongLine)) return { value, error: badArgument }
  const tooLong = { value, error: exceeded("maxLineLength", maxLineLength) }
  for (const { 1: whole, 2: ending, index } of text.matchAll(
    splitOnCR ? /(.*?)(\r\n|\r|\n|$)/gs : /(.*?)(\r?\n|$)/gs
  )) {
    const full = value.length >= bomsFrom ? whole.replace(/^\ufeff/, "") : whole
    const line = onLongLine === "truncate" ? truncated(full, Number(maxLineLength)) : full
    // If an error follows the text, a trailing CR may be the first half of a CRLF, so it does not count toward the
    // length of the line.
    if ((ending === "" && error !== undefined ? line.replace(/\r$/, "") : line).length > maxLineLength) return tooLong
    if (ending !== "") value.push([keepEndings ? line + ending : line, index])
    else if (error !== undefined) return { value, error }
    else if (full === "" && !isTruncated) break
    else if (unterminated === "fail") return { value, error: eof(line.length + 1, line.length, end) }
    else return { value: unterminated === "emit" ? [...value, [line, index]] : value }
  }
  return { value }
}

export const splitLines = (text: string, options: Splitting, source?: Source): Delivery<Array<string>> => {
  const found = findLines(text, options, source)
  return { ...found, value: found.value.map(([line]) => line) }
}

/**
 * Calls `onLine` for each of the given lines, and returns the outcome of `forEachLine`: the error if there is one, and
 * otherwise the number of lines.
 */
export const counted = (
  { error, value }: Delivery<Array<string>>,
  onLine: (line: string) => unknown
): Outcome<number> => {
  for (const line of value) onLine(line)
  return error === undefined ? { value: value.length } : { error }
}
