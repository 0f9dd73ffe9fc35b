/** The strategies that the checks use to split an input into chunks, and to group those chunks into pulls. */
import * as fc from "fast-check"
import type { Data } from "../../Outcome.js"
import { copyOfPart, join } from "../values/data.js"

/** An input as a source delivers it. Each inner array holds the chunks that one pull returns. */
export type Pulls<A> = ReadonlyArray<ReadonlyArray<A>>

/**
 * An input of up to `maxShortLength` bytes or code units may be split into any number of chunks. A longer input is
 * split into at most `maxChunks` chunks, to keep the check fast.
 */
const maxShortLength = 256
const maxChunks = 64

export const oneForEachPull = <A>(chunks: ReadonlyArray<A>): Pulls<A> => chunks.map((chunk) => [chunk])

/** Splits `whole` into chunks at the given offsets, which must be in ascending order. */
const cutAt = <A extends Data>(whole: A, offsets: ReadonlyArray<number>): Array<A> =>
  [0, ...offsets].map((from, index) => copyOfPart(whole, from, offsets[index]))

const range = (count: number): Array<number> => Array.from({ length: count }, (_, index) => index)

export const equalChunks = <A extends Data>(whole: A): Array<A> =>
  cutAt(
    whole,
    range(maxChunks - 1).map((index) => Math.floor(((index + 1) * whole.length) / maxChunks))
  )

/**
 * Reduces a long input to at most `maxChunks` chunks. A sequence of consecutive chunks, selected by `position`, is kept
 * unchanged. The chunks before that sequence are merged into one chunk, and so are the chunks after it.
 */
export const limitChunks = <A extends Data>(chunks: Array<A>, position: number): Array<A> => {
  if (chunks.length <= maxChunks || join(chunks).length <= maxShortLength) return chunks
  const from = 1 + (position % (chunks.length - maxChunks + 1))
  const to = from + maxChunks - 2
  return [join(chunks.slice(0, from)), ...chunks.slice(from, to), join(chunks.slice(to))]
}

/**
 * The random parameters that determine how an input is split. They apply to an input of any length, so they remain
 * valid while fast-check shrinks the input.
 */
export interface Choices {
  /** The sizes of successive chunks. The list is repeated until the input is used up. */
  readonly sizes: ReadonlyArray<number>
  /** The number of chunks in each successive pull. The list is repeated until the chunks are used up. */
  readonly pullSizes: ReadonlyArray<number>
  /** Selects which region of a long input is split into small chunks. */
  readonly position: number
}

export const choices: fc.Arbitrary<Choices> = fc.record({
  sizes: fc.array(fc.constantFrom(1, 1, 2, 3, 0, 7, 17, 257, 4097, 65_537), { minLength: 1, maxLength: 5 }),
  pullSizes: fc.array(fc.constantFrom(maxChunks, 2, 1, 3), { minLength: 1, maxLength: 3 }),
  position: fc.nat()
})

const cutBySizes = <A extends Data>(whole: A, { position, sizes }: Choices): Array<A> => {
  const cycle = sizes.some((size) => size > 0) ? sizes : [...sizes, 1]
  const offsetsFrom = (start: number, most: number): Array<number> => {
    const offsets: Array<number> = []
    for (let at = start + cycle[0]; at < whole.length && offsets.length < most;) {
      offsets.push(at)
      at += cycle[offsets.length % cycle.length]
    }
    return offsets
  }
  if (whole.length <= maxShortLength) return cutAt(whole, offsetsFrom(0, Infinity))
  const fromStart = offsetsFrom(0, maxChunks)
  return cutAt(whole, fromStart.length < maxChunks ? fromStart : offsetsFrom(position % whole.length, maxChunks - 1))
}

/**
 * Splits the input into single bytes or code units, one per pull, so that one case tests every chunk boundary. In a
 * long input, only one region is split this way.
 */
export const singleUnits = <A extends Data>(whole: A, chosen: Choices): Array<Pulls<A>> => [
  oneForEachPull(cutBySizes(whole, { ...chosen, sizes: [1] }))
]

/** Splits the input into chunks and delivers several chunks per pull, as `Stream.make(a, b)` does. */
export const groupedChunks = <A extends Data>(whole: A, chosen: Choices): Array<Pulls<A>> => {
  const chunks = cutBySizes(whole, chosen)
  const pulls: Array<Array<A>> = []
  while (chunks.length > 0) pulls.push(chunks.splice(0, chosen.pullSizes[pulls.length % chosen.pullSizes.length]))
  return [pulls]
}

/**
 * Returns every way to split a short input into two chunks. For a long input, only evenly spaced split points are used.
 */
export const twoWaySplits = <A extends Data>(whole: A, { position }: Choices): Array<Pulls<A>> => {
  const step = whole.length <= maxShortLength ? 1 : Math.ceil(whole.length / maxChunks)
  const offsets = range(Math.ceil(whole.length / step)).map((index) => index * step + (position % step))
  return offsets.filter((at) => at > 0 && at < whole.length).map((at) => oneForEachPull(cutAt(whole, [at])))
}

/**
 * Returns chunkings for an input that is slightly longer than the buffer size `size`. The simplest chunkings come
 * first, because the check reports the first one that fails.
 */
export const largeChunks = <A extends Data>(whole: A, chosen: Choices, size: number): Array<Pulls<A>> => [
  oneForEachPull(cutAt(whole, [])),
  oneForEachPull(cutAt(whole, [Math.floor(size / 2)])),
  oneForEachPull(cutAt(whole, [Math.floor(size / 2), size + 1])),
  oneForEachPull(equalChunks(whole)),
  ...groupedChunks(whole, chosen)
]
