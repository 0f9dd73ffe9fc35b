/** The state machine for `splitWith`. It buffers input and calls the user's `Splitter` to find each item. */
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
  /**
   * The input buffer. Emitted items may be views into it, so its bytes are never overwritten. It is replaced when it is
   * full, and is large only while a long item is being collected.
   */
  let store = noBytes as Bytes
  let start = 0
  let end = 0
  let position = 0
  /** The length of the unfinished item when `split` last saw it. */
  let shownLength = 0

  const takeItems = (isLast: boolean, out: Array<A>): void => {
    while (start < end) {
      // Show `split` at most `maxLength + 1` bytes, so that the limit check does not depend on chunk boundaries.
      const view = store.subarray(start, Math.min(end, start + maxLength + 1))
      const found = split(view, isLast) ?? undefined
      if (found !== undefined && !(Number.isInteger(found.length) && found.length >= 1 && found.length <= view.length))
        throw check.badArgument(
          "splitWith",
          `length must be a whole number from 1 to bytes.length, but is ${check.show(found.length)}`
        )
      if ((found ?? view).length > maxLength)
        throw new LimitExceededException({ limit: maxLength, option: "maxLength", path: origin.path })
      shownLength = found === undefined ? view.length : 0
      if (found === undefined) return
      out.push(found.item)
      start += found.length
      if (found.length > sharedSize && end - start <= found.length) leaveStore(out)
    }
  }

  /** Copies the bytes after a long item into a new buffer, so that later items do not keep the large buffer alive. */
  const leaveStore = (out: Array<A>): void => {
    const rest = store.subarray(start, end)
    ;[store, start, end] = [noBytes as Bytes, 0, 0]
    feed(rest, out)
  }

  const append = (part: Uint8Array): void => {
    if (end + part.length > store.length) {
      // Leave as much spare capacity as the data being moved, so that the total cost of all moves stays linear.
      const larger = allocate(2 * (end - start) + part.length) as Bytes
      larger.set(store.subarray(start, end))
      ;[store, start, end] = [larger, 0, end - start]
    }
    store.set(part, end)
    end += part.length
  }

  /**
   * Appends a chunk to the buffer in steps, and extracts items after each step. `split` may rescan the unfinished item
   * on every call, so to keep the total work linear it is called again only when that item has doubled. A live source
   * may have nothing more to send, so there `split` is also called at the end of each chunk.
   */
  const feed = (piece: Uint8Array, out: Array<A>): void => {
    for (let at = 0; at < piece.length;) {
      append(piece.subarray(at, (at += Math.max(sharedSize, end - start))))
      if (!origin.isStored || end - start >= Math.min(2 * shownLength, maxLength + 1)) takeItems(false, out)
    }
  }

  const catchUp = (out: Array<A>): void => {
    if (end - start > shownLength) takeItems(false, out)
  }

  return {
    push: (piece, out) => {
      position += piece.length
      feed(piece, out)
    },
    flushAfterError: catchUp,
    end: (out) => {
      catchUp(out)
      takeItems(true, out)
      if (start < end)
        throw endedEarly(origin, "a whole item", { expected: end - start + 1, actual: end - start, position })
    }
  }
}
