/** Looks for a transform that succeeds although its source has failed. */
import * as Effect from "effect/Effect"
import type { Transform, TransformOptions } from "../../CheckTypes.js"
import type { Data } from "../../Outcome.js"
import type { Pulls } from "./chunkings.js"
import { searchChunkings } from "./inputs.js"
import { about, exitWithin, type Finding, firstFinding, type Search, type Settings, type Verdict } from "./property.js"
import { compareResult, runOn, sourceOf } from "./results.js"

/** Each chunking is run with this many faults, so there are that many times fewer chunkings. */
const faultsPerChunking = 4

const maxDoubts = 20

/**
 * The source fails at its start, after its first pull, in the middle and at its end. Together with the two-way splits,
 * that tries every offset of a short input. A fault is always between two pulls, so that the run without the fault gets
 * the same chunks.
 */
const faultOffsets = (pulls: Pulls<Data>): Set<number> => {
  const lengthOf = (pullCount: number): number =>
    pulls
      .slice(0, pullCount)
      .flat()
      .reduce((sum, chunk) => sum + chunk.length, 0)
  return new Set([1, Math.ceil(pulls.length / 2), pulls.length, 0].map(lengthOf))
}

/** A case in which the transform met the fault, and still gave the right result. */
interface Doubt<A> {
  readonly pulls: Pulls<A>
  readonly offset: number
}

export const findSwallowedError = <A extends Data, R>(
  transform: Transform<A, R>,
  options: TransformOptions<A, never>,
  settings: Settings
): Search<R> =>
  Effect.suspend(() => {
    const doubts: Array<Doubt<A>> = []

    const testFault = Effect.fnUntraced(function* (pulls: Pulls<A>, offset: number) {
      const source = sourceOf(pulls, { failAt: offset })
      const result = yield* runOn(transform, source.stream)
      if ("error" in result.outcome) return undefined
      const { outcome: withoutFault } = yield* runOn(transform, sourceOf(pulls).stream)
      const problem = yield* compareResult(result, withoutFault, "Without the fault", options)
      if (problem !== undefined)
        return {
          ...problem,
          detail: `The source failed at offset ${offset}, but the result is a success.\n${problem.detail}`
        }
      if (source.hasReachedFault() && doubts.length < maxDoubts) doubts.push({ pulls, offset })
      return undefined
    })

    const test = Effect.fnUntraced(function* (pulls: Pulls<A>) {
      for (const offset of faultOffsets(pulls)) {
        const verdict: Verdict = yield* testFault(pulls, offset)
        if (verdict !== undefined) return verdict
      }
      return undefined
    })

    /**
     * The transform may have been reading ahead, which is harmless, or it may have taken the error for the end. A source
     * that stalls there instead tells the two apart, because only the first transform can finish.
     */
    const resolve = ({ offset, pulls }: Doubt<A>): Search<R> => {
      const stalled = runOn(transform, sourceOf(pulls, { stallAt: offset }).stream)
      return Effect.map(exitWithin(stalled, settings.timeoutMillis), (exit): Finding | undefined => {
        const detail =
          `The source failed at offset ${offset}, but the result is a success. The transform did not stop reading ` +
          "early: when the source stalls at that offset, the transform waits for it."
        return about(pulls.flat(), exit === undefined ? { detail } : undefined)
      })
    }

    return firstFinding([
      searchChunkings(options.input, { ...settings, runs: Math.ceil(settings.runs / faultsPerChunking) }, () => test),
      Effect.suspend(() => firstFinding(doubts.map(resolve)))
    ])
  })
