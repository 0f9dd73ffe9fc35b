/** The reference model of `ByteReader` and `TextReader`, written as a state machine. */
import * as Option from "effect/Option"
import type { CopyRange, Count, Decoding, LineEndOptions, LineLimit, Unterminated } from "effect-ioutils"
import type { Data, Failure, Outcome } from "../../Outcome.js"
import {
  asDelimiter,
  badArgument,
  eof,
  exceeded,
  find,
  invalidData,
  isCount,
  isLimit,
  maxItem,
  part,
  varintAt
} from "./basics.js"
import { named, utf8 } from "./charsets.js"
import { copyLarge } from "./common.js"
import { decodeAs, type Decoded, fallbackFor, isWide, selected } from "./decoding.js"
import { splitLines, type Splitting } from "./lines.js"
import { type Format, numberOf, sizeOf } from "./numbers.js"

/**
 * The complete state of a reader in the model: its whole input, and how much of the input it has consumed.
 *
 * @since 0.1.0
 */
export interface ReaderState<A extends Data> {
  readonly input: A
  readonly position: number
  /** The charset of the lines. It is set only if `readLine` was called at position 0 of a byte input. */
  readonly charset?: string
}

/**
 * Describes a method call on a `ByteReader` or a `TextReader`, for `stepReader`. For `take`, `rest` and `copyTo`, the
 * outcome's `value` is the data that would be streamed or copied.
 *
 * `readSome` is not modelled, because it may return any non-empty prefix of the remaining input.
 *
 * @since 0.1.0
 */
export type ReaderCommand =
  | { readonly call: "read" | "readFully" | "peek" | "skip" | "skipFully" | "take"; readonly length: Count }
  | { readonly call: "exhausted" | "position" | "rest" }
  | { readonly call: "readUntil"; readonly delimiter: string; readonly maxLength?: Count }
  | ({ readonly call: "readLine" } & LineLimit & LineEndOptions<Unterminated>)
  | ({ readonly call: "copyTo" } & CopyRange)

/**
 * Describes a method call that only `ByteReader` supports, for `stepReader`. For `readInto` and `readFullyInto`, the
 * outcome's `value` is the bytes that would be read into the buffer.
 *
 * @since 0.1.0
 */
export type ByteReaderCommand =
  | { readonly call: "readInto" | "readFullyInto"; readonly length: Count }
  | ({ readonly call: "readString"; readonly length: Count } & Decoding)
  | { readonly call: "readNumber"; readonly format: Format }
  | { readonly call: "readVarint" }

/**
 * Creates the state of a model reader that is positioned at the start of `input`. Pass the state to `stepReader`.
 *
 * @since 0.1.0
 */
export const reader = <A extends Data>(input: A): ReaderState<A> => ({ input, position: 0 })

/** The outcome of a call, and the number of bytes or code units that the call consumes (0 if omitted). */
type Move = readonly [Outcome<unknown>, number?]

/**
 * Converts the position of a decoding error from an offset within a string field to an offset within the whole input.
 * `position` is the offset of the field.
 */
const located = (error: Failure, position: number, line?: number): Failure =>
  error._tag === "CharacterCodingException"
    ? { _tag: error._tag, charset: error.charset, position: error.position + position, ...(line && { line }) }
    : error

const readLine = ({ charset: chosen, input, position }: ReaderState<Data>, options: Splitting): Move => {
  const { splitOnCR = true, unterminated = "emit" } = options
  const charset = chosen ?? "UTF-8"
  const rest = part(input, position)
  const encoded = (text: string): Data =>
    typeof rest === "string"
      ? text
      : Uint8Array.from([...text].flatMap((unit) => named(charset).write(unit.charCodeAt(0))!))
  const terminators = (splitOnCR ? ["\r\n", "\r", "\n"] : ["\n"]).map(encoded)
  const width = encoded("\n").length
  const terminatorAt = (at: number): Data | undefined =>
    terminators.find((each) => find(part(rest, at, at + each.length), each) === 0)
  let end = 0
  while (end < rest.length && terminatorAt(end) === undefined) end += width
  const whole = part(rest, 0, end + (terminatorAt(end)?.length ?? 0))
  // The error for a wide shape is at the first NUL, so only an empty first line comes before it.
  if (typeof input !== "string" && chosen !== undefined && position <= 1 && isWide(input) && position + end > 0)
    return [{ error: { _tag: "CharacterCodingException", charset, position: input.indexOf(0) } }]

  const decoded: Decoded =
    typeof whole === "string"
      ? { value: whole, offsets: [] }
      : decodeAs(whole, named(charset), { keepBom: position > 0 }, unterminated !== "emit")
  const { error, value } = splitLines(decoded.value, options, {
    error: decoded.error && located(decoded.error, position, position === 0 ? 1 : undefined),
    isTruncated: decoded.isTruncated,
    end: input.length,
    bomsFrom: typeof whole === "string" || position === 0 ? undefined : 0
  })
  return error === undefined
    ? [{ value: value.length === 0 ? Option.none() : Option.some(value[0]) }, whole.length]
    : [{ error }]
}

const move = (state: ReaderState<Data>, command: ReaderCommand | ByteReaderCommand): Move => {
  const { input, position } = state
  const rest = part(input, position)
  const short = (expected: number): Failure => eof(expected, rest.length, input.length)
  const length =
    command.call === "readNumber"
      ? sizeOf(command.format)
      : command.call !== "copyTo" && "length" in command
        ? Number(command.length)
        : 0
  if (!isCount(length))
    return [command.call === "take" ? { value: part(rest, 0, 0), error: badArgument } : { error: badArgument }]
  const head = part(rest, 0, length)
  const isShort = head.length < length

  switch (command.call) {
    case "read":
    case "readInto":
      return [{ value: head }, head.length]
    case "readFully":
    case "readFullyInto":
      return isShort ? [{ error: short(length) }] : [{ value: head }, length]
    case "peek":
      return [{ value: head }]
    case "skip":
      return [{ value: head.length }, head.length]
    case "skipFully":
      return [isShort ? { error: short(length) } : { value: undefined }, head.length]
    case "take":
      return [isShort ? { value: head, error: short(length) } : { value: head }, head.length]
    case "rest":
      return [{ value: rest }, rest.length]
    case "exhausted":
      return [{ value: rest.length === 0 }]
    case "position":
      return [{ value: position }]
    case "copyTo": {
      if (Number(command.offset) < 0 || Number(command.length) < 0) return [{ error: badArgument }]
      const { error, value } = copyLarge(rest, command)
      if (error?._tag === "EOFException") return [{ error: short(error.expected) }, rest.length]
      return value === undefined ? [{ error: badArgument }] : [{ value }, Number(command.offset ?? 0) + value.length]
    }
    case "readUntil": {
      const { maxLength = maxItem } = command
      const delimiter = asDelimiter(input, command.delimiter)
      if (delimiter.length === 0 || !isLimit(maxLength)) return [{ error: badArgument }]
      const found = find(rest, delimiter)
      if ((found === -1 ? rest.length : found) > maxLength) return [{ error: exceeded("maxLength", maxLength) }]
      return found === -1
        ? [{ error: short(rest.length + 1) }]
        : [{ value: part(rest, 0, found) }, found + delimiter.length]
    }
    case "readLine":
      return isLimit(command.maxLineLength ?? 0) ? readLine(state, command) : [{ error: badArgument }]
    case "readNumber":
      return isShort ? [{ error: short(length) }] : [{ value: numberOf(command.format, head as Uint8Array) }, length]
    case "readString": {
      if (isShort) return [{ error: short(length) }]
      const charset = named(command.charset ?? fallbackFor(head as Uint8Array, command) ?? "UTF-8")
      const { error, value } = decodeAs(head as Uint8Array, charset, { ...command, keepBom: true })
      return error === undefined ? [{ value }, length] : [{ error: located(error, position) }]
    }
    case "readVarint": {
      const varint = varintAt(rest as Uint8Array, 0)
      if (typeof varint === "object") return [{ value: varint.value }, varint.size]
      return [{ error: varint === "cut" ? short(rest.length + 1) : invalidData }]
    }
  }
}

/**
 * Applies one call to a model reader. Returns the outcome of the call and the reader's next state.
 *
 * @since 0.1.0
 */
export const stepReader = <A extends Data>(
  state: ReaderState<A>,
  command: ReaderCommand | (A extends Uint8Array ? ByteReaderCommand : never)
): readonly [Outcome<unknown>, ReaderState<A>] => {
  const { input, position } = state
  const detects =
    command.call === "readLine" && position === 0 && typeof input !== "string" && isLimit(command.maxLineLength ?? 0)
  const informed = detects ? { ...state, charset: (selected(input, {}) ?? utf8).name } : state
  const [outcome, consumed = 0] = move(informed, command)
  return [outcome, { ...informed, position: position + consumed }]
}
