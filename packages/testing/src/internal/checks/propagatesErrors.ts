/** Implements `Check.propagatesErrors`: searches for a case where the source fails but the transform succeeds. */
import * as Effect from "effect/Effect"
import type { Transform, TransformOptions } from "../../CheckTypes.js"
import type { Data } from "../../Outcome.js"
import type { Pulls } from "./chunkings.js"
import { searchChunkings } from "./inputs.js"
import { about, exitWithin, type Finding, firstFinding, type Search, type Settings, type Verdict } from "./property.js"
import { captured, compareResult, runOn, sourceOf } from "./results.js"

/**
 * Each way of splitting an input is tested with the source failing at up to this many different offsets. `runs` is
 * divided by this number, so that the total number of cases stays about the same.
 */
const faultsPerChunking = 4

const maxDoubts = 20

/**
 * Returns the offsets at which to make the source fail: at the start, after the first pull, after half of the pulls,
 * and at the end. `explore` splits a short input into two chunks at every offset, so failing after the first pull
 * covers every offset of that input.
 *
 * Each offset lies between two pulls, so the run with the fault sees the same chunk boundaries as the run without it.
 */
const faultOffsets = (pulls: Pulls<Data>): Set<number> => {
  const lengthOf = (pullCount: number): number =>
    pulls
      .slice(0, pullCount)
      .flat()
      .reduce((sum, chunk) => sum + chunk.length, 0)
  return new Set([1, Math.ceil(pulls.length / 2), pulls.length, 0].map(lengthOf))
}

/**
 * A case in which the transform read as far as the point where the source fails, but still succeeded with the correct
 * result. The transform may have swallowed the error, so the case is tested again later.
 */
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
      const result = captured(yield* runOn(transform, source.stream), options)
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
     * Decides whether a doubtful case is a bug. Either the transform was only reading ahead, which is harmless, or it
     * treated the source's error as the end of the input.
     *
     * To find out, the case runs again with a source that hangs at the same offset. A transform that was only reading
     * ahead still finishes. A transform that swallowed the error waits for the source until the timeout.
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
