/**
 * The options that several modules share.
 *
 * @since 0.1.0
 */
import type * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import type { Charset, OnMalformed } from "./CharsetTypes.js"
import type { EOFException } from "./Errors.js"

/**
 * A length, offset or limit: a whole number from 0 to 2^53 - 1. A limit may also be `Infinity`, which means no limit.
 * Unless an option says otherwise, any other value fails with an `IOException` whose reason is `"BadArgument"`.
 *
 * @category options
 * @since 0.1.0
 */
export type Count = number | bigint

/**
 * Bytes that the library has allocated. The type is `Uint8Array<ArrayBuffer>`, which `Response`, `Blob` and
 * `crypto.subtle` accept.
 *
 * You may keep and modify these arrays. A chunk that comes directly from a file or from compression may also be
 * transferred to a worker. Other chunks can share their underlying `buffer` with neighbouring chunks, so copy them
 * before you transfer them.
 *
 * @category options
 * @since 0.2.0
 */
export type Bytes = ReturnType<Uint8Array["slice"]>

/**
 * A function that finds the first item in `bytes`, for `splitWith`. `bytes` holds unread input and is never empty.
 * `atEnd` is true if no more input will arrive.
 *
 * Return the item and the number of bytes that it occupies, or `undefined` to ask for more input. `bytes` is never
 * overwritten, so the function may keep all or part of it.
 *
 * @category options
 * @since 0.2.0
 */
export type Splitter<A> = (bytes: Bytes, atEnd: boolean) => { readonly item: A; readonly length: number } | undefined

/**
 * Options for decoding bytes into text.
 *
 * @category options
 * @since 0.1.0
 */
export interface Decoding {
  /**
   * The charset of an input that has no byte-order mark. The default is UTF-8. A byte-order mark decides the charset,
   * unless this is ISO-8859-1, your own `Charset`, or a non-Unicode charset together with `keepBom`.
   */
  readonly charset?: string | Charset | null | undefined
  /**
   * The charset in which to decode the whole input if nothing selects a charset and the input is not valid UTF-8. Only
   * calls that collect their input take this option.
   */
  readonly fallbackCharset?: string | Charset | DetectCharset | null | undefined
  /** What to do with invalid bytes. `"replace"` decodes them as U+FFFD. The default is `"fail"`. */
  readonly onMalformed?: OnMalformed | undefined
  /**
   * Keeps byte-order marks in the text as U+FEFF. By default, a mark at the start of the input is removed, and
   * functions that read lines also remove a mark at the start of any later line.
   */
  readonly keepBom?: boolean | undefined
}

/**
 * A function that guesses the charset of some bytes. It returns `null` or `undefined` if it cannot tell.
 *
 * The function is called at most once, when the input turns out not to be UTF-8. It receives the whole input.
 *
 * @category options
 * @since 0.2.0
 */
export type DetectCharset = (bytes: Uint8Array) => string | Charset | null | undefined

/**
 * Options for encoding text into bytes.
 *
 * @category options
 * @since 0.1.0
 */
export interface Encoding {
  /**
   * The charset to write. The default is UTF-8. When appending to a file that starts with a byte-order mark, the
   * default is the charset of that mark.
   */
  readonly charset?: string | Charset | null | undefined
  /**
   * Whether to start the output with a byte-order mark. By default, only `"UTF-16"` and charset names such as
   * `"utf-8-sig"` write one.
   */
  readonly bom?: boolean | undefined
  /**
   * What to do with a character that cannot be encoded. The default is `"fail"`. `"replace"` writes U+FFFD in Unicode
   * charsets, SUB (U+001A) in EBCDIC, and `?` in the other built-in charsets.
   */
  readonly onMalformed?: OnMalformed | undefined
}

/**
 * Options that limit the length of one line.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineLimit {
  /** The maximum length of a line in UTF-16 code units, not counting its terminator. The default is 64 Mi (2^26). */
  readonly maxLineLength?: Count | undefined
  /**
   * What to do with a line that is longer than `maxLineLength`. The default, `"fail"`, fails with
   * `LimitExceededException`.
   *
   * `"truncate"` keeps the first `maxLineLength` code units and discards the rest of the line. It keeps one code unit
   * fewer if the limit would split a surrogate pair.
   *
   * @since 0.3.0
   */
  readonly onLongLine?: "fail" | "truncate" | undefined
}

/**
 * What to do with a last line that has no terminator: emit it, drop it, or fail with `EOFException`.
 *
 * @category options
 * @since 0.2.0
 */
export type Unterminated = "emit" | "drop" | "fail"

/**
 * The error that the `unterminated` option adds to a call: `EOFException` if the option can be `"fail"`, and `never`
 * otherwise.
 *
 * @category options
 * @since 0.2.0
 */
export type UnterminatedError<U> = U extends "fail" ? EOFException : never

/**
 * Options for line endings.
 *
 * `U` is the type of the `unterminated` option. The value `"fail"` adds `EOFException` to a call's errors, so a
 * variable that holds this value must be declared as `LineEndOptions<"fail">`.
 *
 * @category options
 * @since 0.2.0
 */
export interface LineEndOptions<U extends Unterminated = "emit" | "drop"> {
  /**
   * Keeps the terminator at the end of each line. A line that ends in CR is then delayed until the next character shows
   * whether the terminator is CRLF.
   */
  readonly keepEndings?: boolean | undefined
  /** Whether a lone CR ends a line. The default is true. With `false`, only LF and CRLF end a line. */
  readonly splitOnCR?: boolean | undefined
  /**
   * What to do with a last line that has no terminator. The default is `"emit"`. `"fail"` emits the complete lines and
   * then fails with `EOFException`. A follower applies this
   * when it leaves a file.
   */
  readonly unterminated?: U | undefined
}

/**
 * A line with its line number and byte offset.
 *
 * @category options
 * @since 0.2.0
 */
export interface LocatedLine {
  readonly text: string
  /** The line number, counted from 1. */
  readonly number: number
  /**
   * The offset of the line's first byte in the Stream. If a byte-order mark precedes the line, this is the mark's
   * offset.
   */
  readonly offset: number
}

/**
 * A callback that receives each line. If it returns an Effect or a Promise, the next line waits until that Effect has
 * run or that Promise has resolved. Any other return value is ignored.
 *
 * `X` is inferred as the union of everything that the callback returns, so that the call's type includes the errors of
 * every branch.
 *
 * @category options
 * @since 0.2.0
 */
export type OnLine<E = never, R = never, X = void> =
  ((line: string) => Effect.Effect<unknown, E, R>) | ((line: string) => X)

/**
 * Options for decoding bytes and splitting the text into lines.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineOptions<U extends Unterminated = "emit" | "drop">
  extends Omit<Decoding, "fallbackCharset">, LineLimit, LineEndOptions<U> {}

/**
 * An option that limits the length of one item, such as a frame or the data between two delimiters.
 *
 * @category options
 * @since 0.1.0
 */
export interface ItemLimit {
  /** The maximum length of an item, not counting its prefix or delimiter. The default is 64 Mi (2^26). */
  readonly maxLength?: Count | undefined
}

/**
 * The limit on bytes held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface ByteLimit {
  /** The maximum number of bytes to collect. The default is 2 GiB - 1. */
  readonly maxBytes?: Count | undefined
}

/**
 * The limit on text held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface TextLimit {
  /**
   * The maximum length of the text in UTF-16 code units. The default is 2^29 - 24, the longest string that V8 allows.
   */
  readonly maxLength?: Count | undefined
}

/**
 * The limits on lines held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface LinesLimit extends LineLimit, TextLimit {
  /** The maximum number of lines to collect. The default is 64 Mi (2^26). */
  readonly maxLines?: Count | undefined
}

/**
 * A value that `writeLines` can write as one line. `null` and `undefined` are written as blank lines.
 *
 * @category options
 * @since 0.1.0
 */
export type Line = string | number | bigint | boolean | null | undefined

/**
 * An option that sets the line ending to write.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineEnding {
  /** The string to write after each line. The default is `"\n"` on every platform. */
  readonly lineEnding?: string | undefined
}

/**
 * The part of an input to copy.
 *
 * @category options
 * @since 0.1.0
 */
export interface CopyRange {
  /**
   * The number of bytes or code units to skip before copying. `copyLarge` ignores a negative offset. An offset past the end of
   * the input fails with `EOFException`.
   */
  readonly offset?: Count | undefined
  /**
   * The maximum number of bytes or code units to copy. By default, the rest of the input is copied. `copyLarge` takes a
   * negative length to mean the same.
   */
  readonly length?: Count | undefined
}

/**
 * Options for `copy` and `copyLarge`.
 *
 * @category options
 * @since 0.1.0
 */
export interface CopyOptions<E = never, R = never, X = void> extends CopyRange {
  /**
   * The maximum size of one write to the Sink. By default, the size grows up to 4 MiB when the source is a large file.
   */
  readonly bufferSize?: Count | undefined
  readonly onProgress?: OnProgress<E, R, X> | undefined
}

/**
 * A progress report for a transfer. In the `Text` module, the counts are UTF-16 code units instead of bytes.
 *
 * @category options
 * @since 0.1.0
 */
export interface Progress {
  readonly bytes: number
  /** The expected total size, or `undefined` if it is unknown. */
  readonly total: number | undefined
  /** The average rate since the transfer started. */
  readonly bytesPerSecond: number
  /** True in the final report, which is sent only if the input ends without an error. */
  readonly done: boolean
}

/**
 * A callback that receives progress reports. If it returns an Effect or a Promise, the transfer waits until that Effect
 * has run or that Promise has resolved.
 *
 * `X` is inferred as the union of everything that the callback returns, so that the call's type includes the errors of
 * every branch.
 *
 * @category options
 * @since 0.1.0
 */
export type OnProgress<E = never, R = never, X = void> =
  ((progress: Progress) => Effect.Effect<unknown, E, R>) | ((progress: Progress) => X)

/**
 * How to report progress.
 *
 * @category options
 * @since 0.1.0
 */
export interface ProgressOptions {
  /** The expected size, for a Stream that does not know its own. */
  readonly total?: Count | undefined
  /** The minimum time between two reports. The final report is sent regardless. The default is 100 ms. */
  readonly interval?: Interval | undefined
}

/**
 * A duration in any form that Effect accepts: a string such as `"2 seconds"`, a number of milliseconds, or a
 * `Duration`.
 *
 * @category options
 * @since 0.1.0
 */
export type Interval = Parameters<typeof Duration.toMillis>[0]

/**
 * An expected digest, together with the function that computes the actual digest. `NodeIO.checksum` creates one.
 *
 * @category models
 * @since 0.1.0
 */
export interface Checksum {
  readonly expected: string
  /**
   * Starts a new hash computation. The result of `digest` is compared with `expected`. `start` may throw an
   * `IOException`. `update` may keep the array that it receives.
   */
  readonly start: () => { readonly update: (bytes: Uint8Array) => void; readonly digest: () => string }
}

/**
 * How the length of a frame is written. `"varint"` is unsigned LEB128, as in Protocol Buffers.
 *
 * @category options
 * @since 0.1.0
 */
export type FramePrefix = "u8" | "u16be" | "u16le" | "u32be" | "u32le" | "varint"

/**
 * The format of length-prefixed frames.
 *
 * @category options
 * @since 0.1.0
 */
export interface FrameOptions extends ItemLimit {
  readonly prefix: FramePrefix
}

/**
 * Options for a writer's buffer.
 *
 * @category options
 * @since 0.1.0
 */
export interface WriterOptions {
  /** The writer flushes automatically once it has buffered this many bytes or code units. The default is 65,536. */
  readonly bufferSize?: Count | undefined
}

/**
 * The binary formats whose values are `number`s. Each is the suffix of a method name, as in `readInt16LE` and
 * `writeInt16LE`.
 *
 * @category options
 * @since 0.1.0
 */
export type NumberFormat = "Uint8" | "Int8" | `${`${"Uint" | "Int"}${16 | 32}` | "Float32" | "Float64"}${"BE" | "LE"}`

/**
 * The binary formats whose values are `bigint`s.
 *
 * @category options
 * @since 0.1.0
 */
export type BigNumberFormat = `${"BigUint64" | "BigInt64"}${"BE" | "LE"}`
