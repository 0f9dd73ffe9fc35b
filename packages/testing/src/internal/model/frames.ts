/**
 * The reference model of the functions that split bytes into fixed-size records, length-prefixed frames or custom
 * items.
 */
import type { Count, FrameOptions, ItemLimit, Splitter } from "effect-ioutils"
import type { Delivery } from "../../Outcome.js"
import { badArgument, eof, exceeded, invalidData, isCount, isLimit, maxItem, varintAt, varintBytes } from "./basics.js"
import { buffer } from "./common.js"

const prefixSizes = { u8: 1, u16be: 2, u16le: 2, u32be: 4, u32le: 4 }

/**
 * Models `IOUtils.records`. Splits the input into records of `size` bytes, and returns the result of `parse` for each
 * one. If the last record is incomplete, the outcome also has an `EOFException`.
 *
 * @since 0.1.0
 */
export const records = <A>(
  input: Uint8Array,
  size: Count,
  parse: (view: DataView, offset: number) => A
): Delivery<Array<A>> => {
  const { error, value: chunks } = buffer(input, size)
  const whole = chunks.filter((chunk) => chunk.length === Number(size))
  const value = whole.map((chunk) => parse(new DataView(Uint8Array.from(chunk).buffer), 0))
  if (error !== undefined) return { value, error }
  return whole.length === chunks.length
    ? { value }
    : { value, error: eof(Number(size), input.length % Number(size), input.length) }
}

/**
 * Models `IOUtils.frames`. Returns the body of each length-prefixed frame, without the prefix.
 *
 * @since 0.1.0
 */
export const frames = (
  input: Uint8Array,
  { maxLength = maxItem, prefix }: FrameOptions
): Delivery<Array<Uint8Array>> => {
  if (!isLimit(maxLength)) return { value: [], error: badArgument }
  const prefixAt = (at: number): ReturnType<typeof varintAt> => {
    if (prefix === "varint") return varintAt(input, at)
    const digits = [...input.subarray(at, at + prefixSizes[prefix])]
    const value = (prefix.endsWith("le") ? digits.toReversed() : digits).reduce((sum, byte) => sum * 256 + byte, 0)
    return digits.length < prefixSizes[prefix] ? "cut" : { value, size: digits.length }
  }
  const value: Array<Uint8Array> = []
  for (let at = 0; at < input.length;) {
    const length = prefixAt(at)
    const left = input.length - at
    if (length === "invalid") return { value, error: invalidData }
    if (length === "cut")
      return { value, error: eof(prefix === "varint" ? left + 1 : prefixSizes[prefix], left, input.length) }
    if (length.value > maxLength) return { value, error: exceeded("maxLength", maxLength) }
    const body = input.slice(at + length.size, at + length.size + length.value)
    if (body.length < length.value) return { value, error: eof(length.value, body.length, input.length) }
    value.push(body)
    at += length.size + body.length
  }
  return { value }
}

/**
 * Models `IOUtils.encodeFrames`. Returns the concatenated messages, each preceded by its length.
 *
 * @since 0.1.0
 */
export const encodeFrames = (
  messages: ReadonlyArray<Uint8Array>,
  { maxLength = maxItem, prefix }: FrameOptions
): Delivery<Uint8Array> => {
  let value = new Uint8Array()
  if (!isLimit(maxLength)) return { value, error: badArgument }
  for (const message of messages) {
    if (message.length > maxLength) return { value, error: exceeded("maxLength", maxLength) }
    let digits = varintBytes(message.length)
    if (prefix !== "varint") {
      if (message.length >= 256 ** prefixSizes[prefix]) return { value, error: badArgument }
      digits = Array.from({ length: prefixSizes[prefix] }, (_, i) => Math.floor(message.length / 256 ** i) % 256)
      if (prefix.endsWith("be")) digits.reverse()
    }
    value = Uint8Array.from([...value, ...digits, ...message])
  }
  return { value }
}

/**
 * Models `IOUtils.splitWith`. Calls `splitter` repeatedly on the remaining bytes, and returns the items that it finds.
 * The splitter's `atEnd` argument becomes true only after the splitter has returned `undefined` to ask for more bytes.
 *
 * @since 0.2.0
 */
export const splitWith = <A>(
  input: Uint8Array,
  splitter: Splitter<A>,
  { maxLength = maxItem }: ItemLimit = {}
): Delivery<Array<A>> => {
  const value: Array<A> = []
  if (!isLimit(maxLength)) return { value, error: badArgument }
  for (let at = 0, atEnd = false; at < input.length;) {
    const bytes = input.slice(at, at + Number(maxLength) + 1)
    const found = splitter(bytes, atEnd)
    if (found !== undefined && !(isCount(found.length) && found.length >= 1 && found.length <= bytes.length))
      return { value, error: badArgument }
    if ((found ?? bytes).length > maxLength) return { value, error: exceeded("maxLength", maxLength) }
    if (found === undefined && atEnd) return { value, error: eof(bytes.length + 1, bytes.length, input.length) }
    if (found === undefined) atEnd = true
    else value.push(found.item)
    at += found?.length ?? 0
  }
  return { value }
}
