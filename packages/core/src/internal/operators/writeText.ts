/** Writing text and lines. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding, Line, LineEnding } from "../../Options.js"
import { Encoder } from "../charsets/encoder.js"
import { encodeSettings } from "../charsets/settings.js"
import { fromBatches, type Input, makeInput, pullOf } from "../ports/input.js"
import type { Output } from "../ports/output.js"
import { badArgument, show } from "../pure/check.js"
import { wholeWriteSize } from "../pure/defaults.js"
import { blocksOf, lineEndingOf } from "../pure/joinLines.js"
import { bytes, type Piece, text } from "../pure/kind.js"
import { isStream, type Pull, toPull } from "../runtime/effectMajors.js"
import { checked } from "../runtime/effects.js"
import { itemInput, runStep, transduce } from "./transduce.js"

export const encode = <E, R>(
  operation: string,
  input: Input<string, E, R>,
  options: Encoding
): Input<Uint8Array, E | CharacterCodingException, R> =>
  itemInput(
    bytes,
    "encoded",
    transduce(input, encodeSettings(operation, options, true), (settings) => new Encoder(settings))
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

/** The input in pieces that are cut only where they have to be, whatever its consumer would like. */
const uncut = <A extends Piece, E, R>(input: Input<A, E, R>): Input<A, E, R> =>
  makeInput(input.kind, (scope, hints) => input.open(scope, { ...hints, bufferSize: wholeWriteSize }))

/** The text of some lines, each with its ending, in pieces of whole lines. */
export const joinLines = <E, R>(lines: Lines<E, R>, options: LineEnding): Input<string, E, R> => {
  const open = (scope: Scope.Scope): Effect.Effect<Pull<string, E, R>, never, R> => {
    const ending = lineEndingOf("writeLines", options)
    if (!isStream(lines)) return pullIterable(lines, ending, scope)
    return Effect.map(toPull(lines, scope), (pull) =>
      Effect.map(pull, (batch) => batch && [...blocksOf(batch, ending)].flat())
    )
  }
  return uncut(fromBatches(text, open, { isOpaque: isStream(lines) }))
}

/** The bytes of some lines, in pieces of whole lines. */
export const encodeLines = <E, R>(
  lines: Lines<E, R>,
  options: Encoding & LineEnding
): Input<Uint8Array, E | CharacterCodingException, R> => {
  const settings = encodeSettings("writeLines", options, false)
  const blocks = transduce(joinLines(lines, options), settings, (loaded) => new Encoder(loaded, wholeWriteSize))
  return uncut(itemInput(bytes, "encoded", blocks))
}

/** An output of text in front of one of bytes. What precedes a bad character is written before the error. */
export const encodingOutput = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: Encoding
): Output<string, Z, E | CharacterCodingException, R> => ({
  kind: text,
  borrows: true,
  open: (scope, feed) =>
    Effect.gen(function* () {
      const encoder = new Encoder(yield* encodeSettings("encodingSink", options, true))
      const target = yield* checked(() => output.open(scope, feed))
      const send = (
        step: (out: Array<Uint8Array>) => void
      ): Effect.Effect<void, E | CharacterCodingException | IOException> =>
        Effect.suspend(() => {
          const [out, failure] = runStep<Uint8Array, CharacterCodingException>(step)
          const written = Effect.forEach(
            out.filter(({ length }) => length > 0),
            target.write
          )
          return Effect.andThen(written, failure ?? Effect.void)
        })
      return {
        neverBlocks: target.neverBlocks,
        vet: target.vet,
        write: (piece) => send((out) => encoder.push(piece, out)),
        end: Effect.andThen(
          send((out) => encoder.end(out)),
          target.end
        )
      }
    })
})
