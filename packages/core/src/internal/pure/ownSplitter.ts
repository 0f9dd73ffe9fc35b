/** The machine behind a user's own `Splitter`. */
import { type EOFException, LimitExceededException } from "../../Errors.js"
import type { Bytes, Splitter } from "../../Options.js"
import * as check from "./check.js"
import { endedEarly } from "./failures.js"
import type { Machine } from "./machine.js"
import { allocate, noBytes } from "./memory.js"
import type { Origin } from "./origin.js"

export const ownSplitter = <A>(
  split: Splitter<A>,
  maxLength: number,
  origin: Origin
): Machine<Uint8Array, A, EOFException | LimitExceededException> => {
  /** Never overwritten, since items may be views of it. */
  let store = noBytes as Bytes
  let start = 0
  let end = 0
  let position = 0

  const takeItems = (isLast: boolean, out: Array<A>): void => {
    while (start < end) {
      // It sees no more than one byte past the limit, so that the verdict does not depend on the chunking.
      const view = store.subarray(start, Math.min(end, start + maxLength + 1))
      const found = split(view, isLast) ?? undefined
      if (found !== undefined && !(Number.isInteger(found.length) && found.length >= 1 && found.length <= view.length))
        throw check.badArgument(
          "splitWith",
          `length must be a whole number from 1 to bytes.length, but is ${check.show(found.length)}`
        )
      if ((found ?? view).length > maxLength)
        throw new LimitExceededException({ limit: maxLength, option: "maxLength", path: origin.path })
      if (found === undefined) return
      out.push(found.item)
      start += found.length
    }
  }

  return {
    push: (piece, out) => {
      if (end + piece.length > store.length) {
        // Room for as much again as is moved keeps the cost of moves linear.
        const larger = allocate(2 * (end - start) + piece.length) as Bytes
        larger.set(store.subarray(start, end))
        ;[store, start, end] = [larger, 0, end - start]
      }
      store.set(piece, end)
      end += piece.length
      position += piece.length
      takeItems(false, out)
    },
    end: (out) => {
      takeItems(true, out)
      if (start < end)
        throw endedEarly(origin, "a whole item", { expected: end - start + 1, actual: end - start, position })
    }
  }
}
