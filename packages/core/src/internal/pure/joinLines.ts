/** Joins lines and their line endings into blocks of text for writing. */
import type { Line, LineEnding } from "../../Options.js"
import { badArgument, show } from "./check.js"

/**
 * The target length of one block of joined lines. Blocks should be large, because each one costs a write, which is a
 * round trip to another thread. They stay below 128 KiB, where V8 starts to allocate strings as large objects.
 */
const joinedSize = 122_880

export const lineEndingOf = (operation: string, options: LineEnding): string => {
  const ending = typeof options === "object" ? (options.lineEnding ?? "\n") : undefined
  if (typeof ending === "string") return ending
  throw badArgument(operation, `expected { lineEnding: string }, but got ${show(options.lineEnding ?? options)}`)
}

const isValid = (line: Line): boolean => Object(line) !== line && typeof line !== "symbol"

export const terminated = (line: Line, ending: string): string => {
  if (typeof line === "string") return line + ending
  if (isValid(line)) return `${line ?? ""}${ending}`
  throw badArgument(
    "writeLine",
    `a line must be a string or a number, but is ${show(line)}. Turn it into text first, as with JSON.stringify`
  )
}

/**
 * Joins the lines and their endings into blocks, and yields each block as a one-element batch. If a line is invalid,
 * the earlier lines are yielded before the error is thrown.
 */
export function* blocksOf(lines: Iterable<Line>, ending: string): Generator<ReadonlyArray<string>, void> {
  let block = ""
  let count = 0
  for (const line of lines) {
    if (typeof line !== "string" && !isValid(line)) yield [block]
    block += terminated(line, ending)
    // Add the line count to the length. Otherwise endless empty lines with an empty ending would never fill a block.
    if (block.length + ++count < joinedSize) continue
    yield [block]
    block = ""
    count = 0
  }
  yield [block]
}
