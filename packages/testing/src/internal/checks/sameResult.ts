/**
 * Implements `Check.chunkingIndependent` and `Check.matchesModel`. Both run a transform on many chunkings of an input,
 * and compare each result with one expected result.
 */
import * as Effect from "effect/Effect"
import type { Transform, TransformOptions } from "../../CheckTypes.js"
import type { Data, Outcome } from "../../Outcome.js"
import { join } from "../values/data.js"
import { searchChunkings } from "./inputs.js"
import type { Search, Settings } from "./property.js"
import { captured, compareResult, runOn, sourceOf } from "./results.js"

type AnyOutcome = Outcome<unknown, unknown>

const findOtherResult = <A extends Data, R>(
  transform: Transform<A, R>,
  options: TransformOptions<A, never>,
  settings: Settings,
  label: string,
  expect: (whole: A) => Effect.Effect<AnyOutcome, never, R>
): Search<R> =>
  searchChunkings(options.input, settings, (whole) => {
    let expected: AnyOutcome | undefined
    return Effect.fnUntraced(function* (pulls) {
      const actual = captured(yield* runOn(transform, sourceOf(pulls).stream), options)
      expected ??= captured(yield* expect(join([whole])), options)
      return yield* compareResult(actual, expected, label, options)
    })
  })

export const findChunkingDependence = <A extends Data, R>(
  transform: Transform<A, R>,
  options: TransformOptions<A, never>,
  settings: Settings
): Search<R> =>
  findOtherResult(transform, options, settings, "In one chunk", (whole) =>
    Effect.map(runOn(transform, sourceOf([[whole]]).stream), ({ outcome }) => outcome)
  )

export const findModelMismatch = <A extends Data, R>(
  transform: Transform<A, R>,
  model: (whole: A) => AnyOutcome,
  options: TransformOptions<A, never>,
  settings: Settings
): Search<R> => findOtherResult(transform, options, settings, "The model", (whole) => Effect.sync(() => model(whole)))
