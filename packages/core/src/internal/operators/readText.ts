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
import { bomCharsetOf, chooseCharset, headSize, wideShapeOf } from "../charsets/choice.js"
import { decodeWhole } from "../charsets/decoder.js"
import { wideWithoutBom } from "../charsets/decodingErrors.js"
import { fallbackOf, withoutFallback } from "../charsets/fallback.js"
import { LineFormat } from "../charsets/lineFormat.js"
import { decodeSettings, lineSettings } from "../charsets/settings.js"
import { LineDecoder, type LineSettings, LocatingDecoder, textDecoder } from "../charsets/textMachines.js"
import { type Input, makeInput, unread, withOpenInput } from "../ports/input.js"
import * as check from "../pure/check.js"
import { maxItemLength } from "../pure/defaults.js"
import { checkFitsHeap, unitsPerElement } from "../pure/heap.js"
import { bytes, text } from "../pure/kind.js"
import { lineRules, type LineRules, LineSplitter } from "../pure/lineSplitter.js"
import type { Machine } from "../pure/machine.js"
import { maxLineBytes } from "../pure/newline.js"
import type { Origin } from "../pure/origin.js"
import { attempt, checked, raise } from "../runtime/effects.js"
import { withScope } from "../runtime/scope.js"
import { byteLimit, gather, readAll, textLimit } from "./collect.js"
import { bounded } from "./slice.js"
import { itemInput, type Items, transduce } from "./transduce.js"

export const decode = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: Decoding
): Input<string, E | CharacterCodingException, R> =>
  itemInput(text, "decoded", transduce(input, decodeSettings(operation, options), textDecoder))

const withinMaxBytes = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  options: ByteLimit
): Input<Uint8Array, E | LimitExceededException, R> => bounded(operation, input, "maxBytes", byteLimit(options).max)

/**
 * Applies `fallbackCharset`. The returned input holds its bytes, and declares the fallback as its charset if the usual
 * rule ends at the default of UTF-8 and the bytes are not UTF-8. An input with more than `maxUnits` code units will
 * exceed a limit in any charset, so it is held only that far.
 */
const withFallback = <E, R>(
  input: Input<Uint8Array, E, R>,
  options: Decoding & LineEndOptions<Unterminated>,
  maxUnits: () => number
): Input<Uint8Array, E, R> =>
  options.fallbackCharset === undefined
    ? input
    : makeInput<Uint8Array, E, R>(bytes, (scope, hints) => {
        const most = maxLineBytes(maxUnits())
        return Effect.gen(function* () {
          const fallback = yield* fallbackOf(options)
          const source = yield* input.open(scope, hints)
          if (fallback === undefined || source.origin.declared !== undefined) return source
          let later = source
          const keep = (rest: Uint8Array): Effect.Effect<void> =>
            Effect.sync(() => void (later = rest.length > 0 ? unread(rest, source) : source))
          const whole = yield* gather<Uint8Array, E, R, never>(bytes, source, most, keep)
          const isDefault = bomCharsetOf(whole) === undefined && wideShapeOf({}, {}, whole, true) === undefined
          const allowsTruncation = whole.length === most || (options.unterminated ?? "emit") !== "emit"
          const declared = isDefault ? yield* attempt(() => fallback(whole, allowsTruncation)) : undefined
          return { ...unread(whole.length > 0 ? whole : undefined, later), origin: { ...source.origin, declared } }
        })
      })

export const toString = <E, R>(
  input: Input<Uint8Array, E, R>,
  options: Decoding & ByteLimit & TextLimit
): Effect.Effect<string, E | CharacterCodingException | LimitExceededException | IOException, R> => {
  const name = "toString"
  if (options.fallbackCharset !== undefined) {
    const maxUnits = (): number => check.limit(name, "maxLength", textLimit(options).max)
    return toString(withFallback(withinMaxBytes(name, input, options), options, maxUnits), withoutFallback(options))
  }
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
 * Splits a string into an array of code units, after checking that the array fits in the heap.
 */
export const toCodeUnits = (all: string): Effect.Effect<Array<string>, IOException> =>
  attempt(() => {
    checkFitsHeap(all.length * unitsPerElement)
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
        const { heldLength, origin, pull } = yield* lines(scope)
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
          yield* attempt(() => checkFitsHeap(length + all.length * unitsPerElement + heldLength()))
        }
        return all
      })
    )
  })

export const readLines = <E, R, U extends Unterminated>(
  input: Input<Uint8Array, E, R>,
  options: LineOptions<U> & Decoding & LinesLimit & ByteLimit
): Effect.Effect<Array<string>, E | LinesError<U> | IOException, R> => {
  const name = "readLines"
  // A line ending and a BOM are not counted in `maxLength`, and nor is the part of a line that is cut off.
  const maxUnits = (): number =>
    options.onLongLine === "truncate"
      ? Infinity
      : check.limit(name, "maxLength", textLimit(options).max) +
        3 * check.limit(name, "maxLines", options.maxLines ?? maxItemLength)
  const held = withFallback(withinMaxBytes(name, input, options), options, maxUnits)
  return collectLines(linesOfBytes(name, held, withoutFallback(options)), options)
}

/** Chooses the charset from the start of an input, and returns the format with which lines can be read from any offset. */
export const lineFormatOf = <E, R>(
  input: Input<Uint8Array, E, R>,
  settings: LineSettings
): Effect.Effect<LineFormat, E | CharacterCodingException | IOException, R> =>
  withOpenInput(input, { borrows: true, limit: headSize }, (source) =>
    Effect.flatMap(gather<Uint8Array, E, R, never>(bytes, source, headSize), (head) =>
      attempt(() => {
        const { origin } = source
        const shape = wideShapeOf(settings.decoding, origin, head, true)
        if (typeof shape === "object")
          throw wideWithoutBom(shape, { origin, position: head.indexOf(0), line: undefined })
        return new LineFormat(settings, chooseCharset(settings.decoding, origin, head, true)!, origin)
      })
    )
  )
