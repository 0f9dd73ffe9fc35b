/** Lines to text. */
import type { Line, LineEnding } from "../../Options.js"
import { badArgument, show } from "./check.js"
import { blockSize } from "./defaults.js"

export const lineEndingOf = (operation: string, options: LineEnding): string => {
  const ending = typeof options === "object" ? (options.lineEnding ?? "\n") : undefined
  if (typeof ending === "string") return ending
  throw badArgument(operation, `expected { lineEnding: string }, but got ${show(options.lineEnding ?? options)}`)
}

export const terminated = (line: Line, ending: string): string => `${line ?? ""}${ending}`

/** The lines with their endings, in batches of one block each. */
export function* blocksOf(lines: Iterable<Line>, ending: string): Generator<ReadonlyArray<string>, void> {
  let block = ""
  let count = 0
  for (const line of lines) {
    block += terminated(line, ending)
    // Lines count too, or endless empty ones with an empty ending would never yield.
    if (block.length + ++count < blockSize) continue
    yield [block]
    block = ""
    count = 0
  }
  yield [block]
}
