/** Node's faster forms of the routines in `host.ts`. */
import { utf8toString } from "@exodus/bytes/utf8.js"
import { Buffer, isAscii, isUtf8, transcode } from "node:buffer"
import { setImmediate } from "node:timers/promises"

export { isAscii }

/** Before Node 24, validating and transcoding takes a third of the time that `TextDecoder` does. */
const prefersTranscode = /* @__PURE__ */ Number.parseInt(process.versions.node) < 24 && transcode !== undefined

export const decodeUtf8 = (bytes: Uint8Array): string =>
  prefersTranscode && bytes.length > 1024 && !isAscii(bytes) && isUtf8(bytes)
    ? transcode(bytes, "utf8", "utf16le").toString("utf16le")
    : utf8toString(bytes)

export const areEqual = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0

/** A typed array's own `indexOf` is quicker to call, but looks at one byte at a time. */
export const indexOf = (bytes: Uint8Array, needle: Uint8Array): number =>
  needle.length === 1 && bytes.length < 256
    ? bytes.indexOf(needle[0])
    : Buffer.prototype.indexOf.call(bytes, needle.length === 1 ? needle[0] : needle)

export const nextTurn = (): Promise<void> => setImmediate()
