/**
 * The reference model: each function of `IOUtils` as a plain function over a whole array, short enough to be right at
 * a glance. `Model.Text` has those of `Text`. It shares no code with the library.
 *
 * A function that writes gives what its Sink receives. The model knows the charsets in `charsets`, by those names, and
 * throws for others.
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
import { decode as decoded, decodeLocating } from "./internal/model/decoding.js"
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
 * The charsets that the model knows.
 *
 * @since 0.1.0
 */
export const charsets: ReadonlyArray<string> = names

/**
 * All the bytes, or exactly `size` of them.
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
 * All the bytes.
 *
 * @since 0.1.0
 */
export const toBufferedInputStream = (input: Uint8Array, { maxBytes }: ByteLimit = {}): Outcome<Uint8Array> =>
  toByteArray(input, { maxBytes })

export { toBufferedInputStream as byteArraySink }

/**
 * The text, as far as it can be decoded.
 *
 * @since 0.1.0
 */
export const decode = (input: Uint8Array, options?: Decoding): Delivery<string> => decoded(input, options)

/**
 * All of the text. `maxBytes` is not modelled: apply `bounded` first.
 *
 * @since 0.1.0
 */
export const toString = (input: Uint8Array, options: Decoding & TextLimit = {}): Outcome<string> => {
  const all = decode(input, options)
  const limited = bounded(all.value, options.maxLength ?? Infinity)
  return collected(limited.error === undefined ? all : limited)
}

/**
 * The lines, as far as they are complete.
 *
 * @since 0.1.0
 */
export const lineIterator = (input: Uint8Array, options: LineOptions<Unterminated> = {}): Delivery<Array<string>> => {
  const located = locatedLines(input, options)
  return { ...located, value: located.value.map((line) => line.text) }
}

/**
 * The lines with their numbers and offsets.
 *
 * @since 0.2.0
 */
export const locatedLines = (
  input: Uint8Array,
  options: LineOptions<Unterminated> = {}
): Delivery<Array<LocatedLine>> => {
  const { error, isTruncated, offsets, value } = decodeLocating(input, options, {
    allowsTruncation: (options.unterminated ?? "emit") !== "emit"
  })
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
 * Calls `onLine` for each line that is complete, and gives the count.
 *
 * @since 0.2.0
 */
export const forEachLine = (
  input: Uint8Array,
  onLine: (line: string) => unknown,
  options?: LineOptions<Unterminated>
): Outcome<number> => counted(lineIterator(input, options), onLine)

/**
 * All the lines. `maxBytes` is not modelled: apply `bounded` first.
 *
 * @since 0.1.0
 */
export const readLines = (
  input: Uint8Array,
  options: LineOptions<Unterminated> & LinesLimit = {}
): Outcome<Array<string>> => collectLines(lineIterator(input, options), options)

/**
 * Whether two inputs have the same lines. A difference that comes before a bad byte settles it.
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
 * The bytes of a string, as far as it can be encoded.
 *
 * @since 0.1.0
 */
export const toInputStream = (input: string, options?: Encoding): Delivery<Uint8Array> => text.encode(input, options)

/**
 * What the Sink receives.
 *
 * @since 0.1.0
 */
export const write = (data: Uint8Array | string | null | undefined, options?: Encoding): Delivery<Uint8Array> =>
  typeof data === "string" ? text.encode(data, options) : { value: data ?? new Uint8Array() }

export { write as writeChunked }

/**
 * What the Sink receives.
 *
 * @since 0.1.0
 */
export const writeLines = (
  lines: Iterable<Line> | null | undefined,
  options: Encoding & LineEnding = {}
): Delivery<Uint8Array> => text.encode(text.joinLines(lines ?? [], options), { ...options, bom: options.bom ?? false })

/**
 * The input, and then an error unless it has the checksum.
 *
 * @since 0.2.0
 */
export const verify = (input: Uint8Array, { expected, start }: Checksum): Delivery<Uint8Array> => {
  const hash = start()
  hash.update(input)
  return hash.digest() === expected
    ? { value: input }
    : { value: input, error: { _tag: "IOException", reason: "ChecksumMismatch" } }
}

/**
 * Whether `[from, to)` lies within `data`.
 *
 * @since 0.1.0
 */
export const checkFromToIndex = (data: ArrayLike<unknown>, from: Count, to: Count): Outcome<void> =>
  isCount(from) && isCount(to) && from <= to && to <= data.length ? { value: undefined } : { error: badArgument }

/**
 * Whether `[offset, offset + length)` lies within `data`.
 *
 * @since 0.1.0
 */
export const checkFromIndexSize = (data: ArrayLike<unknown>, offset: Count, length: Count): Outcome<void> =>
  isCount(length) ? checkFromToIndex(data, offset, Number(offset) + Number(length)) : { error: badArgument }
