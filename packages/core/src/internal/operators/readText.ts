/** Reading text and lines. */
import * as Effect from "effect/Effect"
import { type CharacterCodingException, type IOException, LimitExceededException } from "../../Errors.js"
import type {
  ByteLimit,
  Decoding,
  LineEndOptions,
  LineLimit,
  LineOptions,
  LinesLimit,
  LocatedLine,
  TextLimit,
  Unterminated,
  UnterminatedError
} from "../../Options.js"
import { Decoder, decodeWhole, isSettled } from "../charsets/decoder.js"
import { LineFormat } from "../charsets/lineFormat.js"
import { decodeSettings, lineSettings } from "../charsets/settings.js"
import { LineDecoder, type LineSettings, LocatingDecoder, textDecoder } from "../charsets/textMachines.js"
import { type Input, withOpenInput } from "../ports/input.js"
import * as check from "../pure/check.js"
import { maxItemLength } from "../pure/defaults.js"
import { checkFitsHeap, isTwoByte, sizeInArray } from "../pure/heap.js"
import { text } from "../pure/kind.js"
import { lineRules, type LineRules, LineSplitter } from "../pure/lineSplitter.js"
import type { Machine } from "../pure/machine.js"
import { noBytes } from "../pure/memory.js"
import type { Origin } from "../pure/origin.js"
import { attempt, checked, raise } from "../runtime/effects.js"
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
): Effect.Effect<string, E | CharacterCodingException | LimitExceededException | IOException, R> => {
  const name = "toString"
  const { readWhole } = input
  if (readWhole === undefined)
    return readAll(name, decode(name, withinMaxBytes(name, input, options), options), textLimit(options))
  return Effect.flatMap(decodeSettings(name, options), (settings) =>
    checked(() => {
      const maxLength = check.limit(name, "maxLength", textLimit(options).max)
      const most = Math.min(check.limit(name, "maxBytes", byteLimit(options).max), maxLength)
      const decodeAll = (
        whole: Uint8Array,
        origin: Origin
      ): Effect.Effect<string, CharacterCodingException | LimitExceededException> => {
        try {
          const all = decodeWhole(settings, { origin, position: 0 }, whole, true)
          // The byte limit does not guarantee the text limit, because a custom charset may decode one byte to several
          // characters.
          if (all.length > maxLength)
            throw new LimitExceededException({ limit: maxLength, option: "maxLength", path: origin.path })
          return Effect.succeed(all)
        } catch (thrown) {
          return raise(thrown)
        }
      }
      return Effect.flatMap(
        readWhole(most, (opened) => toString(opened, options)),
        (got) => (got._tag === "Whole" ? decodeAll(got.whole, got.origin) : Effect.succeed(got.result))
      )
    })
  )
}

/**
 * Splits a string into an array of code units, after checking that the array fits in the heap. The estimate counts an
 * array slot for each code unit. If any code unit is outside Latin-1, it also counts a separate string object for each.
 */
export const toCodeUnits = (all: string): Effect.Effect<Array<string>, IOException> =>
  attempt(() => {
    checkFitsHeap(all.length * (isTwoByte(all) ? 34 : 9))
    return all.split("")
  })

/**
 * The errors of reading lines. `EOFException` is included only if `unterminated` can be `"fail"`. The line decoders
 * always declare `EOFException`, so the functions below cast them to this narrower type.
 */
export type LinesError<U> = CharacterCodingException | LimitExceededException | UnterminatedError<U>

export const linesOfBytes = <E, R, U extends Unterminated>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: LineOptions<U>
): Items<string, E | LinesError<U>, R> =>
  transduce(
    input,
    lineSettings(operation, options),
    (settings, origin) =>
      new LineDecoder(settings, { origin, position: 0 }) as Machine<Uint8Array, string, LinesError<U>>
  )

export const locatedLines = <E, R, U extends Unterminated>(
  input: Input<Uint8Array, E, R>,
  options: LineOptions<U>
): Items<LocatedLine, E | LinesError<U>, R> =>
  transduce(input, lineSettings("locatedLines", options), (settings, origin) => {
    let number = 0
    const decoder = new LocatingDecoder(settings, { origin, position: 0 }, (text, offset) => ({
      text,
      number: ++number,
      offset
    }))
    return decoder as Machine<Uint8Array, LocatedLine, LinesError<U>>
  })

export const linesOfText = <E, R, U extends Unterminated>(
  operation: string,
  input: Input<string, E, R>,
  options: LineLimit & LineEndOptions<U>
): Items<string, E | LimitExceededException | UnterminatedError<U>, R> =>
  transduce<string, E, R, LineRules, string, LimitExceededException | UnterminatedError<U>>(
    input,
    attempt(() => lineRules(operation, options)),
    (rules, origin) => new LineSplitter(rules, origin)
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
        let heapSize = 0
        for (let batch = yield* pull; batch !== undefined; batch = yield* pull) {
          for (const line of batch) {
            length += line.length
            if (all.length === maxLines)
              return yield* new LimitExceededException({ limit: maxLines, option: "maxLines", path })
            if (length > maxLength)
              return yield* new LimitExceededException({ limit: maxLength, option: "maxLength", path })
            all.push(line)
          }
          heapSize += sizeInArray(batch)
          yield* attempt(() => checkFitsHeap(heapSize))
        }
        return all
      })
    )
  })

/**
 * Reads the start of an input until its charset is certain. Returns a `LineFormat`, with which lines can then be read
 * from any offset.
 *
 * Malformed bytes are ignored here, and are reported later when their line is read. If the input ends before the choice
 * between UTF-8 and the fallback charset is made, the choice stays open in the result. `isLive` means that the input is
 * still growing, so its current end may be in the middle of a character.
 */
export const detectLineFormat = <E, R>(
  input: Input<Uint8Array, E, R>,
  settings: LineSettings,
  isLive: boolean = false
): Effect.Effect<LineFormat, E | CharacterCodingException | IOException, R> =>
  withOpenInput(input, { borrows: true }, ({ next, origin }) =>
    Effect.gen(function* () {
      const decoder = new Decoder(settings.decoding, { origin, position: 0, purpose: "probe" })
      for (let isLast = false; !isLast && !isSettled(decoder);) {
        const piece = yield* next
        isLast = piece === undefined
        const isPause = isLast && isLive && decoder.detected !== undefined
        yield* attempt(() => (isPause ? decoder.settle(() => {}) : decoder.push(piece ?? noBytes, isLast, () => {})))
      }
      return yield* attempt(() => new LineFormat(settings, decoder.detected!, origin))
    })
  )
