/**
 * The reference model: a simple implementation of each `IOUtils` function, for use as the expected result in tests.
 * Each function takes its whole input at once instead of a Stream, and returns an `Outcome`. `Model.Text` models the
 * functions of `Text` in the same way. The model shares no code with the library.
 *
 * Where the real function writes to a Sink, the model returns the data that the Sink would receive. The model supports
 * only the charset names listed in `charsets`, and throws a `RangeError` for any other name.
 *
 * @example
 * ```ts
 * Model.readFully(Uint8Array.of(1), 2) // => { error: { _tag: "EOFException", expected: 2, actual: 1, position: 1 } }
 * ```
 *
 * @since 0.1.0
 */
import type {
  ByteLimit,
  Checksum,
  Count,
  Decoding,
  Encoding,
  Line,
  LineEnding,
  LineOptions,
  LinesLimit,
  LocatedLine,
  TextLimit,
  Unterminated
} from "effect-ioutils"
import { badArgument, exceeded, isCount, isLimit } from "./internal/model/basics.js"
import { names } from "./internal/model/charsets.js"
import { bounded, collected, mismatch, readFully } from "./internal/model/common.js"
import { afterFallback, decode as decoded, decodeLocating } from "./internal/model/decoding.js"
import { collectLines, counted, findLines } from "./internal/model/lines.js"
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
  unchanged as throttle
} from "./internal/model/common.js"
export { encodeFrames, frames, records, splitWith } from "./internal/model/frames.js"
export {
  type ByteReaderCommand,
  reader,
  type ReaderCommand,
  type ReaderState,
  stepReader
} from "./internal/model/reader.js"
export {
  type ByteWriterCommand,
  stepWriter,
  writer,
  type WriterCommand,
  type WriterState
} from "./internal/model/writer.js"
export * as Text from "./ModelText.js"

/**
 * The names of the charsets that the model supports.
 *
 * @since 0.1.0
 */
export const charsets: ReadonlyArray<string> = names

/**
 * Models `IOUtils.toByteArray`. Returns all the bytes, or exactly the first `size` bytes if `size` is given. The
 * outcome is an error if the result would exceed `maxBytes`, or if the input is shorter than `size`.
 *
 * @since 0.1.0
 */
export const toByteArray = (
  input: Uint8Array,
  { maxBytes = 2 ** 31 - 1, size }: ByteLimit & { readonly size?: Count | undefined } = {}
): Outcome<Uint8Array> => {
  if (size === undefined) return collected(bounded(input, maxBytes))
  if (!isCount(size) || !isLimit(maxBytes)) return { error: badArgument }
  return size > maxBytes ? { error: exceeded("maxBytes", maxBytes) } : readFully(input, size)
}

/**
 * Models `IOUtils.toBufferedInputStream` and `IOUtils.byteArraySink`. Returns all the bytes, or an error if there are
 * more than `maxBytes`.
 *
 * @since 0.1.0
 */
export const toBufferedInputStream = (input: Uint8Array, { maxBytes }: ByteLimit = {}): Outcome<Uint8Array> =>
  toByteArray(input, { maxBytes })

export { toBufferedInputStream as byteArraySink }

/**
 * Models `IOUtils.decode`. Returns the decoded text. If decoding fails, the outcome has both the error and the text
 * that was decoded before the error.
 *
 * @since 0.1.0
 */
export const decode = (input: Uint8Array, options?: Decoding): Delivery<string> => decoded(input, options)

/**
 * Models `IOUtils.toString`. Returns the whole input as decoded text. The model ignores the `maxBytes` option; to model
 * that limit, apply `bounded` to the input first.
 *
 * @since 0.1.0
 */
export const toString = (input: Uint8Array, options: Decoding & TextLimit = {}): Outcome<string> => {
  const all = decode(input, afterFallback(input, options))
  const limited = bounded(all.value, options.maxLength ?? Infinity)
  return collected(limited.error === undefined ? all : limited)
}

const dropsLastLine = ({ unterminated = "emit" }: LineOptions<Unterminated>): boolean => unterminated !== "emit"

/**
 * Models `IOUtils.lineIterator`. Returns the decoded lines. If an error occurs, the outcome has both the error and the
 * lines that were complete before it.
 *
 * @since 0.1.0
 */
export const lineIterator = (input: Uint8Array, options: LineOptions<Unterminated> = {}): Delivery<Array<string>> => {
  const located = locatedLines(input, options)
  return { ...located, value: located.value.map((line) => line.text) }
}

/**
 * Models `IOUtils.locatedLines`. Returns the same lines as `lineIterator`, each with its line number and byte offset.
 *
 * @since 0.2.0
 */
export const locatedLines = (
  input: Uint8Array,
  options: LineOptions<Unterminated> = {}
): Delivery<Array<LocatedLine>> => {
  const { error, isTruncated, offsets, value } = decodeLocating(input, options, dropsLastLine(options))
  const line = value.split(options.splitOnCR === false ? "\n" : /\r\n|\r|\n/).length
  const found = findLines(value, options, {
    error: error?._tag === "CharacterCodingException" ? { ...error, line } : error,
    isTruncated,
    end: input.length,
    bomsFrom: options.keepBom ? undefined : 1
  })
  return {
    ...found,
    value: found.value.map(([content, index], i) => ({
      text: content,
      number: i + 1,
      offset: i === 0 ? 0 : offsets[index]
    }))
  }
}

/**
 * Models `IOUtils.forEachLine`. Calls `onLine` for each line, and returns the number of lines. If an error occurs,
 * `onLine` is called for the lines before it, and the outcome is the error.
 *
 * @since 0.2.0
 */
export const forEachLine = (
  input: Uint8Array,
  onLine: (line: string) => unknown,
  options?: LineOptions<Unterminated>
): Outcome<number> => counted(lineIterator(input, options), onLine)

/**
 * Models `IOUtils.readLines`. Returns an array of all the lines. The model ignores the `maxBytes` option; to model that
 * limit, apply `bounded` to the input first.
 *
 * @since 0.1.0
 */
export const readLines = (
  input: Uint8Array,
  options: LineOptions<Unterminated> & Decoding & LinesLimit = {}
): Outcome<Array<string>> =>
  collectLines(lineIterator(input, afterFallback(input, options, dropsLastLine(options))), options)

/**
 * Models `IOUtils.contentEqualsIgnoreEOL`. Returns whether two inputs have the same lines, ignoring their line endings.
 * Malformed bytes cause an error, unless the inputs already differ before those bytes, in which case the result is
 * `false`.
 *
 * @since 0.1.0
 */
export const contentEqualsIgnoreEOL = (a: Uint8Array, b: Uint8Array, options?: Decoding): Outcome<boolean> => {
  const [left, right] = [a, b].map((input): Delivery<string> => {
    const { error, value } = decode(input, options)
    const lines = value.replace(options?.keepBom ? /\r\n?/g : /(\r\n|\r|\n)\ufeff?/g, "\n")
    return error === undefined ? { value: lines.replace(/[^\n]$/, "$&\n") } : { value: lines, error }
  })
  const difference = mismatch(left.value, right.value).value
  const reached = difference?._tag === "Some" ? difference.value : left.value.length
  const error = [left, right].find((side) => side.error !== undefined && side.value.length === reached)?.error
  return error === undefined ? { value: left.value === right.value } : { error }
}

/**
 * Models `IOUtils.toInputStream`. Returns the encoded bytes of a string. If a character cannot be encoded, the outcome
 * has both the error and the bytes before that character.
 *
 * @since 0.1.0
 */
export const toInputStream = (input: string, options?: Encoding): Delivery<Uint8Array> => text.encode(input, options)

/**
 * Models `IOUtils.write` and `IOUtils.writeChunked`. Returns the bytes that the Sink would receive. A string is
 * encoded, and `null` or `undefined` produces no bytes.
 *
 * @since 0.1.0
 */
export const write = (data: Uint8Array | string | null | undefined, options?: Encoding): Delivery<Uint8Array> =>
  typeof data === "string" ? text.encode(data, options) : { value: data ?? new Uint8Array() }

export { write as writeChunked }

/**
 * Models `IOUtils.writeLines`. Returns the bytes that the Sink would receive: each line followed by a line ending,
 * encoded.
 *
 * @since 0.1.0
 */
export const writeLines = (
  lines: Iterable<Line> | null | undefined,
  options: Encoding & LineEnding = {}
): Delivery<Uint8Array> => text.encode(text.joinLines(lines ?? [], options), { ...options, bom: options.bom ?? false })

/**
 * Models `IOUtils.verify`. Returns the input unchanged. If the input's checksum differs from `expected`, a
 * `ChecksumMismatch` error takes the place of the last byte.
 *
 * @since 0.2.0
 */
export const verify = (input: Uint8Array, { expected, start }: Checksum): Delivery<Uint8Array> => {
  const hash = start()
  hash.update(input)
  return hash.digest() === expected
    ? { value: input }
    : {
        value: input.slice(0, input.slice(-2).join() === "13,10" ? -2 : -1),
        error: { _tag: "IOException", reason: "ChecksumMismatch" }
      }
}

/**
 * Models `IOUtils.checkFromToIndex`. Succeeds if the range `[from, to)` lies within `data`. Otherwise the outcome is a
 * `BadArgument` error.
 *
 * @since 0.1.0
 */
export const checkFromToIndex = (data: ArrayLike<unknown>, from: Count, to: Count): Outcome<void> =>
  isCount(from) && isCount(to) && from <= to && to <= data.length ? { value: undefined } : { error: badArgument }

/**
 * Models `IOUtils.checkFromIndexSize`. Succeeds if the range `[offset, offset + length)` lies within `data`. Otherwise
 * the outcome is a `BadArgument` error.
 *
 * @since 0.1.0
 */
export const checkFromIndexSize = (data: ArrayLike<unknown>, offset: Count, length: Count): Outcome<void> =>
  isCount(length) ? checkFromToIndex(data, offset, Number(offset) + Number(length)) : { error: badArgument }
