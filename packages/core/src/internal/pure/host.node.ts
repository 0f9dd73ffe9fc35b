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

const MiB = 2 ** 20

/** The value of a numeric option of Node. The command line overrides `NODE_OPTIONS`, and a later option an earlier one. */
const nodeOption = (name: string): number | undefined => {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ").replaceAll("_", "-")
  return Number([...options.matchAll(new RegExp(`--${name}[= ](\\d+)`, "g"))].at(-1)?.[1]) || undefined
}

/**
 * V8 reports only `heap_size_limit`, which includes the young generation. Where the old generation was given a size,
 * the young one may be nearly as large. By default, it takes less than a tenth of the heap.
 */
export const oldSpaceLimit = (): number => {
  // Bun's engine has no such limit.
  if ("bun" in process.versions) return Infinity
  const heapLimit = process.getBuiltinModule?.("node:v8")?.getHeapStatistics?.().heap_size_limit || Infinity
  // Deno would ask for permission to read the environment.
  if ("deno" in process.versions || heapLimit === Infinity) return 0.9 * heapLimit
  const percentage = nodeOption("max-old-space-size-percentage")
  const memory = Math.min(process.constrainedMemory() || Infinity, process.getBuiltinModule("node:os").totalmem())
  const givenMiB =
    (percentage && (memory * percentage) / 100 / MiB) ??
    nodeOption("max-old-space-size") ??
    process.getBuiltinModule("node:worker_threads").resourceLimits?.maxOldGenerationSizeMb
  if (givenMiB !== undefined) return Math.min(givenMiB * MiB, heapLimit)
  return Math.min(0.9 * heapLimit, heapLimit - 3 * (nodeOption("max-semi-space-size") ?? 0) * MiB)
}
