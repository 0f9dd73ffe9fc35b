/** The option `joinsOutput`: removes the boundaries between the pieces of an output, and nothing else. */
import type { Data, Outcome } from "../../Outcome.js"
import { isData, join } from "../values/data.js"
import { listItemsOf } from "../values/shape.js"

const isByte = (value: unknown): value is number => typeof value === "number" && value === (value & 0xff)

/** A piece may also be an `ArrayBuffer`, or a list of numbers or of records. The strings in such a list stay apart. */
const partsOf = (piece: unknown): ReadonlyArray<unknown> => {
  if (piece instanceof ArrayBuffer) return [new Uint8Array(piece)]
  const items = listItemsOf(piece) ?? (isByte(piece) ? [piece] : undefined)
  if (items === undefined) return [piece]
  if (items.every(isByte)) return [Uint8Array.from(items)]
  return items.map((item) => (isByte(item) ? Uint8Array.of(item) : isData(item) ? [item] : item))
}

/** Joins neighbouring bytes, and neighbouring text, and drops empty pieces. Any other element stays as it is. */
const joinPieces = (pieces: ReadonlyArray<unknown>): Array<unknown> => {
  const groups: Array<Array<unknown>> = []
  for (const piece of pieces.filter((each) => !isData(each) || each.length > 0)) {
    const group = groups.at(-1)
    if (isData(piece) && isData(group?.[0]) && typeof group[0] === typeof piece) group.push(piece)
    else groups.push([piece])
  }
  return groups.map((group) => (isData(group[0]) ? join(group as Array<Data>) : group[0]))
}

/** Bytes or text become one value, and no output at all becomes no value. */
export const joined = (outcome: Outcome<unknown, unknown>): Outcome<unknown, unknown> => {
  if (outcome.value === undefined) return outcome
  const pieces = joinPieces((listItemsOf(outcome.value) ?? [outcome.value]).flatMap(partsOf))
  return { ...outcome, value: pieces.length === 0 || (pieces.length === 1 && isData(pieces[0])) ? pieces[0] : pieces }
}
