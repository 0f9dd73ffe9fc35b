/** Writing text and lines. */
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { CharacterCodingException, IOException } from "../../Errors.js"
import type { Encoding, Line, LineEnding } from "../../Options.js"
import { Encoder, encodeWhole, type EncodeSettings } from "../charsets/encoder.js"
import { appendSettings, encodeSettings } from "../charsets/settings.js"
import { atEnd, fromBatches, fromValue, type Input, makeInput, pullOf } from "../ports/input.js"
import { type Output, withStarted } from "../ports/output.js"
import { badArgument, show } from "../pure/check.js"
import { blockSize, wholeWriteSize } from "../pure/defaults.js"
import { blocksOf, lineEndingOf, terminated } from "../pure/joinLines.js"
import { bytes, type Piece, text } from "../pure/kind.js"
import { isStream, type Pull, toPull } from "../runtime/effectMajors.js"
import { attempt, checked } from "../runtime/effects.js"
import { write, writeStarted } from "./copy.js"
import { itemInput, runStep, stepping, transduce } from "./transduce.js"

const encodeWith = <E, R>(
  input: Input<string, E, R>,
  settings: Effect.Effect<EncodeSettings, IOException>
): Input<Uint8Array, E | CharacterCodingException, R> =>
  itemInput(
    bytes,
    "encoded",
    transduce(input, settings, (loaded) => new Encoder(loaded))
  )

export const encode = <E, R>(
  operation: string,
  input: Input<string, E, R>,
  options: Encoding
): Input<Uint8Array, E | CharacterCodingException, R> => encodeWith(input, encodeSettings(operation, options, true))

/**
 * Adapts the encoding settings to an output that appends to a file, and returns the settings and the output to use. The
 * settings use the charset of the file's BOM. The returned output writes a requested BOM only if the file is empty. For
 * any other output, both are returned unchanged.
 */
const fitted = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  loading: Effect.Effect<EncodeSettings, IOException>
): Effect.Effect<readonly [EncodeSettings, Output<Uint8Array, Z, E, R>], IOException, R> =>
  Effect.flatMap(Effect.zip(loading, output.head ?? atEnd), ([asked, head]) =>
    attempt(() => {
      if (head === undefined) return [asked, output]
      const [settings, bom] = appendSettings(asked, head)
      const open: typeof output.open = (scope) =>
        Effect.tap(output.open(scope), (target) => Effect.sync(() => bom && target.setBom?.(bom)))
      return [settings, { ...output, open }]
    })
  )

export const writeString = <E, R>(
  value: string,
  output: Output<Uint8Array, unknown, E, R>,
  options: Encoding
): Effect.Effect<void, E | CharacterCodingException | IOException, R> =>
  withStarted(output, (started, scope) =>
    Effect.flatMap(fitted(started, encodeSettings("write", options, true)), ([settings, target]) => {
      const inPieces = (): Effect.Effect<void, E | CharacterCodingException | IOException, R> =>
        write(encodeWith(fromValue(text, value), Effect.succeed(settings)), target)
      if (value.length > blockSize) return inPieces()
      // If encoding fails, use the chunked path, which writes the text before the bad character and then reports the
      // error.
      const [[whole]] = runStep<Uint8Array, CharacterCodingException>((out) => out.push(encodeWhole(settings, value)))
      return whole === undefined ? inPieces() : writeStarted(whole, target, scope)
    })
  )

export type Lines<E, R> = Iterable<Line> | Stream.Stream<Line, E, R>

/**
 * Returns a pull of the joined lines of an iterable. If the scope closes early, the iterator is closed, as in
 * `for...of`.
 */
const pullIterable = (
  lines: Iterable<Line>,
  ending: string,
  scope: Scope.Scope
): Effect.Effect<Pull<string, IOException, never>> => {
  if (typeof lines === "string" || typeof lines?.[Symbol.iterator] !== "function") {
    throw badArgument("writeLines", `expected an iterable or a Stream of lines, but got ${show(lines)}`)
  }
  const blocks = blocksOf(lines, ending)
  const close = Effect.sync(() => blocks.return())
  return Effect.as(Scope.addFinalizer(scope, close), pullOf(blocks))
}

/** Overrides the consumer's preferred chunk size, so that the input's chunks are split only above `wholeWriteSize`. */
const uncut = <A extends Piece, E, R>(input: Input<A, E, R>): Input<A, E, R> =>
  makeInput(input.kind, (scope, hints) => input.open(scope, { ...hints, bufferSize: wholeWriteSize }))

/**
 * Joins lines and their endings into an input of text. Each chunk holds whole lines, unless it exceeds
 * `wholeWriteSize`.
 */
export const joinLines = <E, R>(lines: Lines<E, R>, options: LineEnding): Input<string, E, R> => {
  const open = (scope: Scope.Scope): Effect.Effect<Pull<string, E | IOException, R>, never, R> => {
    const ending = lineEndingOf("writeLines", options)
    if (!isStream(lines)) return pullIterable(lines, ending, scope)
    const join = (batch: ReadonlyArray<Line>, out: Array<string>): void => {
      if (batch.length === 1) out.push(terminated(batch[0], ending))
      else for (const [block] of blocksOf(batch, ending)) out.push(block)
    }
    return Effect.map(toPull(lines, scope), (pull) => stepping<Line, string, IOException, E, R>(pull, join))
  }
  return uncut(fromBatches(text, open))
}

/**
 * Wraps an output of bytes in an output of text that encodes each chunk. If a character cannot be encoded, the text
 * before it is written, and then the write fails.
 */
const encodingWith = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  loading: Effect.Effect<EncodeSettings, IOException>
): Output<string, Z, E | CharacterCodingException, R> => ({
  kind: text,
  borrows: true,
  joins: output.joins,
  start: output.start && ((scope) => Effect.map(output.start!(scope), (started) => encodingWith(started, loading))),
  open: (scope) =>
    Effect.gen(function* () {
      const [settings, fitting] = yield* fitted(output, loading)
      const encoder = new Encoder(settings)
      const target = yield* checked(() => fitting.open(scope))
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
        publish: target.publish,
        overtaken: target.overtaken,
        write: (piece) => send((out) => encoder.push(piece, out)),
        end: Effect.andThen(
          send((out) => encoder.end(out)),
          target.end
        )
      }
    })
})

export const encodingOutput = <Z, E, R>(
  output: Output<Uint8Array, Z, E, R>,
  options: Encoding
): Output<string, Z, E | CharacterCodingException, R> =>
  encodingWith(output, encodeSettings("encodingSink", options, true))

/** Encodes lines and writes them to an output. Each write holds whole lines, unless it exceeds `wholeWriteSize`. */
export const writeEncodedLines = <E, R, E2, R2>(
  lines: Lines<E, R>,
  output: Output<Uint8Array, unknown, E2, R2>,
  options: Encoding & LineEnding
): Effect.Effect<void, E | E2 | CharacterCodingException | IOException, R | R2> =>
  withStarted(output, (started) =>
    Effect.flatMap(encodeSettings("writeLines", options, false), (settings) =>
      write(joinLines(lines, options), encodingWith(started, Effect.succeed(settings)))
    )
  )
