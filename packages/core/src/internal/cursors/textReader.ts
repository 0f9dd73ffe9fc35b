/** The read that only text has. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import type { LimitExceededException } from "../../Errors.js"
import type { TextReader } from "../../Reader.js"
import type { Input } from "../ports/input.js"
import { TextBacklog } from "../pure/backlog.js"
import { lineLimit, lineTooLong } from "../pure/lineSplitter.js"
import { checked } from "../runtime/effects.js"
import { more, ReadCursor, type Step } from "./readCursor.js"
import { makeReader } from "./reader.js"

const lineStep = <E>(cursor: ReadCursor<string, E>, maxLineLength: number): Step<Option.Option<string>> => {
  const { backlog } = cursor
  let scannedTo = 0
  return () => {
    const scanned = Math.max(0, scannedTo - cursor.position)
    const found = backlog.view(scanned).search(/[\r\n]/)
    const length = found === -1 ? backlog.length : scanned + found
    if (length > maxLineLength) throw lineTooLong(maxLineLength, cursor.origin.path)
    scannedTo = cursor.position + length
    if (found === -1 && !cursor.hasEnded) return more
    if (backlog.length === 0) return Option.none()
    const line = cursor.take(length)
    if (found !== -1 && cursor.take(1) === "\r") cursor.dropNext("\n")
    return Option.some(line)
  }
}

export const openTextReader = <E, R>(
  input: Input<string, E, R>
): Effect.Effect<TextReader<E>, never, R | Scope.Scope> =>
  Effect.map(
    Effect.flatMap(Effect.scope, (scope) => ReadCursor.open(input, new TextBacklog(), scope)),
    (cursor) => ({
      ...makeReader(cursor),
      readLine: (options = {}) =>
        checked(() =>
          cursor.read<Option.Option<string>, LimitExceededException>(lineStep(cursor, lineLimit("readLine", options)))
        )
    })
  )
