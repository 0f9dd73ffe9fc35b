/** What the parts of the model share. Nothing in this folder imports code from the library that it judges. */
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

/** The first offset, from `from` on, at which `needle` stands in `data`, or -1. */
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

/** The varint at `at` with its size; `"cut"` if the bytes end inside it; `"invalid"` if it is too large or too long. */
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
