/**
 * Implements the `joinsOutput` option. It concatenates the chunks of an output so that their boundaries do not affect a
 * comparison. All other differences between two outputs are preserved.
 */
import type { Data, Outcome } from "../../Outcome.js"
import { isData, join } from "../values/data.js"
import { listItemsOf } from "../values/shape.js"

const isByte = (value: unknown): value is number => typeof value === "number" && value === (value & 0xff)

/**
 * Converts one output element into parts for `joinPieces`. An `ArrayBuffer`, a byte value or a list of byte values
 * becomes a `Uint8Array`. Any other list is flattened into its items. A string or byte array inside such a list is
 * wrapped in an array, so that it is not concatenated with its neighbours.
 */
const partsOf = (piece: unknown): ReadonlyArray<unknown> => {
  if (piece instanceof ArrayBuffer) return [new Uint8Array(piece)]
  const items = listItemsOf(piece) ?? (isByte(piece) ? [piece] : undefined)
  if (items === undefined) return [piece]
  if (items.every(isByte)) return [Uint8Array.from(items)]
  return items.map((item) => (isByte(item) ? Uint8Array.of(item) : isData(item) ? [item] : item))
}

/**
 * Concatenates adjacent byte arrays, concatenates adjacent strings, and drops empty ones. Other elements are left
 * unchanged.
 */
const joinPieces = (pieces: ReadonlyArray<unknown>): Array<unknown> => {
  const groups: Array<Array<unknown>> = []
  for (const piece of pieces.filter((each) => !isData(each) || each.length > 0)) {
    const group = groups.at(-1)
    if (isData(piece) && isData(group?.[0]) && typeof group[0] === typeof piece) group.push(piece)
    else groups.push([piece])
  }
  return groups.map((group) => (isData(group[0]) ? join(group as Array<Data>) : group[0]))
}

/**
 * Returns the outcome with its output concatenated. Output that is all bytes or all text becomes a single byte array or
 * string. Empty output becomes `undefined`.
 */
export const joined = (outcome: Outcome<unknown, unknown>): Outcome<unknown, unknown> => {
  if (outcome.value === undefined) return outcome
  const pieces = joinPieces((listItemsOf(outcome.value) ?? [outcome.value]).flatMap(partsOf))
  return { ...outcome, value: pieces.length === 0 || (pieces.length === 1 && isData(pieces[0])) ? pieces[0] : pieces }
}
