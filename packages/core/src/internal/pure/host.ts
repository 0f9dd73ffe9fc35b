/** The routines that Node does faster, in their portable form. `host.node.ts` has the same exports. */
import { holdsAt } from "./memory.js"

export { utf8toString as decodeUtf8 } from "@exodus/bytes/utf8.js"

export const isAscii = (bytes: Uint8Array): boolean => {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 0x7f) return false
  return true
}

export const areEqual = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && holdsAt(a, b, 0)

export const indexOf = (bytes: Uint8Array, needle: Uint8Array): number => {
  let at = bytes.indexOf(needle[0])
  while (at !== -1 && !holdsAt(bytes, needle, at)) at = bytes.indexOf(needle[0], at + 1)
  return at
}

/** Resolves after the event loop has turned. A message, because browsers slow nested timers down to 4 ms. */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => {
    // workerd lacks it under older compatibility dates.
    if (typeof MessageChannel === "undefined") return void setTimeout(resolve, 0)
    const { port1, port2 } = new MessageChannel()
    port1.addEventListener("message", () => {
      port1.close()
      resolve()
    })
    port1.start()
    port2.postMessage(undefined)
  })

/** The most that long-lived objects may take on the heap, in bytes. Only Node tells. */
export const oldSpaceLimit = (): number => Infinity
