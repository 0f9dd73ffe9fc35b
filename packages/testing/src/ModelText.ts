/**
 * The reference model of the `Text` module. Each function takes a whole string instead of a Stream, and returns an
 * `Outcome`.
 *
 * @since 0.1.0
 */
import type {
  ByteLimit,
  Encoding,
  Line,
  LineEnding,
  LineEndOptions,
  LineLimit,
  LinesLimit,
  TextLimit,
  Unterminated
} from "effect-ioutils"
import { badArgument, isLimit, maxItem } from "./internal/model/basics.js"
import { bounded, collected } from "./internal/model/common.js"
import { collectLines, counted, splitLines } from "./internal/model/lines.js"
import * as text from "./internal/model/text.js"
import type { Delivery, Outcome } from "./Outcome.js"

export {
  bounded,
  buffer,
  consume,
  contentEquals,
  copyLarge,
  copyLarge as copy,
  mismatch,
  read,
  readFully,
  skip,
  skipFully,
  split,
  take,
  unchanged as progress,
  unchanged as tee,
  unchanged as throttle,
  unchanged as toInputStream
} from "./internal/model/common.js"

/**
 * Models `Text.toString`. Returns the whole text, or an error if it is longer than `maxLength`.
 *
 * @since 0.1.0
 */
export const toString = (input: string, { maxLength = Infinity }: TextLimit = {}): Outcome<string> =>
  collected(bounded(input, maxLength))

export { toString as stringSink, toString as toBufferedInputStream }

/**
 * Models `Text.toCharArray`. Returns an array with one string per UTF-16 code unit, or an error if the text is longer
 * than `maxLength`.
 *
 * @since 0.1.0
 */
export const toCharArray = (input: string, { maxLength = maxItem }: TextLimit = {}): Outcome<Array<string>> => {
  const { error } = toString(input, { maxLength })
  return error === undefined ? { value: input.split("") } : { error }
}

/**
 * Models `Text.encode`. Returns the encoded bytes of the text. If a character cannot be encoded, the outcome has both
 * the error and the bytes before that character.
 *
 * @since 0.1.0
 */
export const encode = (input: string, options?: Encoding): Delivery<Uint8Array> => text.encode(input, options)

export { encode as encodingSink }

/**
 * Models `Text.toByteArray`. Returns the encoded bytes of the whole text. The outcome is an error if the text cannot be
 * encoded or the bytes exceed `maxBytes`.
 *
 * @since 0.1.0
 */
export const toByteArray = (input: string, options: Encoding & ByteLimit = {}): Outcome<Uint8Array> => {
  const { maxBytes = Infinity } = options
  if (!isLimit(maxBytes)) return { error: badArgument }
  const encoded = encode(input, options)
  return collected(encoded.value.length > maxBytes ? bounded(encoded.value, maxBytes) : encoded)
}

/**
 * Models `Text.lineIterator`. Returns the lines of the text. If an error occurs, the outcome has both the error and the
 * lines before it.
 *
 * @since 0.1.0
 */
export const lineIterator = (
  input: string,
  options: LineLimit & LineEndOptions<Unterminated> = {}
): Delivery<Array<string>> => splitLines(input, options)

/**
 * Models `Text.forEachLine`. Calls `onLine` for each line, and returns the number of lines.
 *
 * @since 0.2.0
 */
export const forEachLine = (
  input: string,
  onLine: (line: string) => unknown,
  options?: LineLimit & LineEndOptions<Unterminated>
): Outcome<number> => counted(lineIterator(input, options), onLine)

/**
 * Models `Text.readLines`. Returns an array of all the lines, or an error if a limit is exceeded.
 *
 * @since 0.1.0
 */
export const readLines = (
  input: string,
  options: LinesLimit & LineEndOptions<Unterminated> = {}
): Outcome<Array<string>> => collectLines(lineIterator(input, options), options)

/**
 * Models `Text.contentEqualsIgnoreEOL`. Returns whether two texts have the same lines, ignoring their line endings.
 *
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = (a: string, b: string): Outcome<boolean> => ({
  value:
    JSON.stringify(splitLines(a, { maxLineLength: Infinity })) ===
    JSON.stringify(splitLines(b, { maxLineLength: Infinity }))
})

/**
 * Models `Text.write` and `Text.writeChunked`. Returns the text that the Sink would receive, which is empty for `null`
 * or `undefined`.
 *
 * @since 0.1.0
 */
export const write = (data: string | null | undefined): Delivery<string> => ({ value: data ?? "" })

export { write as writeChunked }

/**
 * Models `Text.writeLines`. Returns the text that the Sink would receive: each line followed by a line ending.
 *
 * @since 0.1.0
 */
export const writeLines = (lines: Iterable<Line> | null | undefined, options: LineEnding = {}): Delivery<string> => ({
  value: text.joinLines(lines ?? [], options)
})
