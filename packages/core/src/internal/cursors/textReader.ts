/** Builds a `TextReader`. It adds `readLine` and reads into a character buffer to the shared `Reader`. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { LimitExceededException } from "../../Errors.js"
import type { LineEndOptions, LineLimit, Unterminated } from "../../Options.js"
import type { TextReader } from "../../Reader.js"
import type { Input } from "../ports/input.js"
import { TextBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { lineRules, type LineRules, LineSplitter, lineTooLong, unitsToKeep } from "../pure/lineSplitter.js"
import { checked } from "../runtime/effects.js"
import { more, ReadCursor, type Step } from "./readCursor.js"
import { makeReader, readsInto } from "./reader.js"

/** The start of a line that is being truncated. It is valid only while the cursor is at `position`. */
interface LongLine {
  start: string
  position: number
}

const lineStep = <E>(
  cursor: ReadCursor<string, E>,
  longLine: LongLine,
  rules: LineRules
): Step<Option.Option<string>> => {
  const { backlog } = cursor
  const { keepsEndings, maxLineLength, splitsOnCR } = rules
  let scannedTo = 0
  return () => {
    const scanned = Math.max(0, scannedTo - cursor.position)
    const ahead = backlog.view(scanned)
    const found = ahead.search(splitsOnCR ? /[\r\n]/ : /\n/)
    const length = found === -1 ? backlog.length : scanned + found
    const mayEndInCR = !splitsOnCR && length === maxLineLength + 1 && backlog.view(length - 1)[0] === "\r"
    if (length > maxLineLength && !mayEndInCR && !rules.truncates) throw lineTooLong(maxLineLength, cursor.origin.path)
    scannedTo = cursor.position + length
    const start = longLine.position === cursor.position ? longLine.start : ""
    if (found === -1 && !cursor.hasEnded && rules.truncates && length > unitsToKeep(rules)) {
      longLine.start = start || backlog.peek(unitsToKeep(rules))
      // Keep the last code unit in the buffer, because it may be the CR of a CRLF.
      cursor.drop(length - 1)
      longLine.position = cursor.position
      return more
    }
    const isCR = ahead[found] === "\r"
    if (found === -1 ? !cursor.hasEnded : isCR && keepsEndings && !cursor.has(length + 2)) return more
    const end = found === -1 ? length : length + (keepsEndings && ahead.startsWith("\r\n", found) ? 2 : 1)
    const splitter = new LineSplitter(rules, cursor.origin, "later line")
    const out: Array<string> = []
    splitter.push(start + backlog.peek(end), out)
    splitter.end(out, cursor.position + end)
    cursor.drop(end)
    if (isCR && !keepsEndings) cursor.dropNext(["\n"])
    return out.length === 0 ? Option.none() : Option.some(out[0])
  }
}

export const openTextReader = <E, R>(
  input: Input<string, E, R>
): Effect.Effect<TextReader<E>, never, R | Scope.Scope> =>
  Effect.map(
    Effect.flatMap(Effect.scope, (scope) => ReadCursor.open(input, new TextBacklog(), scope)),
    (cursor) => {
      const longLine: LongLine = { start: "", position: 0 }
      return {
        ...makeReader(cursor),
        ...readsInto(cursor, (operation, buffer: Uint16Array | Array<string>) => {
          if (!Array.isArray(buffer) && Object(buffer)[Symbol.toStringTag] !== "Uint16Array")
            throw check.badArgument(operation, `expected a Uint16Array or an array, but got ${check.show(buffer)}`)
          return (start, count) => {
            const units = cursor.backlog.peek(count)
            for (let i = 0; i < count; i++) buffer[start + i] = Array.isArray(buffer) ? units[i] : units.charCodeAt(i)
          }
        }),
        readLine: (options: LineLimit & LineEndOptions<Unterminated> = {}) =>
          checked(() =>
            cursor.read<Option.Option<string>, LimitExceededException>(
              lineStep(cursor, longLine, lineRules("readLine", options))
            )
          )
      }
    }
  )
