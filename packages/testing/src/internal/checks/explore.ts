/**
 * Generates the cases that a check tries after its random cases. They aim at three common bugs: mishandling a chunk
 * boundary at one particular offset, mishandling several chunks in one pull, and overflowing a fixed-size buffer.
 *
 * The cases run in rounds, and each round includes cases of every kind. A slow transform gets fewer rounds, so that the
 * check finishes within a test runner's timeout.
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
import { falsify, type Finding, firstFinding, judge, type Search, type Settings, type Verdict } from "./property.js"

/** One generated input (`whole`), and a function that tests one chunking of that input. */
export interface Subject<A, R> {
  readonly whole: A
  readonly test: (pulls: Pulls<A>) => Effect.Effect<Verdict, never, R>
  /** Builds the counterexample to report from the chunks of a failing case. By default, the chunks are reported. */
  readonly counterexample?: (chunks: Array<A>) => unknown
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
const bufferSizes = [256, 4096, 65_536]

const runsPerRound = 20

/**
 * The time budget for each of the `runs` that the user asked for. Once a check has taken `runs * millisPerRun`
 * milliseconds, it starts no further round. The first round always runs.
 */
const millisPerRun = 15

/**
 * Each entry of `bufferSizes` is 16 times the previous one. The next size is skipped if even the fastest case at the
 * current size took more than this many milliseconds.
 */
const maxMillisToGrow = 30

/**
 * A correct transform may take quadratic time, so an input 16 times as long may take 256 times as long. The timeout for
 * the next size is extended by this factor times the duration of the fastest case at the current size.
 */
const worstGrowth = 256

const pullNote = (pulls: Pulls<unknown>): string =>
  pulls.every((chunks) => chunks.length === 1)
    ? ""
    : `Chunks in each pull: ${pulls.map((chunks) => chunks.length).join(", ")}\n`

export const explore = <S, A extends Data, R>(
  { longSamples, prepare, samples }: Plan<S, A, R>,
  { runs, seed, timeoutMillis }: Settings,
  startedAt: number
): Search<R> => {
  let searchCount = 0
  let quickestMillis = 0

  const search = (
    inputs: fc.Arbitrary<S>,
    count: number,
    chunkings: (whole: A, chosen: Choices) => Array<Pulls<A>>,
    allowedMillis: number = timeoutMillis
  ): Search<R> => {
    const test = Effect.fnUntraced(function* ([sample, chosen]: [S, Choices]) {
      const subject = yield* prepare(sample)
      if (!("whole" in subject)) return subject
      for (const pulls of chunkings(subject.whole, chosen)) {
        const before = performance.now()
        const problem = yield* judge(() => subject.test(pulls), allowedMillis)
        quickestMillis = Math.min(quickestMillis, performance.now() - before)
        if (problem === undefined) continue
        const counterexample = subject.counterexample?.(pulls.flat()) ?? pulls.flat()
        return { ...problem, counterexample, detail: pullNote(pulls) + problem.detail }
      }
      return undefined
    })
    // Derive a different seed for each search. With the same seed, all searches would generate the same inputs.
    const ownSeed = Math.imul(seed ^ Math.imul(++searchCount, 0x9e3779b1), 0x85ebca6b)
    return falsify(fc.tuple(inputs, choices), test, { seed: ownSeed, numRuns: count, unbiased: true })
  }

  function* longSearches(round: number): Iterable<Search<R>> {
    if (longSamples === undefined) return
    let extraMillis = 0
    // The larger sizes take as long as the rest of a round, so only some rounds include them.
    for (const size of bufferSizes.slice(0, round % 10 < 2 ? 3 : round % 10 < 6 ? 2 : 1)) {
      quickestMillis = Infinity
      const chunkings = (whole: A, chosen: Choices): Array<Pulls<A>> => largeChunks(whole, chosen, size)
      yield search(longSamples(size, round % 2 === 0), 1, chunkings, timeoutMillis + extraMillis)
      if (quickestMillis > maxMillisToGrow) return
      extraMillis = Math.ceil(quickestMillis * worstGrowth)
    }
  }

  function* rounds(): Iterable<Search<R>> {
    const hasTime = (): boolean => performance.now() - startedAt < runs * millisPerRun
    for (let round = 0; round === 0 || (round < runs / runsPerRound && hasTime()); round++) {
      // Cases with one byte or code unit per chunk have the most chunks, so they are slow. When the time budget is
      // spent, run only one of them: the random cases have already covered similar chunkings.
      yield search(samples, hasTime() ? 25 : 1, singleUnits)
      yield search(samples, 5, groupedChunks)
      yield search(samples, 1, twoWaySplits)
      yield* longSearches(round)
    }
  }

  return Effect.suspend(() => firstFinding(rounds()))
}
