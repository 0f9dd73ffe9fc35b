/**
 * The inputs and chunkings that a check tries after its random cases. They are aimed at common bugs: a boundary at one
 * particular place, several chunks in one pull, and a fixed-size buffer.
 *
 * They come in rounds that each have some of every kind. A slow transform gets fewer rounds, so that its check stays
 * within a test runner's time limit.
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

/** One generated input, ready to be delivered in different ways. */
export interface Subject<A, R> {
  readonly whole: A
  readonly test: (pulls: Pulls<A>) => Effect.Effect<Verdict, never, R>
  /** What to report for the chunks of a failing case. Default the chunks themselves. */
  readonly counterexample?: (chunks: Array<A>) => unknown
}

export interface Plan<S, A, R> {
  readonly samples: fc.Arbitrary<S>
  /** Samples that are just longer than `size`. With `isOneLine`, they have no line end or other separator until then. */
  readonly longSamples?: ((size: number, isOneLine: boolean) => fc.Arbitrary<S>) | undefined
  /** It gives a finding if the sample already fails. */
  readonly prepare: (sample: S) => Effect.Effect<Subject<A, R> | Finding, never, R>
}

/** The usual sizes of fixed buffers, and the limits of 8-bit and 16-bit lengths. */
const bufferSizes = [256, 4096, 65_536]

const runsPerRound = 20

/** After the first round, no round starts once the check has taken this long for each of its `runs`. */
const millisPerRun = 15

/** The next size is 16 times as long, so it is tried only if the quickest case of this size took less than this. */
const maxMillisToGrow = 30

/** A correct transform may take quadratic time, which for the next size is 256 times as long. */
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
    // Each search needs a seed of its own, or they would all draw the same inputs.
    const ownSeed = Math.imul(seed ^ Math.imul(++searchCount, 0x9e3779b1), 0x85ebca6b)
    return falsify(fc.tuple(inputs, choices), test, { seed: ownSeed, numRuns: count, unbiased: true })
  }

  function* longSearches(round: number): Iterable<Search<R>> {
    if (longSamples === undefined) return
    let extraMillis = 0
    // The larger sizes cost as much as all the rest of a round.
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
      // These have the most chunks, and the random cases have already tried some like them.
      yield search(samples, hasTime() ? 25 : 1, singleUnits)
      yield search(samples, 5, groupedChunks)
      yield search(samples, 1, twoWaySplits)
      yield* longSearches(round)
    }
  }

  return Effect.suspend(() => firstFinding(rounds()))
}
