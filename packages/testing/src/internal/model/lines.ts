/** The model of lines. */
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

/** How a text came to its end, and what it is. */
interface Source {
  /** What follows the text: a last line without a terminator is then not complete. */
  readonly error?: Failure | undefined
  readonly isTruncated?: boolean | undefined
  /** Where the input ended, if that is not the length of the text. */
  readonly end?: number
  /** From which line on a U+FEFF at the start is a BOM. */
  readonly bomsFrom?: number | undefined
}

/** The most whole code points that fit into `max` code units. */
const truncated = (line: string, max: number): string => {
  let kept = ""
  for (const codePoint of line) {
    if (kept.length + codePoint.length > max) break
    kept += codePoint
  }
  return kept
}

/** Each line, and the index in the text at which it begins. */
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
    // Before a failure, a last CR might have been the start of a terminator.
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

/** What `forEachLine` gives after it has called back with these lines. */
export const counted = (
  { error, value }: Delivery<Array<string>>,
  onLine: (line: string) => unknown
): Outcome<number> => {
  for (const line of value) onLine(line)
  return error === undefined ? { value: value.length } : { error }
}
