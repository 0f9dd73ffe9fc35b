/** Builds a `TextReader`. It adds `readLine` and reads into a character buffer to the shared `Reader`. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { LineEndOptions, LineLimit, Unterminated } from "../../Options.js"
import type { TextReader } from "../../Reader.js"
import type { Input } from "../ports/input.js"
import { TextBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { isPlainLine, lineRules, type LineRules, LineSplitter, unitsToKeep } from "../pure/lineSplitter.js"
import { copyText } from "../pure/memory.js"
import { checked } from "../runtime/effects.js"
import { LineReader, type LineSyntax, type ReadLine } from "./lineReader.js"
import { ReadCursor } from "./readCursor.js"
import { makeReader, readsInto } from "./reader.js"

const textSyntax = <E>(cursor: ReadCursor<string, E>, rules: LineRules): LineSyntax<string> => ({
  rules,
  width: 1,
  maxLineSize: unitsToKeep(rules),
  lineFeeds: ["\n"],
  findEnd: (text) => (rules.splitsOnCR ? text.search(/[\r\n]/) : text.indexOf("\n")),
  isCRAt: (text, at) => text[at] === "\r",
  isCRLFAt: (text, at) => text.startsWith("\r\n", at),
  plainLine: (text, length) => (isPlainLine(text.slice(0, length), rules) ? copyText(text, 0, length) : undefined),
  splitterAt: () => new LineSplitter(rules, cursor.origin, "later line")
})

export const openTextReader = <E, R>(
  input: Input<string, E, R>
): Effect.Effect<TextReader<E>, never, R | Scope.Scope> =>
  Effect.map(
    Effect.flatMap(Effect.scope, (scope) => ReadCursor.open(input, new TextBacklog(), scope)),
    (cursor) => {
      const lines = new LineReader(cursor)
      const readLineWith = (options: LineLimit & LineEndOptions<Unterminated>): ReadLine<E> => {
        const syntax = textSyntax(cursor, lineRules("readLine", options))
        return lines.read(() => syntax)
      }
      const readPlainLine = readLineWith({})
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
        // The cast removes the errors that text, or these options, cannot cause.
        readLine: ((options?: LineLimit & LineEndOptions<Unterminated>) =>
          options === undefined ? readPlainLine : checked(() => readLineWith(options))) as TextReader<E>["readLine"]
      }
    }
  )
