/**
 * Generates the cases that a check tries after its random cases. They aim at three common bugs: mishandling a chunk
 * boundary at one particular offset, mishandling several chunks in one pull, and overflowing a fixed-size buffer.
 *
 * The cases run in rounds, and each round includes cases of every kind. The seed alone decides the cases.
 */
import * as Effect from "effect/Effect"
import * as fc from "fast-check"
import type { Data } from "../../Outcome.js"
import {
  type Choices,
  choices,
  groupedChunks,
  largeChunks,
  type Pulls,
  singleUnits,
  twoWaySplits
} from "./chunkings.js"
import { type ChunkingTest, testChunking } from "./fewestChunks.js"
import { falsify, type Finding, firstFinding, type Search, type Settings } from "./property.js"

/** One generated input (`whole`), and a function that tests one chunking of that input. */
export interface Subject<A, R> extends ChunkingTest<A, R> {
  readonly whole: A
}

export interface Plan<S, A, R> {
  readonly samples: fc.Arbitrary<S>
  /**
   * Generates samples that are slightly longer than `size`. If `isOneLine` is true, the first `size` bytes contain no
   * line ending or other separator. `roundTrips` only approximates the length, and ignores `isOneLine`.
   */
  readonly longSamples?: ((size: number, isOneLine: boolean) => fc.Arbitrary<S>) | undefined
  /**
   * Turns a sample into a `Subject` to test. Returns a `Finding` instead if the preparation itself reveals a bug, for
   * example when an encoder fails.
   */
  readonly prepare: (sample: S) => Effect.Effect<Subject<A, R> | Finding, never, R>
}

/** Sizes at which bugs are likely: common sizes of fixed buffers, and where 8-bit and 16-bit lengths overflow. */
export const bufferSizes = [256, 4096, 65_536]

const runsPerRound = 40

export const explore = <S, A extends Data, R>(
  { longSamples, prepare, samples }: Plan<S, A, R>,
  { runs, seed, timeoutMillis }: Settings
): Search<R> => {
  let searchCount = 0

  const search = (
    inputs: fc.Arbitrary<S>,
    count: number,
    chunkings: (whole: A, chosen: Choices) => Array<Pulls<A>>,
    allowedMillis: number = timeoutMillis
  ): Search<R> => {
    const test = ([sample, chosen]: [S, Choices]): Search<R> =>
      Effect.flatMap(prepare(sample), (subject) =>
        "whole" in subject
          ? firstFinding(chunkings(subject.whole, chosen).map((pulls) => testChunking(subject, pulls, allowedMillis)))
          : Effect.succeed(subject)
      )
    // Derive a different seed for each search. With the same seed, all searches would generate the same inputs.
    const ownSeed = Math.imul(seed ^ Math.imul(++searchCount, 0x9e3779b1), 0x85ebca6b)
    return falsify(fc.noBias(fc.tuple(inputs, choices)), test, { seed: ownSeed, numRuns: count })
  }

  function* rounds(): Iterable<Search<R>> {
    for (let round = 0; round === 0 || round < runs / runsPerRound; round++) {
      yield search(samples, 25, singleUnits)
      yield search(samples, 10, groupedChunks)
      yield search(samples, 2, twoWaySplits)
      if (longSamples === undefined) continue
      // The largest size takes as long as the rest of a round, so only two rounds in ten include it. A larger size
      // gets a longer timeout, because a correct transform may take quadratic time.
      for (const [step, size] of bufferSizes.slice(0, round % 10 < 2 ? 3 : 2).entries()) {
        const chunkings = (whole: A, chosen: Choices): Array<Pulls<A>> => largeChunks(whole, chosen, size)
        yield search(longSamples(size, round % 2 === 0), 1, chunkings, timeoutMillis * 4 ** step)
      }
    }
  }

  return Effect.suspend(() => firstFinding(rounds()))
}
