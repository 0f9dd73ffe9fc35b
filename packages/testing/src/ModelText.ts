/**
 * The counterparts of `Text`, over whole strings.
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
 * All of the text.
 *
 * @since 0.1.0
 */
export const toString = (input: string, { maxLength = Infinity }: TextLimit = {}): Outcome<string> =>
  collected(bounded(input, maxLength))

export { toString as stringSink, toString as toBufferedInputStream }

/**
 * The code units.
 *
 * @since 0.1.0
 */
export const toCharArray = (input: string, { maxLength = maxItem }: TextLimit = {}): Outcome<Array<string>> => {
  const { error } = toString(input, { maxLength })
  return error === undefined ? { value: input.split("") } : { error }
}

/**
 * The bytes of the text, as far as it can be encoded.
 *
 * @since 0.1.0
 */
export const encode = (input: string, options?: Encoding): Delivery<Uint8Array> => text.encode(input, options)

export { encode as encodingSink }

/**
 * All the bytes of the text.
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
 * The lines.
 *
 * @since 0.1.0
 */
export const lineIterator = (
  input: string,
  options: LineLimit & LineEndOptions<Unterminated> = {}
): Delivery<Array<string>> => splitLines(input, options)

/**
 * Calls `onLine` for each line, and gives the count.
 *
 * @since 0.2.0
 */
export const forEachLine = (
  input: string,
  onLine: (line: string) => unknown,
  options?: LineLimit & LineEndOptions<Unterminated>
): Outcome<number> => counted(lineIterator(input, options), onLine)

/**
 * All the lines.
 *
 * @since 0.1.0
 */
export const readLines = (
  input: string,
  options: LinesLimit & LineEndOptions<Unterminated> = {}
): Outcome<Array<string>> => collectLines(lineIterator(input, options), options)

/**
 * Whether two texts have the same lines.
 *
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = (a: string, b: string): Outcome<boolean> => ({
  value:
    JSON.stringify(splitLines(a, { maxLineLength: Infinity })) ===
    JSON.stringify(splitLines(b, { maxLineLength: Infinity }))
})

/**
 * What the Sink receives.
 *
 * @since 0.1.0
 */
export const write = (data: string | null | undefined): Delivery<string> => ({ value: data ?? "" })

export { write as writeChunked }

/**
 * What the Sink receives.
 *
 * @since 0.1.0
 */
export const writeLines = (lines: Iterable<Line> | null | undefined, options: LineEnding = {}): Delivery<string> => ({
  value: text.joinLines(lines ?? [], options)
})
