/** Writing text and lines. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, IOException } from "../Errors.js"
import type { Encoding, Line, LineEnding } from "../Options.js"
import { encodingPlan } from "./charsets/plan.js"
import { isStream, type Pull, toPull } from "./compat.js"
import { checked } from "./effects.js"
import { drain, fromBatches, type Input, piecesOf, pullOf } from "./source.js"
import { badArgument, show } from "./sync/check.js"
import { Encoder } from "./sync/encoder.js"
import { blocksOf, lineEndingOf } from "./sync/joinLines.js"
import { bytes, text } from "./sync/kind.js"
import type { Output } from "./target.js"
import { itemInput, runStep, transduce } from "./transduce.js"

/** `marksUtf16` says whether the charset `UTF-16` gets a mark without being asked. */
export const encode = <E, R>(
  operation: string,
  input: Input<string, E, R>,
  options: Encoding,
  marksUtf16: boolean = true
): Input<Uint8Array, E | CharacterCodingException, R> =>
  itemInput(
    bytes,
    "encoded",
    transduce(input, encodingPlan(operation, options, marksUtf16), (plan) => new Encoder(plan))
  )

export type Lines<E, R> = Iterable<Line> | Stream.Stream<Line, E, R>

/** The blocks of an iterable. Ending early closes its iterator, as `for...of` would. */
const pullIterable = (
  lines: Iterable<Line>,
  ending: string,
  scope: Scope.Scope
): Effect.Effect<Pull<string, never, never>> => {
  if (typeof lines === "string" || typeof lines?.[Symbol.iterator] !== "function") {
    throw badArgument("writeLines", `expected an iterable or a Stream of lines, but got ${show(lines)}`)
  }
  const blocks = blocksOf(lines, ending)
  const close = Effect.sync(() => blocks.return())
  return Effect.as(Scope.addFinalizer(scope, close), pullOf(blocks))
}

/** The text of some lines, each with its ending. */
export const joinLines = <E, R>(lines: Lines<E, R>, options: LineEnding): Input<string, E, R> =>
  fromBatches(text, (scope): Effect.Effect<Pull<string, E, R>, never, R> => {
    const ending = lineEndingOf("writeLines", options)
    if (!isStream(lines)) return pullIterable(lines, ending, scope)
    return Effect.map(toPull(lines, scope), (pull) =>
      Effect.map(pull, (batch) => batch && [...blocksOf(batch, ending)].flat())
    )
  })

/** An output of text in front of one of bytes. What precedes a bad character is written before the error. */
export const encodingOutput = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: Encoding
): Output<string, Z, E | CharacterCodingException, R> => ({
  kind: text,
  borrows: true,
  open: (scope, from) =>
    Effect.gen(function* () {
      const encoder = new Encoder(yield* encodingPlan("encodingSink", options, true))
      const target = yield* checked(() => output.open(scope, from))
      const send = (
        step: (out: Array<Uint8Array>) => void
      ): Effect.Effect<void, E | CharacterCodingException | IOException> =>
        Effect.suspend(() => {
          const [out, failure] = runStep<Uint8Array, CharacterCodingException>(step)
          const written = drain(piecesOf(bytes, pullOf([out]), {}), target.write)
          return Effect.andThen(written, failure ?? Effect.void)
        })
      return {
        isPrompt: target.isPrompt,
        write: (piece) => send((out) => encoder.push(piece, out)),
        end: Effect.andThen(
          send((out) => encoder.end(out)),
          target.end
        )
      }
    })
})
