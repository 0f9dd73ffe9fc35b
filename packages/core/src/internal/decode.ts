/** Reading text and lines. */
import * as Effect from "effect/Effect"
import { type CharacterCodingException, type IOException, LimitExceededException } from "../Errors.js"
import type { ByteLimit, Decoding, LineLimit, LineOptions, LinesLimit, TextLimit } from "../Options.js"
import { decodingPlan } from "./charsets/plan.js"
import { byteLimit, readAll, textLimit } from "./collect.js"
import { attempt, checked } from "./effects.js"
import { withScope } from "./scope.js"
import { bounded } from "./slice.js"
import type { Input, Source } from "./source.js"
import * as check from "./sync/check.js"
import { Decoder } from "./sync/decoder.js"
import { LineDecoder, textDecoder } from "./sync/decoding.js"
import { maxItemLength } from "./sync/defaults.js"
import type { Choice, Plan } from "./sync/detect.js"
import { text } from "./sync/kind.js"
import { lineLimit, LineSplitter } from "./sync/lines.js"
import { noBytes } from "./sync/memory.js"
import { itemInput, type Items, transduce } from "./transduce.js"

export const decode = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: Decoding
): Input<string, E | CharacterCodingException, R> =>
  itemInput(
    text,
    "decoded",
    transduce(input, decodingPlan(operation, options), (plan, origin) =>
      textDecoder({ ...plan, declared: origin.declared }, origin)
    )
  )

export const withinMaxBytes = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: ByteLimit
): Input<Uint8Array, E | LimitExceededException, R> => bounded(operation, input, "maxBytes", byteLimit(options).max)

export const toString = <E, R>(
  input: Input<Uint8Array, E, R>,
  options: Decoding & ByteLimit & TextLimit
): Effect.Effect<string, E | CharacterCodingException | LimitExceededException | IOException, R> =>
  readAll("toString", decode("toString", withinMaxBytes("toString", input, options), options), textLimit(options))

export interface LineSettings {
  readonly plan: Plan
  readonly maxLineLength: number
}

export const lineSettings = (operation: string, options: LineOptions): Effect.Effect<LineSettings, IOException> =>
  Effect.flatMap(decodingPlan(operation, options), (plan) =>
    attempt(() => ({ plan, maxLineLength: lineLimit(operation, options) }))
  )

export const linesOfBytes = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: LineOptions
): Items<string, E | CharacterCodingException | LimitExceededException, R> =>
  transduce(
    input,
    lineSettings(operation, options),
    ({ maxLineLength, plan }, origin) => new LineDecoder({ ...plan, declared: origin.declared }, maxLineLength, origin)
  )

export const linesOfText = <E, R>(
  operation: string,
  input: Input<string, E, R>,
  options: LineLimit
): Items<string, E | LimitExceededException, R> =>
  transduce<string, E, R, number, string, LimitExceededException>(
    input,
    attempt(() => lineLimit(operation, options)),
    (maxLineLength, { path }) => new LineSplitter(maxLineLength, path)
  )

export const collectLines = <E, R>(
  lines: Items<string, E, R>,
  options: LinesLimit
): Effect.Effect<Array<string>, E | LimitExceededException | IOException, R> =>
  checked(() => {
    const maxLines = check.limit("readLines", "maxLines", options.maxLines ?? maxItemLength)
    const maxLength = check.limit("readLines", "maxLength", textLimit(options).max)
    return withScope((scope) =>
      Effect.gen(function* () {
        const { origin, pull } = yield* lines(scope)
        const { path } = origin
        const all: Array<string> = []
        let length = 0
        for (let batch = yield* pull; batch !== undefined; batch = yield* pull) {
          for (const line of batch) {
            length += line.length
            if (all.length === maxLines)
              return yield* new LimitExceededException({ limit: maxLines, option: "maxLines", path })
            if (length > maxLength)
              return yield* new LimitExceededException({ limit: maxLength, option: "maxLength", path })
            all.push(line)
          }
        }
        return all
      })
    )
  })

/**
 * Reads the start of a source until its charset is certain, for reading it from somewhere else. Malformed bytes are
 * left for whoever reads their line. A fallback that is still open at the end stays in the result.
 */
export const detect = <E, R>(
  source: Source<Uint8Array, E, R>,
  plan: Plan
): Effect.Effect<Choice, E | CharacterCodingException | IOException, R> =>
  Effect.gen(function* () {
    const decoder = new Decoder({ ...plan, isProbe: true }, { subject: source.origin, position: 0 })
    for (let isLast = false; !isLast && !decoder.isSettled;) {
      const piece = yield* source.next
      isLast = piece === undefined
      yield* attempt(() => decoder.push(piece ?? noBytes, isLast, () => {}))
    }
    return { ...decoder.choice!, isProbe: false }
  })
