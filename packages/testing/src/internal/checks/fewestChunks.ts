/** Tests one chunking of an input. If it fails, the finding can shrink to the chunk boundaries that matter. */
import * as Effect from "effect/Effect"
import type { Data } from "../../Outcome.js"
import { join } from "../values/data.js"
import type { Pulls } from "./chunkings.js"
import { type Finding, judge, type Search, type Verdict } from "./property.js"

export interface ChunkingTest<A, R> {
  readonly test: (pulls: Pulls<A>) => Effect.Effect<Verdict, never, R>
  /** Builds the counterexample to report from the chunks of a failing case. By default, the chunks are reported. */
  readonly counterexample?: (chunks: Array<A>) => unknown
}

const pullNote = (pulls: Pulls<unknown>): string =>
  pulls.every((chunks) => chunks.length === 1)
    ? ""
    : `Chunks in each pull: ${pulls.map((chunks) => chunks.length).join(", ")}\n`

/** Joins the chunk with the given index, counted across all pulls, to the chunk before it. */
const withoutBoundary = <A extends Data>(pulls: Pulls<A>, index: number): Pulls<A> => {
  const chunks = pulls.flat()
  let at = 0
  const merged = (chunk: A): Array<A> =>
    ++at === index ? [join([chunk, chunks[index]])] : at === index + 1 ? [] : [chunk]
  return pulls.map((each) => each.flatMap(merged)).filter(({ length }) => length > 0)
}

export const testChunking = <A extends Data, R>(
  { counterexample, test }: ChunkingTest<A, R>,
  first: Pulls<A>,
  timeoutMillis: number
): Search<R> => {
  const tryOut = (pulls: Pulls<A>): Search<R> =>
    Effect.map(
      judge(() => test(pulls), timeoutMillis),
      (problem) => {
        if (problem === undefined) return undefined
        const chunks = pulls.flat()
        return {
          ...problem,
          counterexample: counterexample?.(chunks) ?? chunks,
          detail: pullNote(pulls) + problem.detail
        }
      }
    )
  const simplify = Effect.fnUntraced(function* (found: Finding) {
    for (let pulls = first, index = 1; index < pulls.flat().length && !found.isSlow;) {
      const fewer = withoutBoundary(pulls, index)
      const again = yield* tryOut(fewer)
      if (again !== undefined && again.headline === found.headline) [pulls, found] = [fewer, again]
      else index++
    }
    return found
  })
  return Effect.flatMap(tryOut(first), (found) =>
    found === undefined
      ? Effect.succeed(undefined)
      : Effect.map(Effect.context<R>(), (services) => ({
          ...found,
          simplified: Effect.provide(simplify(found), services)
        }))
  )
}
