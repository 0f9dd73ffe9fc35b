/** Runs a property whose cases are Effects. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as fc from "fast-check"
import type { Options } from "../CheckTypes.js"
import { render } from "./observe.js"

export interface Counterexample {
  readonly counterexample: unknown
  readonly seed: number
  readonly message: string
}

/** What is wrong with one case, or `undefined`. */
export type Verdict = string | undefined

const hung = "It did not end"

const judge = async (trial: Effect.Effect<Verdict>, timeoutMillis: number): Promise<Verdict> => {
  const stop = new AbortController()
  const hang = new Promise<Verdict>((resolve) =>
    stop.signal.addEventListener("abort", () => resolve(`${hung} within ${timeoutMillis} ms.`))
  )
  const timer = setTimeout(() => stop.abort(), timeoutMillis)
  const run = Effect.runPromiseExit(trial, { signal: stop.signal })
  const verdict = await Promise.race([
    hang,
    run.then((exit) => (Exit.isSuccess(exit) ? exit.value : `It died: ${Cause.pretty(exit.cause)}`))
  ])
  clearTimeout(timer)
  return verdict
}

export const search = <A, R>(
  claim: string,
  cases: fc.Arbitrary<A>,
  test: (input: A) => Effect.Effect<Verdict, never, R>,
  { runs = 200, seed = Date.now() ^ (Math.random() * 2 ** 31), timeoutMillis = 2000 }: Options
): Effect.Effect<Counterexample | undefined, never, R> =>
  Effect.flatMap(Effect.context<R>(), (context) =>
    Effect.promise(async (signal) => {
      // fast-check only ever moves on to a case that fails, so the last failure is that of the shrunk one.
      let problem: Verdict
      let hasHung = false
      const property = fc.asyncProperty(cases, async (input) => {
        const trial = Effect.provide(
          Effect.suspend(() => test(input)),
          context
        )
        const verdict = signal.aborted || hasHung ? undefined : await judge(trial, timeoutMillis)
        // Each try at shrinking a hang could take as long again.
        hasHung ||= verdict?.startsWith(hung) === true
        problem = verdict ?? problem
        return verdict === undefined
      })
      const [counterexample] = (await fc.check(property, { seed, numRuns: runs })).counterexample ?? []
      if (problem === undefined) return undefined
      return { counterexample, seed, message: `${claim} (seed ${seed}).\nInput: ${render(counterexample)}\n${problem}` }
    })
  )

export const differs = (actual: unknown, expected: unknown, source: string): Verdict =>
  render(actual) === render(expected) ? undefined : `Got: ${render(actual)}\n${source}: ${render(expected)}`
