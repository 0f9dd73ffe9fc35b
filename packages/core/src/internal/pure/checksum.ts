/**
 * Starts checksum computations. The library reuses its read buffers, but a user's `update` function is allowed to keep
 * the chunks that it receives. So `update` gets copies, unless the checksum is registered with `keepingNothing`.
 */
import type { Checksum } from "../../Options.js"
import { joinBytes } from "./memory.js"

const needNoCopies = /* @__PURE__ */ new WeakSet<Checksum["start"]>()

/** Registers a checksum whose `update` keeps no reference to its chunk, so that chunks need not be copied for it. */
export const keepingNothing = (start: Checksum["start"]): Checksum["start"] => {
  needNoCopies.add(start)
  return start
}

export const startChecksum = (checksum: Checksum): ReturnType<Checksum["start"]> => {
  const hash = checksum.start()
  return needNoCopies.has(checksum.start)
    ? hash
    : { update: (piece) => hash.update(joinBytes([piece])), digest: () => hash.digest() }
}

/** Returns how many of `bytes` may be delivered before a check: all but the last, or but a CRLF, whose CR ends a line. */
export const countBeforeCheck = (bytes: Uint8Array): number =>
  Math.max(0, bytes.length - (bytes.at(-2) === 13 && bytes.at(-1) === 10 ? 2 : 1))
