/**
 * Helpers shared by the modules of the reference model. The model is used to test the library, so the modules in this
 * directory import only types from the library, never code.
 */
import type { Count } from "effect-ioutils"
import type { Data, Failure } from "../../Outcome.js"

export const badArgument: Failure = { _tag: "IOException", reason: "BadArgument" }

export const eof = (expected: number, actual: number, position: number = actual): Failure => ({
  _tag: "EOFException",
  expected,
  actual,
  position
})

export const exceeded = (option: string, limit: Count): Failure => ({
  _tag: "LimitExceededException",
  limit: Number(limit),
  option
})

export const isCount = (count: Count): boolean => Number.isSafeInteger(Number(count)) && count >= 0

export const isLimit = (limit: Count): boolean => limit === Infinity || isCount(limit)

export const maxItem = 2 ** 26

export const part = <A extends Data>(data: A, from: Count, to: Count = Infinity): A =>
  data.slice(Number(from), Number(to)) as A

export const concat = <A extends Data>(empty: A, parts: ReadonlyArray<A>): A =>
  (typeof empty === "string"
    ? parts.join("")
    : Uint8Array.from(parts.flatMap((each) => [...(each as Uint8Array)]))) as A

/** Returns the offset of the first occurrence of `needle` in `data` at or after `from`, or -1 if there is none. */
export const find = (data: Data, needle: Data, from: number = 0): number => {
  for (let at = from; at + needle.length <= data.length; at++) {
    if (Array.from({ length: needle.length }).every((_, i) => data[at + i] === needle[i])) return at
  }
  return -1
}

export const asDelimiter = (data: Data, delimiter: Data): Data =>
  typeof data !== "string" && typeof delimiter === "string" ? new TextEncoder().encode(delimiter) : delimiter

export const varintBytes = (value: number): Array<number> =>
  value < 128 ? [value] : [128 + (value % 128), ...varintBytes(Math.floor(value / 128))]

/**
 * Decodes the varint at offset `at`, and returns its value and its size in bytes. Returns `"cut"` if the input ends
 * inside the varint. Returns `"invalid"` if the value is 2 ** 53 or more, or the varint is longer than 10 bytes.
 */
export const varintAt = (bytes: Uint8Array, at: number): { value: number; size: number } | "cut" | "invalid" => {
  let value = 0n
  for (const [i, byte] of bytes.slice(at, at + 10).entries()) {
    value += BigInt(byte % 128) << BigInt(7 * i)
    if (value >= 2n ** 53n) return "invalid"
    if (byte < 128) return { value: Number(value), size: i + 1 }
  }
  return bytes.length - at >= 10 ? "invalid" : "cut"
}

export const invalidData: Failure = { _tag: "IOException", reason: "InvalidData" }
