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
 * A length, offset or limit: a whole number from 0 to 2^53 - 1. Anything else fails with `BadArgument`, except that
 * `Infinity` lifts a limit.
 *
 * @category options
 * @since 0.1.0
 */
export type Count = number | bigint

/**
 * Bytes that the library has allocated: a `Uint8Array<ArrayBuffer>`, which `Response`, `Blob` and `crypto.subtle` take.
 *
 * You may keep them and change them. A chunk that comes straight from a file or from compression may also be transferred
 * to a worker. Other chunks can share one `buffer` with their neighbours, so copy those before you transfer them.
 *
 * @category options
 * @since 0.2.0
 */
export type Bytes = ReturnType<Uint8Array["slice"]>

/**
 * Finds the first item in `bytes`, which is what is unread and never empty, and says how many bytes it takes. It gives
 * `undefined` to ask for more. It may keep `bytes`, or a part of it.
 *
 * @category options
 * @since 0.2.0
 */
export type Splitter<A> = (bytes: Bytes, atEnd: boolean) => { readonly item: A; readonly length: number } | undefined

/**
 * How bytes become text.
 *
 * @category options
 * @since 0.1.0
 */
export interface Decoding {
  /** Without it, a byte-order mark decides; else ASCII in 16-bit units means UTF-16; else UTF-8. */
  readonly charset?: string | Charset | null | undefined
  /** Takes over from UTF-8 when the first run of non-ASCII bytes is not UTF-8. */
  readonly fallbackCharset?: string | Charset | DetectCharset | null | undefined
  /** `"replace"` gives U+FFFD for bad bytes. Default `"fail"`. */
  readonly onMalformed?: OnMalformed | undefined
  /** Keeps a byte-order mark, as U+FEFF: the leading one, and one that starts a later line. */
  readonly keepBom?: boolean | undefined
}

/**
 * Names the charset of a sample, or gives nothing if it cannot. It is called at most once, when the input has proved not
 * to be UTF-8, with up to 64 KiB around the first bad bytes.
 *
 * @category options
 * @since 0.2.0
 */
export type DetectCharset = (sample: Uint8Array) => string | Charset | null | undefined

/**
 * How text becomes bytes.
 *
 * @category options
 * @since 0.1.0
 */
export interface Encoding {
  /** Default UTF-8, or when appending, that of the file's byte-order mark. */
  readonly charset?: string | Charset | null | undefined
  /** Starts with a byte-order mark. Only `"UTF-16"` and names such as `"utf-8-sig"` have one by default. */
  readonly bom?: boolean | undefined
  /** `"replace"` writes U+FFFD, or `?` in a charset that lacks it. Default `"fail"`. */
  readonly onMalformed?: OnMalformed | undefined
}

/**
 * The limit on one line.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineLimit {
  /** In UTF-16 code units, without the terminator. Default 64 Mi. */
  readonly maxLineLength?: Count | undefined
  /**
   * What to do with a longer line. The default is `"fail"`, which is `LimitExceededException`. `"truncate"` gives its
   * first `maxLineLength` code units, or one fewer to keep a surrogate pair whole, and discards the rest.
   *
   * @since 0.3.0
   */
  readonly onLongLine?: "fail" | "truncate" | undefined
}

/**
 * What becomes of a last line that has no terminator.
 *
 * @category options
 * @since 0.2.0
 */
export type Unterminated = "emit" | "drop" | "fail"

/**
 * `EOFException` if `unterminated` can be `"fail"`, and else nothing.
 *
 * @category options
 * @since 0.2.0
 */
export type UnterminatedError<U> = U extends "fail" ? EOFException : never

/**
 * Where lines end. To hold `unterminated: "fail"`, which adds to a call's errors, a variable needs `U`.
 *
 * @category options
 * @since 0.2.0
 */
export interface LineEndOptions<U extends Unterminated = "emit" | "drop"> {
  /** Each line keeps its terminator. One that ends in CR then waits for the next character. */
  readonly keepEndings?: boolean | undefined
  /** With `false`, only LF and CRLF end a line. Default true. */
  readonly splitOnCR?: boolean | undefined
  /** `"fail"` is `EOFException`, after the whole lines. Default `"emit"`; when a file is followed, to drop with a warning. */
  readonly unterminated?: U | undefined
}

/**
 * A line, and where it is.
 *
 * @category options
 * @since 0.2.0
 */
export interface LocatedLine {
  readonly text: string
  /** Counted from 1. */
  readonly number: number
  /** That of its first byte in the Stream. A byte-order mark belongs to the line that it starts. */
  readonly offset: number
}

/**
 * Takes each line. An Effect that it returns is run, and a Promise awaited, before the next; any other value is ignored.
 * `X` is inferred as all that it returns, so that the errors of every branch reach the type of the call.
 *
 * @category options
 * @since 0.2.0
 */
export type OnLine<E = never, R = never, X = void> =
  ((line: string) => Effect.Effect<unknown, E, R>) | ((line: string) => X)

/**
 * How bytes become lines.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineOptions<U extends Unterminated = "emit" | "drop"> extends Decoding, LineLimit, LineEndOptions<U> {}

/**
 * The limit on one item: a frame, or what stands between two delimiters.
 *
 * @category options
 * @since 0.1.0
 */
export interface ItemLimit {
  /** Without the prefix or delimiter. Default 64 Mi. */
  readonly maxLength?: Count | undefined
}

/**
 * The limit on bytes held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface ByteLimit {
  /** Default 2 GiB - 1. */
  readonly maxBytes?: Count | undefined
}

/**
 * The limit on text held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface TextLimit {
  /** In UTF-16 code units. Default 2^29 - 24, the longest string in V8. */
  readonly maxLength?: Count | undefined
}

/**
 * The limits on lines held in memory.
 *
 * @category options
 * @since 0.1.0
 */
export interface LinesLimit extends LineLimit, TextLimit {
  /** Default 64 Mi. */
  readonly maxLines?: Count | undefined
}

/**
 * What `writeLines` takes. `null` and `undefined` are blank lines.
 *
 * @category options
 * @since 0.1.0
 */
export type Line = string | number | bigint | boolean | null | undefined

/**
 * What follows each line that is written.
 *
 * @category options
 * @since 0.1.0
 */
export interface LineEnding {
  /** Default `"\n"`, on every system. */
  readonly lineEnding?: string | undefined
}

/**
 * The part of an input to copy.
 *
 * @category options
 * @since 0.1.0
 */
export interface CopyRange {
  /** How much to skip first. Negative is ignored; past the end is `EOFException`. */
  readonly offset?: Count | undefined
  /** The most to copy. Negative or absent means all. */
  readonly length?: Count | undefined
}

/**
 * How to copy.
 *
 * @category options
 * @since 0.1.0
 */
export interface CopyOptions<E = never, R = never, X = void> extends CopyRange {
  /** The most that one write carries. By default that grows to 4 MiB for a large file. */
  readonly bufferSize?: Count | undefined
  readonly onProgress?: OnProgress<E, R, X> | undefined
}

/**
 * How far a transfer has come. In `Text`, the counts are UTF-16 code units.
 *
 * @category options
 * @since 0.1.0
 */
export interface Progress {
  readonly bytes: number
  /** The expected size, where the source knows it. */
  readonly total: number | undefined
  /** The mean since the start. */
  readonly bytesPerSecond: number
  /** True in the last report, which comes only when the input has ended well. */
  readonly done: boolean
}

/**
 * Takes progress reports. An Effect that it returns is run, and a Promise awaited, before the transfer goes on.
 * `X` is inferred as all that it returns, so that the errors of every branch reach the type of the call.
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
  /** The least time between two reports, the last one apart. Default 100 ms. */
  readonly interval?: Interval | undefined
}

/**
 * A length of time, as Effect takes it: `"2 seconds"`, milliseconds, or a `Duration`.
 *
 * @category options
 * @since 0.1.0
 */
export type Interval = Parameters<typeof Duration.toMillis>[0]

/**
 * A digest that some bytes must have. `NodeIO.checksum` makes one.
 *
 * @category models
 * @since 0.1.0
 */
export interface Checksum {
  readonly expected: string
  /** Starts a digest, whose result is compared with `expected`. It may throw an `IOException`. `update` may keep its bytes. */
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
 * How much a writer holds back.
 *
 * @category options
 * @since 0.1.0
 */
export interface WriterOptions {
  /** The writer flushes by itself once it holds this much. Default 64 Ki. */
  readonly bufferSize?: Count | undefined
}

/**
 * The binary formats whose values are `number`s, as they follow `read` and `write` in a name.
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
