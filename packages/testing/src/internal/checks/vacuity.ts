/** Keeps a check from passing only because the transform rejected everything that it was given. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as fc from "fast-check"
import type { Transform } from "../../CheckTypes.js"
import type { Data } from "../../Outcome.js"
import { join } from "../values/data.js"
import { render } from "../values/render.js"
import { bufferSizes } from "./explore.js"
import { longSamplesOf, randomChunks } from "./inputs.js"
import { exitWithin, type Finding, sample, type Search, type Settings } from "./property.js"
import { runOn, sourceOf } from "./results.js"

const headline = "The transform never succeeded, so the check proves nothing"

const advice = "Pass the option input with an arbitrary that generates input which the transform accepts."

/** Tries the random inputs of a check, and then long ones, until the transform succeeds on one that is not empty. */
export const findVacuity = <A extends Data, R>(
  transform: Transform<A, R>,
  input: fc.Arbitrary<A> | undefined,
  { runs, seed, timeoutMillis }: Settings
): Search<R> =>
  Effect.gen(function* () {
    let finding: Finding = { headline, counterexample: [], detail: `Every input was empty. ${advice}` }
    const long = bufferSizes.flatMap((size) => longSamplesOf(input)?.(size, false) ?? [])
    const draws = [
      sample(randomChunks(input).map(join), { seed, numRuns: runs }),
      ...long.map((values) => sample(values, { seed, numRuns: 1 }))
    ]
    let hasFailed = false
    for (const draw of draws) {
      for (const whole of (yield* draw).filter(({ length }) => length > 0)) {
        const exit = yield* exitWithin(runOn(transform, sourceOf([[whole]]).stream), timeoutMillis)
        if (exit === undefined || !Exit.isSuccess(exit)) continue
        const { outcome } = exit.value
        if (!("error" in outcome)) return undefined
        const detail = `It failed on every input that was not empty, on this one with ${render(outcome.error)}. ${advice}`
        if (!hasFailed) finding = { headline, counterexample: [whole], detail }
        hasFailed = true
      }
    }
    return finding
  })
