/** Reading text and lines. */
import * as Effect from "effect/Effect"
import { type CharacterCodingException, type IOException, LimitExceededException } from "../../Errors.js"
import type { ByteLimit, Decoding, LineLimit, LineOptions, LinesLimit, TextLimit } from "../../Options.js"
import { Decoder } from "../charsets/decoder.js"
import { LineFormat } from "../charsets/lineFormat.js"
import { decodeSettings, lineSettings } from "../charsets/settings.js"
import { LineDecoder, type LineSettings, textDecoder } from "../charsets/textMachines.js"
import { type Input, withOpenInput } from "../ports/input.js"
import * as check from "../pure/check.js"
import { maxItemLength } from "../pure/defaults.js"
import { text } from "../pure/kind.js"
import { lineLimit, LineSplitter } from "../pure/lineSplitter.js"
import { noBytes } from "../pure/memory.js"
import { attempt, checked } from "../runtime/effects.js"
import { withScope } from "../runtime/scope.js"
import { byteLimit, readAll, textLimit } from "./collect.js"
import { bounded } from "./slice.js"
import { itemInput, type Items, transduce } from "./transduce.js"

export const decode = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: Decoding
): Input<string, E | CharacterCodingException, R> =>
  itemInput(text, "decoded", transduce(input, decodeSettings(operation, options), textDecoder))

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

export const linesOfBytes = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: LineOptions
): Items<string, E | CharacterCodingException | LimitExceededException, R> =>
  transduce(input, lineSettings(operation, options), (settings, origin) => new LineDecoder(settings, origin))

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
 * Reads the start of an input until its charset is certain, for reading its lines from somewhere else. Malformed bytes
 * are left for whoever reads their line. A fallback that is still open at the end stays open.
 */
export const detectLineFormat = <E, R>(
  input: Input<Uint8Array, E, R>,
  settings: LineSettings
): Effect.Effect<LineFormat, E | CharacterCodingException | IOException, R> =>
  withOpenInput(input, { borrows: true }, ({ next, origin }) =>
    Effect.gen(function* () {
      const decoder = new Decoder({ ...settings.decoding, isProbe: true }, { origin, position: 0 })
      for (let isLast = false; !isLast && !decoder.isSettled;) {
        const piece = yield* next
        isLast = piece === undefined
        yield* attempt(() => decoder.push(piece ?? noBytes, isLast, () => {}))
      }
      return yield* attempt(
        () => new LineFormat({ ...settings, decoding: { ...decoder.detected!, isProbe: false } }, origin)
      )
    })
  )
