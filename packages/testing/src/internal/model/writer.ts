/** The reference model of `ByteWriter` and `TextWriter`, written as a state machine. */
import type { Count, Encoding, Line, LineEnding } from "effect-ioutils"
import type { Data, Outcome } from "../../Outcome.js"
import { badArgument, concat, isCount, part, varintBytes } from "./basics.js"
import { collected } from "./common.js"
import { bytesOf, type Format } from "./numbers.js"
import { encode, joinLines } from "./text.js"

/**
 * The complete state of a writer in the model. `written` is all the data that was written so far. A real writer's Sink
 * must have received at least the first `flushed` bytes or code units of that data; the rest may still be buffered.
 *
 * @since 0.1.0
 */
export interface WriterState<A extends Data> {
  readonly written: A
  readonly flushed: number
  readonly isClosed: boolean
}

/**
 * Describes a method call on a `ByteWriter` or a `TextWriter`, for `stepWriter`.
 *
 * @since 0.1.0
 */
export type WriterCommand<A extends Data> =
  | { readonly call: "write"; readonly data: A }
  | ({ readonly call: "writeLine"; readonly line: Line } & LineEnding)
  | { readonly call: "flush" | "close" }

/**
 * Describes a method call that only `ByteWriter` supports, for `stepWriter`.
 *
 * @since 0.1.0
 */
export type ByteWriterCommand =
  | { readonly call: "writeNumber"; readonly format: Format; readonly value: number | bigint }
  | { readonly call: "writeVarint"; readonly value: Count }
  | ({ readonly call: "writeString"; readonly text: string } & Encoding)

/**
 * Creates the state of a model writer that has written nothing. Pass `""` to model a `TextWriter`, or an empty
 * `Uint8Array` to model a `ByteWriter`.
 *
 * @since 0.1.0
 */
export const writer = <A extends Data>(empty: A): WriterState<A> => ({ written: empty, flushed: 0, isClosed: false })

const dataOf = (empty: Data, command: WriterCommand<Data> | ByteWriterCommand): Outcome<Data> => {
  switch (command.call) {
    case "write":
      return { value: command.data }
    case "writeLine": {
      const text = joinLines([command.line], command)
      return typeof empty === "string" ? { value: text } : collected(encode(text))
    }
    case "writeString":
      return collected(encode(command.text, { ...command, bom: command.bom ?? false }))
    case "writeNumber": {
      const value = bytesOf(command.format, command.value)
      return value === undefined ? { error: badArgument } : { value }
    }
    case "writeVarint":
      return isCount(command.value)
        ? { value: Uint8Array.from(varintBytes(Number(command.value))) }
        : { error: badArgument }
    default:
      return { value: empty }
  }
}

/**
 * Applies one call to a model writer. Returns the outcome of the call and the writer's next state. The model assumes
 * that the writer's Sink never fails.
 *
 * @since 0.1.0
 */
export const stepWriter = <A extends Data>(
  state: WriterState<A>,
  command: WriterCommand<A> | (A extends Uint8Array ? ByteWriterCommand : never)
): readonly [Outcome<void>, WriterState<A>] => {
  const isClosed = state.isClosed || command.call === "close"
  if (state.isClosed && command.call !== "close") return [{ error: { _tag: "IOException", reason: "Closed" } }, state]
  const empty = part(state.written, 0, 0)
  const { error, value } = dataOf(empty, command)
  if (error !== undefined) return [{ error }, state]
  const written = concat(empty, [state.written, value as A])
  return [
    { value: undefined },
    { written, flushed: isClosed || command.call === "flush" ? written.length : state.flushed, isClosed }
  ]
}
