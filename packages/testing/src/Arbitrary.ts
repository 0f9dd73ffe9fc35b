/**
 * fast-check arbitraries that generate the inputs, chunk boundaries and faults that often reveal bugs in stream code.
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
 * Generates short, well-formed text with many line endings. The text mixes characters that take one, two, three and
 * four bytes in UTF-8.
 *
 * @category inputs
 * @since 0.1.0
 */
export const text: fc.Arbitrary<string> = sequenceOf(fc.constantFrom(...characters)).map((parts) => parts.join(""))

/**
 * Generates text like `text` does, but the text may also contain unpaired surrogates.
 *
 * @category inputs
 * @since 0.1.0
 */
export const malformedText: fc.Arbitrary<string> = sequenceOf(fc.constantFrom(...characters, "\ud83d", "\ude00")).map(
  (parts) => parts.join("")
)

/**
 * Generates the same text as `text`, encoded as UTF-8 bytes.
 *
 * @category inputs
 * @since 0.1.0
 */
export const utf8: fc.Arbitrary<Uint8Array> = text.map(toUtf8)

/**
 * Generates bytes that are mostly valid UTF-8, with occasional damage: truncated sequences, overlong encodings, encoded
 * surrogates, stray BOMs, NUL bytes and random bytes.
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

/**
 * Copies a chunk into the middle of a larger buffer, and returns a view of the copy. Such a view reveals code that
 * reads `chunk.buffer` and ignores `byteOffset`.
 */
const asView = (chunk: Uint8Array): Uint8Array => {
  const padded = new Uint8Array(chunk.length + 6).fill(0x0a)
  padded.set(chunk, 3)
  return padded.subarray(3, -3)
}

/**
 * Generates a function that splits any bytes or text into chunks. The chunks may be empty, short or long. Byte chunks
 * may be views into larger buffers.
 *
 * The function shrinks toward one byte or code unit per chunk. A bug at a chunk boundary therefore keeps occurring
 * while fast-check shrinks the input.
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
 * Generates a value from `input` and splits it into an array of chunks, using a function from `chunking`.
 *
 * @category chunkings
 * @since 0.1.0
 */
export const chunked = <A extends Data>(input: fc.Arbitrary<A>): fc.Arbitrary<Array<A>> =>
  fc.tuple(chunking, input).map(([cut, whole]) => cut(whole))

/**
 * Generates faults for `Faulty.stream` or `Faulty.sink`. Each value has a `failAt` offset, a `stallAt` offset or
 * neither, and a random `failsToClose`. Offsets range from 0 to `maxOffset`, inclusive.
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
 * Generates a fault that makes one of the first `callCount` calls to a `MemoryDisk` fail with `EIO`, `ENOSPC` or
 * `EMFILE`.
 *
 * @category faults
 * @since 0.1.0
 */
export const diskFault = (callCount: number): fc.Arbitrary<MemoryDisk.DiskFault> =>
  fc.record({ call: fc.nat(Math.max(0, callCount - 1)), code: fc.constantFrom("EIO", "ENOSPC", "EMFILE") })
