/** Lines to text. */
import type { Line, LineEnding } from "../../Options.js"
import { badArgument, show } from "./check.js"

/** Each block is a write, and a trip to another thread. From 128 KiB on, its text would be a large object to V8. */
const joinedSize = 122_880

export const lineEndingOf = (operation: string, options: LineEnding): string => {
  const ending = typeof options === "object" ? (options.lineEnding ?? "\n") : undefined
  if (typeof ending === "string") return ending
  throw badArgument(operation, `expected { lineEnding: string }, but got ${show(options.lineEnding ?? options)}`)
}

export const terminated = (line: Line, ending: string): string => {
  if (typeof line === "string") return line + ending
  if (Object(line) !== line && typeof line !== "symbol") return `${line ?? ""}${ending}`
  throw badArgument(
    "writeLine",
    `a line must be a string or a number, but is ${show(line)}. Turn it into text first, as with JSON.stringify`
  )
}

/** The lines with their endings, in batches of one block each. Those before a bad one come before it throws. */
export function* blocksOf(lines: Iterable<Line>, ending: string): Generator<ReadonlyArray<string>, void> {
  let block = ""
  let count = 0
  for (const line of lines) {
    if (typeof line !== "string" && Object(line) === line) yield [block]
    block += terminated(line, ending)
    // Lines count too, or endless empty ones with an empty ending would never yield.
    if (block.length + ++count < joinedSize) continue
    yield [block]
    block = ""
    count = 0
  }
  yield [block]
}
