/**
 * fast-check arbitraries for the inputs that break stream code.
 *
 * @since 0.1.0
 */
import * as fc from "fast-check"
import type { Faults } from "./Faulty.js"
import { part } from "./internal/model/basics.js"
import type { MemoryDisk } from "effect-ioutils/memory"
import type { Data } from "./Outcome.js"

const characters = [
  "\n",
  "\r",
  "a",
  "\r\n",
  "b",
  " ",
  ",",
  "é",
  "€",
  "😀",
  "日",
  "\u2028",
  "\u0085",
  "\ufeff",
  "\ufffd"
]

const brokenSequences = [
  [0x80],
  [0xe9],
  [0xc3],
  [0xe2, 0x82],
  [0xf0, 0x9f, 0x98],
  [0xc0, 0x80],
  [0xed, 0xa0, 0x80],
  [0xf4, 0x90, 0x80, 0x80],
  [0xff, 0xfe],
  [0xfe, 0xff],
  [0, 0xd8],
  [0xdc, 0],
  [0x61, 0],
  [0]
]

const toUtf8 = (value: string): Uint8Array => new TextEncoder().encode(value)

const sequenceOf = <A>(unit: fc.Arbitrary<A>): fc.Arbitrary<Array<A>> => fc.array(unit, { maxLength: 30, size: "max" })

/**
 * Well-formed text, dense in line ends and in characters of every encoded length.
 *
 * @category inputs
 * @since 0.1.0
 */
export const text: fc.Arbitrary<string> = sequenceOf(fc.constantFrom(...characters)).map((parts) => parts.join(""))

/**
 * Like `text`, with lone surrogates.
 *
 * @category inputs
 * @since 0.1.0
 */
export const malformedText: fc.Arbitrary<string> = sequenceOf(fc.constantFrom(...characters, "\ud83d", "\ude00")).map(
  (parts) => parts.join("")
)

/**
 * `text` in UTF-8.
 *
 * @category inputs
 * @since 0.1.0
 */
export const utf8: fc.Arbitrary<Uint8Array> = text.map(toUtf8)

/**
 * UTF-8 with damage here and there: cut and overlong characters, surrogates, stray BOMs, NUL and random bytes.
 *
 * @category inputs
 * @since 0.1.0
 */
export const malformedUtf8: fc.Arbitrary<Uint8Array> = sequenceOf(
  fc.oneof(
    { arbitrary: fc.constantFrom(...characters).map((character) => [...toUtf8(character)]), weight: 8 },
    { arbitrary: fc.constantFrom(...brokenSequences), weight: 2 },
    { arbitrary: fc.nat(255).map((byte) => [byte]), weight: 1 }
  )
).map((parts) => Uint8Array.from(parts.flat()))

/** A view into the middle of a larger buffer, which catches code that forgets `byteOffset`. */
const asView = (chunk: Uint8Array): Uint8Array => {
  const padded = new Uint8Array(chunk.length + 6).fill(0x0a)
  padded.set(chunk, 3)
  return padded.subarray(3, -3)
}

/**
 * A way to cut any input into chunks: empty ones, single units, long ones, views into larger buffers. It shrinks to
 * one unit a chunk, which keeps a boundary bug alive while the input shrinks.
 *
 * @category chunkings
 * @since 0.1.0
 */
export const chunking: fc.Arbitrary<<A extends Data>(input: A) => Array<A>> = fc
  .tuple(fc.array(fc.constantFrom(1, 2, 0, 3, 5, 17, 70_000), { maxLength: 6 }), fc.boolean())
  .map(([pattern, usesViews]) => {
    const sizes = pattern.some((size) => size > 0) ? pattern : [...pattern, 1]
    const cut = <A extends Data>(input: A): Array<A> => {
      const chunks: Array<A> = []
      for (let at = 0; at < input.length || sizes[chunks.length % sizes.length] === 0; at += chunks.at(-1)!.length) {
        const chunk = part(input, at, at + sizes[chunks.length % sizes.length])
        chunks.push(usesViews && typeof chunk !== "string" ? (asView(chunk) as A) : chunk)
      }
      return chunks
    }
    return Object.assign(cut, {
      [fc.toStringMethod]: () => `chunks of ${sizes.join(", ")}${usesViews ? ", as views" : ""}`
    })
  })

/**
 * An input, cut by `chunking`.
 *
 * @category chunkings
 * @since 0.1.0
 */
export const chunked = <A extends Data>(input: fc.Arbitrary<A>): fc.Arbitrary<Array<A>> =>
  fc.tuple(chunking, input).map(([cut, whole]) => cut(whole))

/**
 * What may go wrong in a `Faulty` Stream or Sink, within its first `maxOffset` units.
 *
 * @category faults
 * @since 0.1.0
 */
export const faults = (maxOffset: number): fc.Arbitrary<Faults> =>
  fc
    .tuple(
      fc.oneof(
        fc.constant({}),
        fc.nat(maxOffset).map((failAt) => ({ failAt })),
        fc.nat(maxOffset).map((stallAt) => ({ stallAt }))
      ),
      fc.boolean()
    )
    .map(([fault, failsToClose]) => ({ ...fault, failsToClose }))

/**
 * A failure of one of the first `callCount` calls of a `MemoryDisk`.
 *
 * @category faults
 * @since 0.1.0
 */
export const diskFault = (callCount: number): fc.Arbitrary<MemoryDisk.DiskFault> =>
  fc.record({ call: fc.nat(Math.max(0, callCount - 1)), code: fc.constantFrom("EIO", "ENOSPC", "EMFILE") })
