/** Implements `Check.roundTrips`: searches for a list of values that is changed by encoding and then decoding it. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import * as fc from "fast-check"
import type { Data } from "../../Outcome.js"
import { observeStream } from "../observe.js"
import { isData, join } from "../values/data.js"
import { render } from "../values/render.js"
import { explore, type Plan, type Subject } from "./explore.js"
import { about, type Finding, judge, type Search, type Settings, type Verdict } from "./property.js"
import { type Comparing, compareResult, runOn, sourceOf } from "./results.js"

type Coder<In, Out, R> = (input: Stream.Stream<In, IOException>) => Stream.Stream<Out, unknown, R>

interface Sample<V> {
  /**
   * Two copies of the same values: one to encode, and one to compare with the decoded values. The encoder may modify
   * its copy.
   */
  readonly copies: readonly [Array<V>, Array<V>]
  /** Whether the encoder receives all the values in one pull. If false, it receives one value per pull. */
  readonly isOnePull: boolean
}

export const findBrokenRoundTrip = <V, A extends Data, R>(
  encode: Coder<V, A, R>,
  decode: Coder<A, unknown, R>,
  options: Comparing & { readonly values: fc.Arbitrary<V> },
  settings: Settings
): Search<R> => {
  const sampleOf = (values: fc.Arbitrary<Array<V>>): fc.Arbitrary<Sample<V>> =>
    fc.record({ copies: fc.clone(values, 2), isOnePull: fc.boolean() })

  const prepare = Effect.fnUntraced(function* ({ copies: [given, values], isOnePull }: Sample<V>) {
    let pieces: Array<A> = []
    const all = Stream.fromIterable(given)
    const runEncoder = (): Effect.Effect<Verdict, never, R> =>
      Effect.map(observeStream(encode(isOnePull ? all : Stream.rechunk(all, 1))), (outcome) => {
        pieces = outcome.value
        if ("error" in outcome) return { detail: `The encoder failed with ${render(outcome.error)}.` }
        return pieces.every(isData)
          ? undefined
          : { detail: `The encoder emitted ${render(pieces)}, not bytes or text.` }
      })
    const failed: Finding | undefined = about({ values }, yield* judge(runEncoder, settings.timeoutMillis))
    if (failed !== undefined) return failed
    // If the encoder emitted nothing, there is no way to tell whether the decoder expects bytes or text, so the decoder
    // receives an empty Stream.
    const isEmpty = pieces.length === 0
    const subject: Subject<A, R> = {
      whole: isEmpty ? ("" as A) : join(pieces),
      test: (pulls) =>
        Effect.flatMap(runOn(decode, sourceOf(isEmpty ? [] : pulls).stream), (decoded) =>
          compareResult(decoded, { value: values }, "Encoded", options)
        ),
      counterexample: (chunks) => ({ values, chunks: isEmpty ? [] : chunks })
    }
    return subject
  })

  const plan: Plan<Sample<V>, A, R> = {
    samples: sampleOf(fc.array(options.values, { maxLength: 6 })),
    longSamples: (size) => sampleOf(fc.array(options.values, { minLength: size / 16 + 1, maxLength: size / 16 + 1 })),
    prepare
  }
  return explore(plan, settings)
}
