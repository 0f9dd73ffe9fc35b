/**
 * Implements `Check.releasesOnEarlyExit`: ends a Stream in several ways, and searches for a case where a resource is
 * not released exactly once.
 */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import * as fc from "fast-check"
import { pause } from "#core/runtime"
import type { Probe } from "../../FaultyTypes.js"
import type { Data } from "../../Outcome.js"
import { observe } from "../observe.js"
import { makeProbe } from "../source.js"
import { oneForEachPull, type Pulls } from "./chunkings.js"
import { explore, type Plan } from "./explore.js"
import { type ChunkingTest, testChunking } from "./fewestChunks.js"
import { longSamplesOf, randomChunks, samplesOf } from "./inputs.js"
import { falsify, firstFinding, type Search, type Settings, type Verdict } from "./property.js"
import { sourceOf } from "./results.js"

export type MakeStream<A, R> = (
  input: Stream.Stream<A, IOException>,
  probe: Probe
) => Stream.Stream<unknown, unknown, R>

const endings = ["end", "early exit", "failed consumer", "failed source", "interruption"] as const

interface Stop {
  readonly ending: (typeof endings)[number]
  /**
   * When the Stream is stopped. For "failed source" and "interruption", this is the offset at which the source fails or
   * hangs. For "early exit" and "failed consumer", it is the index of the last element that the consumer receives.
   */
  readonly after: number
}

const stop = { ending: fc.constantFrom(...endings), after: fc.nat(8) }

const testStop = <A extends Data, R>(
  make: MakeStream<A, R>,
  { after, ending }: Stop,
  pulls: Pulls<A>
): Effect.Effect<Verdict, never, R> => {
  const offset = Math.min(
    after,
    pulls.flat().reduce((sum, chunk) => sum + chunk.length, 0)
  )
  const source = sourceOf(
    pulls,
    ending === "failed source" ? { failAt: offset } : ending === "interruption" ? { stallAt: offset } : {}
  )
  const own = makeProbe()
  const stream = make(source.stream, own)
  let count = 0
  const consume = Stream.runForEach(ending === "early exit" ? Stream.take(stream, after + 1) : stream, () =>
    ending === "failed consumer" && count++ === after ? Effect.fail("consumer") : Effect.void
  )
  const outcome = observe(consume)
  return Effect.map(ending === "interruption" ? Effect.raceFirst(outcome, pause(2)) : outcome, () => {
    const leak = [source.probe, own].find(({ acquired, released }) => acquired !== released)
    if (leak === undefined) return undefined
    const resource = leak === own ? "The resource counted by the probe" : "The source"
    return { detail: `${resource} was acquired ${leak.acquired} times and released ${leak.released} times.` }
  })
}

export const findLeak = <A extends Data, R>(
  make: MakeStream<A, R>,
  input: fc.Arbitrary<A> | undefined,
  settings: Settings
): Search<R> =>
  Effect.suspend(() => {
    const { runs, seed, timeoutMillis } = settings
    const testOf = (chosen: Stop): ChunkingTest<A, R> => ({
      test: (pulls) => testStop(make, chosen, pulls),
      counterexample: (chunks) => ({ ...chosen, chunks })
    })
    const testCase = ({ chunks, ...chosen }: Stop & { readonly chunks: Array<A> }): Search<R> =>
      testChunking(testOf(chosen), oneForEachPull(chunks), timeoutMillis)
    const withStop = (wholes: fc.Arbitrary<A>): fc.Arbitrary<[Stop, A]> => fc.tuple(fc.record(stop), wholes)
    const longSamples = longSamplesOf(input)
    const plan: Plan<[Stop, A], A, R> = {
      samples: withStop(samplesOf(input)),
      longSamples: longSamples && ((size, isOneLine) => withStop(longSamples(size, isOneLine))),
      prepare: ([chosen, whole]) => Effect.succeed({ whole, ...testOf(chosen) })
    }
    return firstFinding([
      falsify(fc.record({ ...stop, chunks: randomChunks(input) }), testCase, { seed, numRuns: runs }),
      // A leak seldom depends on the chunking, so `explore`, which tries special chunkings, gets only a quarter of
      // `runs`.
      explore(plan, { ...settings, runs: runs / 4 })
    ])
  })
