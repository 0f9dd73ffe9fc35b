/** The ways in which the checks cut an input into chunks, and group those chunks into pulls. */
import * as fc from "fast-check"
import type { Data } from "../../Outcome.js"
import { copyOfPart, join } from "../values/data.js"

/** The chunks of each pull. */
export type Pulls<A> = ReadonlyArray<ReadonlyArray<A>>

/** An input up to this length may be cut everywhere. A longer one has at most `maxChunks` chunks, which keeps it quick. */
const maxShortLength = 256
const maxChunks = 64

export const oneForEachPull = <A>(chunks: ReadonlyArray<A>): Pulls<A> => chunks.map((chunk) => [chunk])

/** Cuts at ascending offsets. */
const cutAt = <A extends Data>(whole: A, offsets: ReadonlyArray<number>): Array<A> =>
  [0, ...offsets].map((from, index) => copyOfPart(whole, from, offsets[index]))

const range = (count: number): Array<number> => Array.from({ length: count }, (_, index) => index)

export const equalChunks = <A extends Data>(whole: A): Array<A> =>
  cutAt(
    whole,
    range(maxChunks - 1).map((index) => Math.floor(((index + 1) * whole.length) / maxChunks))
  )

/** If a long input has too many chunks, this keeps a run of them, and joins those before it and those after it. */
export const limitChunks = <A extends Data>(chunks: Array<A>, position: number): Array<A> => {
  if (chunks.length <= maxChunks || join(chunks).length <= maxShortLength) return chunks
  const from = 1 + (position % (chunks.length - maxChunks + 1))
  const to = from + maxChunks - 2
  return [join(chunks.slice(0, from)), ...chunks.slice(from, to), join(chunks.slice(to))]
}

/** The random choices behind a chunking. They fit any input, so they stay valid while the input shrinks. */
export interface Choices {
  /** The sizes of the chunks, in a cycle. */
  readonly sizes: ReadonlyArray<number>
  /** The numbers of chunks in the pulls, in a cycle. */
  readonly pullSizes: ReadonlyArray<number>
  /** Picks the part of a long input that is cut finely. */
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

/** Single bytes or code units, one for each pull. This puts a boundary everywhere at once. */
export const singleUnits = <A extends Data>(whole: A, chosen: Choices): Array<Pulls<A>> => [
  oneForEachPull(cutBySizes(whole, { ...chosen, sizes: [1] }))
]

/** Several chunks in one pull, as `Stream.make(a, b)` delivers them. */
export const groupedChunks = <A extends Data>(whole: A, chosen: Choices): Array<Pulls<A>> => {
  const chunks = cutBySizes(whole, chosen)
  const pulls: Array<Array<A>> = []
  while (chunks.length > 0) pulls.push(chunks.splice(0, chosen.pullSizes[pulls.length % chosen.pullSizes.length]))
  return [pulls]
}

/** Every way to cut a short input in two. A long input gets evenly spaced cuts. */
export const twoWaySplits = <A extends Data>(whole: A, { position }: Choices): Array<Pulls<A>> => {
  const step = whole.length <= maxShortLength ? 1 : Math.ceil(whole.length / maxChunks)
  const offsets = range(Math.ceil(whole.length / step)).map((index) => index * step + (position % step))
  return offsets.filter((at) => at > 0 && at < whole.length).map((at) => oneForEachPull(cutAt(whole, [at])))
}

/** For an input that is just longer than `size`. The simplest chunkings come first, so they are the ones reported. */
export const largeChunks = <A extends Data>(whole: A, chosen: Choices, size: number): Array<Pulls<A>> => [
  oneForEachPull(cutAt(whole, [])),
  oneForEachPull(cutAt(whole, [Math.floor(size / 2)])),
  oneForEachPull(cutAt(whole, [Math.floor(size / 2), size + 1])),
  oneForEachPull(equalChunks(whole)),
  ...groupedChunks(whole, chosen)
]
