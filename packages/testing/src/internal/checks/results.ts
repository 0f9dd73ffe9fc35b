/** Runs a transform, and compares its result with the expected result. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import type { Transform, TransformOptions } from "../../CheckTypes.js"
import type { Faults } from "../../FaultyTypes.js"
import type { Data, Outcome } from "../../Outcome.js"
import { observe, observeStream } from "../observe.js"
import { makeSource, type Source } from "../source.js"
import { type Difference, findDifference } from "../values/compare.js"
import { ellipsis, render } from "../values/render.js"
import { listItemsOf } from "../values/shape.js"
import { snapshot } from "../values/snapshot.js"
import type { Pulls } from "./chunkings.js"
import { joined } from "./joinOutput.js"
import type { Problem, Verdict } from "./property.js"

type AnyOutcome = Outcome<unknown, unknown>

export type Comparing = Pick<TransformOptions<Data, never>, "equals" | "joinsOutput">

export interface Result {
  readonly outcome: AnyOutcome
  /** Whether the transform returned a Stream. If so, `outcome.value` is the array of emitted elements. */
  readonly isStream: boolean
}

/**
 * Copies a chunk. If the chunk is a view into a larger buffer, the copy is also such a view, so that it still reveals
 * code that ignores `byteOffset`.
 */
const copyOf = <A extends Data>(chunk: A): A => {
  if (typeof chunk === "string") return chunk
  const { buffer, byteOffset, length } = chunk
  const margin = Math.min(byteOffset, 8)
  const copy = buffer.slice(byteOffset - margin, byteOffset + length + margin)
  // Keep the chunk's prototype, because the user's arbitrary may generate Buffers.
  return Object.setPrototypeOf(new Uint8Array(copy, margin, length), Object.getPrototypeOf(chunk))
}

/** Creates a source that emits new copies of the chunks on each run, because a transform may modify them in place. */
export const sourceOf = <A extends Data>(pulls: Pulls<A>, faults: Faults = {}): Source<A> =>
  makeSource(() => pulls.map((chunks) => chunks.map(copyOf)).values(), faults)

/**
 * Replaces an error whose value is `undefined` with the string "undefined". The comparison ignores `undefined` fields,
 * so such a failure would otherwise equal a success.
 */
const withErrorShown = (outcome: AnyOutcome): AnyOutcome =>
  "error" in outcome && outcome.error === undefined ? { ...outcome, error: "undefined" } : outcome

export const runOn = <A, R>(
  transform: Transform<A, R>,
  input: Stream.Stream<A, IOException>
): Effect.Effect<Result, never, R> =>
  Effect.suspend(() => {
    const subject = transform(input)
    const isStream = !Effect.isEffect(subject)
    const outcome: Effect.Effect<AnyOutcome, never, R> = isStream
      ? observeStream(subject as Stream.Stream<unknown, unknown, R>)
      : observe(subject as Effect.Effect<unknown, unknown, R>)
    return Effect.map(outcome, (observed) => ({ outcome: withErrorShown(observed), isStream }))
  })

/** Copies a result before the next run. A user's `equals` may read state of an instance that a copy would not have. */
export const captured = <A>(result: A, { equals }: Comparing): A => snapshot(result, equals === undefined)

/**
 * Compares two results with the user's `equals` function. Returns the location of the first difference, or `undefined`
 * if they are equal. The output of a Stream is compared element by element.
 */
const unequalAt = (
  equals: (a: unknown, b: unknown) => boolean,
  { outcome: actual, isStream }: Result,
  expected: AnyOutcome
): Difference | undefined => {
  const isEqual = (a: unknown, b: unknown): boolean =>
    // Require exactly `true`. An async `equals` returns a Promise, which is truthy and would make every case pass.
    a === undefined || b === undefined ? a === b : equals(a, b) === true
  const [left, right] = isStream ? [listItemsOf(actual.value), listItemsOf(expected.value)] : []
  if (left === undefined || right === undefined)
    return isEqual(actual.value, expected.value) ? undefined : { path: ".value" }
  const index = left.findIndex((element, at) => at >= right.length || !isEqual(element, right[at]))
  return index < 0 && left.length === right.length ? undefined : { path: `.value[${index < 0 ? left.length : index}]` }
}

const cannotCompare = (values: string, path: string): Problem => {
  const advice = path.startsWith(".error")
    ? "Map the error to plain data in the transform."
    : "Pass the option equals: (a, b) => boolean, or map the results to plain data."
  const detail = `The check cannot compare the two ${values} at ${path.slice(1)}, because it cannot see their state. ${advice}`
  return { headline: "The results cannot be compared", detail }
}

const describe = ({ incomparable, path }: Difference, actual: unknown, expected: unknown, label: string): Problem => {
  if (incomparable !== undefined) return cannotCompare(incomparable, path)
  const [got, wanted] = [render(actual), render(expected)]
  const isHardToSee = got === wanted || (got + wanted).includes(ellipsis)
  return {
    detail: `Got: ${got}\n${label}: ${wanted}${isHardToSee ? `\nThe first difference is at ${path.slice(1)}.` : ""}`
  }
}

/**
 * Returns whether the output consists only of byte arrays. The hint to pass `joinsOutput` is shown only for such
 * output, because strings may well be lines, whose boundaries do matter.
 */
const isBytes = ({ value }: AnyOutcome): boolean => [value].flat().every((piece) => piece instanceof Uint8Array)

const boundaryHint = "\nOnly the chunk boundaries of the output differ. To ignore them, pass joinsOutput: true."

/**
 * Compares a result with the expected outcome. Returns a `Problem` if they differ, or `undefined` if they are equal.
 * `label` introduces the expected outcome in the message, for example "The model".
 */
export const compareResult: (
  result: Result,
  expectedOutcome: AnyOutcome,
  label: string,
  comparing: Comparing
) => Effect.Effect<Verdict> = Effect.fnUntraced(function* (result, expectedOutcome, label, { equals, joinsOutput }) {
  const prepared = (outcome: AnyOutcome): AnyOutcome => (joinsOutput ? joined(outcome) : outcome)
  const [actual, expected] = [prepared(result.outcome), prepared(expectedOutcome)]
  const difference =
    equals === undefined
      ? yield* findDifference(actual, expected)
      : ((yield* findDifference({ error: actual.error }, { error: expected.error })) ??
        unequalAt(equals as (a: unknown, b: unknown) => boolean, { ...result, outcome: actual }, expected))
  if (difference === undefined) return undefined
  const problem = describe(difference, actual, expected, label)
  const mayBeBoundaries =
    result.isStream && !joinsOutput && equals === undefined && isBytes(actual) && isBytes(expected)
  const isOnlyBoundaries = mayBeBoundaries && (yield* findDifference(joined(actual), joined(expected))) === undefined
  return isOnlyBoundaries ? { detail: problem.detail + boundaryHint } : problem
})
