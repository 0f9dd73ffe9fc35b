/** The library reuses its buffers, so a user's checksum gets copies, which it may keep. */
import type { Checksum } from "../../Options.js"
import { joinBytes } from "./memory.js"

const needNoCopies = /* @__PURE__ */ new WeakSet<Checksum["start"]>()

/** Declares that a digest is done with each chunk when `update` returns. */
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
