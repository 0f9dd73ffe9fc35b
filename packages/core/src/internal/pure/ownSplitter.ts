/** The machine behind a user's own `Splitter`. */
import { type EOFException, LimitExceededException } from "../../Errors.js"
import type { Bytes, Splitter } from "../../Options.js"
import * as check from "./check.js"
import { sharedSize } from "./defaults.js"
import { endedEarly } from "./failures.js"
import type { Machine } from "./machine.js"
import { allocate, noBytes } from "./memory.js"
import type { Origin } from "./origin.js"

export const ownSplitter = <A>(
  split: Splitter<A>,
  maxLength: number,
  origin: Origin
): Machine<Uint8Array, A, EOFException | LimitExceededException> => {
  /** Items may be views of the store. So it is never overwritten, and it is large only while an item is long. */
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
      if (found.length > sharedSize && end - start <= found.length) leaveStore(out)
    }
  }

  /** Moves the bytes that follow a long item out of that item's store. */
  const leaveStore = (out: Array<A>): void => {
    const rest = store.subarray(start, end)
    ;[store, start, end] = [noBytes as Bytes, 0, 0]
    feed(rest, out)
  }

  const append = (part: Uint8Array): void => {
    if (end + part.length > store.length) {
      // Room for as much again as is moved keeps the cost of moves linear.
      const larger = allocate(2 * (end - start) + part.length) as Bytes
      larger.set(store.subarray(start, end))
      ;[store, start, end] = [larger, 0, end - start]
    }
    store.set(part, end)
    end += part.length
  }

  /** The steps grow with an unfinished item, because `split` may search all of it each time. */
  const feed = (piece: Uint8Array, out: Array<A>): void => {
    for (let at = 0; at < piece.length;) {
      append(piece.subarray(at, (at += Math.max(sharedSize, end - start))))
      takeItems(false, out)
    }
  }

  return {
    push: (piece, out) => {
      position += piece.length
      feed(piece, out)
    },
    end: (out) => {
      takeItems(true, out)
      if (start < end)
        throw endedEarly(origin, "a whole item", { expected: end - start + 1, actual: end - start, position })
    }
  }
}
