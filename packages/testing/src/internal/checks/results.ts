/** Running a transform, and comparing what it gives with what it should give. */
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
import type { Pulls } from "./chunkings.js"
import { joined } from "./joinOutput.js"
import type { Problem, Verdict } from "./property.js"

type AnyOutcome = Outcome<unknown, unknown>

export type Comparing = Pick<TransformOptions<Data, never>, "equals" | "joinsOutput">

export interface Result {
  readonly outcome: AnyOutcome
  /** Whether the value is the elements of a Stream. */
  readonly isStream: boolean
}

/** The copy of a view into a larger buffer is such a view too, since that catches code which forgets `byteOffset`. */
const copyOf = <A extends Data>(chunk: A): A => {
  if (typeof chunk === "string") return chunk
  const { buffer, byteOffset, length } = chunk
  const margin = Math.min(byteOffset, 8)
  const copy = buffer.slice(byteOffset - margin, byteOffset + length + margin)
  // A user's input may be a Buffer.
  return Object.setPrototypeOf(new Uint8Array(copy, margin, length), Object.getPrototypeOf(chunk))
}

/** Each run gets copies of the chunks, since a transform may change them in place. */
export const sourceOf = <A extends Data>(pulls: Pulls<A>, faults: Faults = {}): Source<A> =>
  makeSource(() => pulls.map((chunks) => chunks.map(copyOf)).values(), faults)

/** An error of `undefined` must not look like a success. */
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

/** Where the user's `equals` says that two values differ. A Stream's elements are compared in pairs. */
const unequalAt = (
  equals: (a: unknown, b: unknown) => boolean,
  { outcome: actual, isStream }: Result,
  expected: AnyOutcome
): Difference | undefined => {
  const isEqual = (a: unknown, b: unknown): boolean =>
    // Only `true` counts, so that a function which returns a Promise cannot pass everything.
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

/** Bytes are the only output that gets the hint. Strings are as likely to be lines, whose boundaries do matter. */
const isBytes = ({ value }: AnyOutcome): boolean => [value].flat().every((piece) => piece instanceof Uint8Array)

const boundaryHint = "\nOnly the boundaries of the output differ. If they mean nothing, pass joinsOutput: true."

/** `label` says where the expected outcome comes from, as "The model". */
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
