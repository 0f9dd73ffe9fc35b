/**
 * Portable versions of the functions that Node can do faster. On Node, the `#host` import resolves to `host.node.ts`,
 * which has the same exports.
 */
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

/**
 * Resolves on a later turn of the event loop. It uses a `MessageChannel`, because browsers delay nested timers by at
 * least 4 ms.
 */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => {
    // workerd has no `MessageChannel` under older compatibility dates.
    if (typeof MessageChannel === "undefined") return void setTimeout(resolve, 0)
    const { port1, port2 } = new MessageChannel()
    port1.addEventListener("message", () => {
      port1.close()
      resolve()
    })
    port1.start()
    port2.postMessage(undefined)
  })

/**
 * The heap limit for long-lived objects, in bytes. There is no portable way to find it, so this version assumes no
 * limit.
 */
export const oldSpaceLimit = (): number => Infinity

/** Runs `task` if the process exits before the returned function is called. There is no portable way to do that. */
export const atExit = (_task: () => void): (() => void) => doNothing

const doNothing = (): void => {}

/** Removes a file or a folder of the real file system, synchronously. Only a task of `atExit` calls this. */
export const removeNow = (_path: string): void => {}

/** Returns the absolute form of a path, where the host has a working directory. */
export const resolvePath = (path: string): string => path
