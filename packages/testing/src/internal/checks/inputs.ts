/**
 * Generates the cases for checks that have an `input` option. Inputs that are split into chunks at random are tried
 * first. Then `explore` adds cases that aim at three common bugs: mishandling a chunk boundary at one particular
 * offset, mishandling several chunks in one pull, and overflowing a fixed-size buffer.
 */
import * as Effect from "effect/Effect"
import * as fc from "fast-check"
import * as Arbitrary from "../../Arbitrary.js"
import type { Data } from "../../Outcome.js"
import { join } from "../values/data.js"
import { limitChunks, oneForEachPull } from "./chunkings.js"
import { explore, type Plan, type Subject } from "./explore.js"
import { testChunking } from "./fewestChunks.js"
import { falsify, firstFinding, type Search, type Settings } from "./property.js"

export const samplesOf = <A extends Data>(input: fc.Arbitrary<A> | undefined): fc.Arbitrary<A> =>
  input ?? (Arbitrary.utf8 as fc.Arbitrary<A>)

const hashOf = (data: Data): number => {
  let hash = 0
  for (let at = 0; at < data.length; at++)
    hash = (hash * 31 + (typeof data === "string" ? data.charCodeAt(at) : data[at])) % 2 ** 31
  return hash
}

/**
 * Generates an input that is split into random chunks. Even an empty input has one chunk, so that `join` can tell
 * whether the input is bytes or text.
 */
export const randomChunks = <A extends Data>(input: fc.Arbitrary<A> | undefined): fc.Arbitrary<Array<A>> =>
  fc
    .tuple(Arbitrary.chunking, samplesOf(input))
    .map(([cut, whole]) => (whole.length === 0 ? [whole] : limitChunks(cut(whole), hashOf(whole))))

const encoder = /* @__PURE__ */ new TextEncoder()

/**
 * Generates UTF-8 input that is slightly longer than `size` bytes: one text sample repeated to that length, followed by
 * a second sample. The input shrinks toward a repetition of "a".
 */
const longUtf8 = (size: number, isOneLine: boolean): fc.Arbitrary<Uint8Array> =>
  fc.tuple(Arbitrary.text, Arbitrary.text, fc.integer({ min: 1, max: 16 })).map(([sample, ending, excess]) => {
    const filler = (isOneLine ? sample.replace(/[\r\n, \u2028\u0085]/g, "") : sample) || "a"
    return encoder.encode(filler.repeat(Math.ceil((size + excess) / encoder.encode(filler).length)) + ending)
  })

/**
 * Returns the generator of long samples if the check uses the default input. Returns `undefined` if the user passed
 * `input`, because repeating one of the user's samples may not produce valid input for the transform.
 */
export const longSamplesOf = <A extends Data>(input: fc.Arbitrary<A> | undefined): Plan<A, A, never>["longSamples"] =>
  input === undefined ? (longUtf8 as Plan<A, A, never>["longSamples"]) : undefined

/**
 * Searches for a failing chunking, which is a way to split an input into chunks. For each generated input,
 * `testFor(input)` returns a test function, which is then run on one or more chunkings of that input.
 */
export const searchChunkings = <A extends Data, R>(
  input: fc.Arbitrary<A> | undefined,
  settings: Settings,
  testFor: (whole: A) => Subject<A, R>["test"]
): Search<R> =>
  Effect.suspend(() => {
    const { runs, seed, timeoutMillis } = settings
    const testChunks = (chunks: Array<A>): Search<R> =>
      testChunking({ test: testFor(join(chunks)) }, oneForEachPull(chunks), timeoutMillis)
    const plan: Plan<A, A, R> = {
      samples: samplesOf(input),
      longSamples: longSamplesOf(input),
      prepare: (whole) => Effect.succeed({ whole, test: testFor(whole) })
    }
    return firstFinding([falsify(randomChunks(input), testChunks, { seed, numRuns: runs }), explore(plan, settings)])
  })
