/** Writing text and lines. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding, Line, LineEnding } from "../../Options.js"
import { Encoder } from "../charsets/encoder.js"
import { encodeSettings } from "../charsets/settings.js"
import { drain, fromBatches, type Input, piecesOf, pullOf } from "../ports/input.js"
import type { Output } from "../ports/output.js"
import { badArgument, show } from "../pure/check.js"
import { blocksOf, lineEndingOf } from "../pure/joinLines.js"
import { bytes, text } from "../pure/kind.js"
import { isStream, type Pull, toPull } from "../runtime/effectMajors.js"
import { checked } from "../runtime/effects.js"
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
    transduce(input, encodeSettings(operation, options, marksUtf16), (settings) => new Encoder(settings))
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
      const encoder = new Encoder(yield* encodeSettings("encodingSink", options, true))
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
        neverBlocks: target.neverBlocks,
        write: (piece) => send((out) => encoder.push(piece, out)),
        end: Effect.andThen(
          send((out) => encoder.end(out)),
          target.end
        )
      }
    })
})
