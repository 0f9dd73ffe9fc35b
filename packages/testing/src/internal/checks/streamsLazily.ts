/** Implements `Check.streamsLazily`: detects a transform that collects its input instead of streaming it. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as fc from "fast-check"
import { pause } from "#core/runtime"
import type { Transform, TransformOptions } from "../../CheckTypes.js"
import type { Data } from "../../Outcome.js"
import { isData, join } from "../values/data.js"
import { render } from "../values/render.js"
import { equalChunks, oneForEachPull } from "./chunkings.js"
import { samplesOf } from "./inputs.js"
import {
  about,
  type Finding,
  firstFinding,
  judge,
  sample,
  type Search,
  type Settings,
  type Verdict
} from "./property.js"
import { sourceOf } from "./results.js"

/**
 * The input lengths to try, in order. A lazy transform may buffer a bounded amount of data, as a compressor does, so
 * the check passes if the transform is lazy at any one of these lengths.
 */
const lengths = [8 * 1024, 512 * 1024, 16 * 1024 * 1024]

const sampleCount = 500
const runsPerInput = 50

/**
 * How long the consumer pauses after the first element. If the transform reads ahead without a limit in a background
 * fiber, the pause lets that fiber reach the end of the source, which the check detects.
 */
const consumerPauseMillis = 10

/**
 * Concatenates randomly chosen samples until the result is at least `length` long. A repeating pattern would compress
 * so well that a compressor might emit nothing before the input ends.
 */
const joinUpTo = <A extends Data>(length: number, samples: ReadonlyArray<A>, seed: number): A => {
  const parts: Array<A> = []
  for (let size = 0, random = seed; size < length; size += parts.at(-1)!.length) {
    random = (Math.imul(random, 1_664_525) + 1_013_904_223) >>> 0
    parts.push(samples[Math.floor((random / 2 ** 32) * samples.length)])
  }
  return join(parts)
}

const cannotJudge = (detail: string): Verdict => ({ headline: "Laziness cannot be checked", detail })

const rejected = (error: unknown): Verdict =>
  cannotJudge(
    `The Stream failed with ${error instanceof Error && error.message ? String(error) : render(error)}\n` +
      "This check joins many samples into one input, so pass an input whose samples are still valid when they are joined."
  )

const asStream = <R>(subject: ReturnType<Transform<never, R>>): Stream.Stream<unknown, unknown, R> =>
  subject as Stream.Stream<unknown, unknown, R>

/** A lazy transform still emits in the second half of its input, before the end, unless it has stopped reading. */
const watchOutput = <A extends Data, R>(
  transform: Transform<A, R>,
  chunks: Array<A>,
  length: number,
  joinsOutput: boolean | undefined
): Effect.Effect<Verdict, never, R> => {
  // The source fails where it would normally end. A transform that buffers everything then stops, instead of spending
  // time processing all the buffered data.
  const source = sourceOf(oneForEachPull(chunks), { failAt: length })
  const subject = transform(source.stream)
  if (Effect.isEffect(subject))
    return Effect.succeed(cannotJudge("The transform returns an Effect, but this check needs a Stream."))
  let problem = "No output came before the end of the input."
  let hasEmitted = false
  const firstElement = Effect.map(pause(consumerPauseMillis), () => {
    problem = source.hasReachedFault()
      ? "Taking one element drained the source."
      : "After its first output, the transform emitted nothing in the second half of the input."
  })
  const watched = asStream<R>(subject).pipe(
    Stream.filter((element) => !(joinsOutput && isData(element) && element.length === 0)),
    Stream.tap(() => (hasEmitted || source.hasReachedFault() ? Effect.void : ((hasEmitted = true), firstElement))),
    Stream.takeUntil(() => source.offset() >= length / 2)
  )
  return Effect.match(Stream.runDrain(watched), {
    onFailure: (error) => (source.hasReachedFault() ? { detail: problem } : rejected(error)),
    onSuccess: () => {
      if (source.hasReachedFault()) return { detail: problem }
      return hasEmitted ? undefined : cannotJudge("The Stream ended before it emitted an element.")
    }
  })
}

export const findEagerness = <A extends Data, R>(
  transform: Transform<A, R>,
  { input, joinsOutput }: TransformOptions<A, never>,
  { runs, seed, timeoutMillis }: Settings
): Search<R> => {
  const testInput = Effect.fnUntraced(function* (ownSeed: number) {
    const drawn = yield* sample(fc.noBias(samplesOf(input)), { seed: ownSeed, numRuns: sampleCount })
    const samples = drawn.filter(({ length }) => length > 0)
    if (samples.length === 0) return about([], cannotJudge("Every sample of the input is empty."))
    let shortest: Finding | undefined
    for (const [step, length] of lengths.entries()) {
      const whole = joinUpTo(length, samples, ownSeed)
      const chunks = equalChunks(whole)
      const verdict = yield* judge(
        () => watchOutput(transform, chunks, whole.length, joinsOutput),
        timeoutMillis * (step + 1)
      )
      if (verdict === undefined) return undefined
      if (step === 0 && verdict.headline === undefined) {
        // The fault at the end of the source would hide the error of a transform that rejects this input at its end.
        const complete = asStream(transform(sourceOf(oneForEachPull(chunks)).stream))
        const run = Effect.match(Stream.runDrain(complete), { onSuccess: () => undefined, onFailure: rejected })
        const rejection = yield* judge(() => run, timeoutMillis)
        if (rejection !== undefined) return about([whole], rejection)
      }
      // A verdict has a `headline` only if the case hung, died or could not be checked. If a shorter input has already
      // shown that the transform is not lazy, report that finding instead.
      if (verdict.headline !== undefined) return shortest ?? about(chunks, verdict)
      const detail =
        `${verdict.detail} The input is many samples joined together, delivered in ${chunks.length} chunks. ` +
        "The check also failed with a longer input. It does not suit a format in which joined samples are not valid."
      shortest ??= about([whole], { detail })
    }
    return shortest
  })
  const inputCount = Math.max(1, Math.ceil(runs / runsPerInput))
  return firstFinding(Array.from({ length: inputCount }, (_, index) => testInput(seed ^ Math.imul(index, 0x9e3779b1))))
}
