/** The cases of a check that takes `input`: random chunkings first, and then those of `explore`. */
import * as Effect from "effect/Effect"
import * as fc from "fast-check"
import * as Arbitrary from "../../Arbitrary.js"
import type { Data } from "../../Outcome.js"
import { join } from "../values/data.js"
import { limitChunks, oneForEachPull } from "./chunkings.js"
import { explore, type Plan, type Subject } from "./explore.js"
import { about, falsify, firstFinding, judge, type Search, type Settings } from "./property.js"

export const samplesOf = <A extends Data>(input: fc.Arbitrary<A> | undefined): fc.Arbitrary<A> =>
  input ?? (Arbitrary.utf8 as fc.Arbitrary<A>)

const hashOf = (data: Data): number => {
  let hash = 0
  for (let at = 0; at < data.length; at++)
    hash = (hash * 31 + (typeof data === "string" ? data.charCodeAt(at) : data[at])) % 2 ** 31
  return hash
}

/**
 * At least one chunk, so that the whole can be put together again with the right type. Users keep seeds in their tests,
 * so this must draw the same random numbers in every release.
 */
export const randomChunks = <A extends Data>(input: fc.Arbitrary<A> | undefined): fc.Arbitrary<Array<A>> =>
  fc
    .tuple(Arbitrary.chunking, samplesOf(input))
    .map(([cut, whole]) => (whole.length === 0 ? [whole] : limitChunks(cut(whole), hashOf(whole))))

const encoder = /* @__PURE__ */ new TextEncoder()

/** A sample of text, repeated until it is just past `size` bytes, and then another. It shrinks to a run of "a". */
const longUtf8 = (size: number, isOneLine: boolean): fc.Arbitrary<Uint8Array> =>
  fc.tuple(Arbitrary.text, Arbitrary.text, fc.integer({ min: 1, max: 16 })).map(([sample, ending, excess]) => {
    const filler = (isOneLine ? sample.replace(/[\r\n, \u2028\u0085]/g, "") : sample) || "a"
    return encoder.encode(filler.repeat(Math.ceil((size + excess) / encoder.encode(filler).length)) + ending)
  })

/** A user's own input is never made longer, because a repeated sample may not be valid for the transform. */
export const longSamplesOf = <A extends Data>(input: fc.Arbitrary<A> | undefined): Plan<A, A, never>["longSamples"] =>
  input === undefined ? (longUtf8 as Plan<A, A, never>["longSamples"]) : undefined

/** Runs the test that `testFor` gives for each input on many chunkings of that input. */
export const searchChunkings = <A extends Data, R>(
  input: fc.Arbitrary<A> | undefined,
  settings: Settings,
  testFor: (whole: A) => Subject<A, R>["test"]
): Search<R> =>
  Effect.suspend(() => {
    const { runs, seed, timeoutMillis } = settings
    const testChunks = (chunks: Array<A>): Search<R> => {
      const verdict = judge(() => testFor(join(chunks))(oneForEachPull(chunks)), timeoutMillis)
      return Effect.map(verdict, (problem) => about(chunks, problem))
    }
    const plan: Plan<A, A, R> = {
      samples: samplesOf(input),
      longSamples: longSamplesOf(input),
      prepare: (whole) => Effect.succeed({ whole, test: testFor(whole) })
    }
    return firstFinding([
      falsify(randomChunks(input), testChunks, { seed, numRuns: runs }),
      explore(plan, settings, performance.now())
    ])
  })
