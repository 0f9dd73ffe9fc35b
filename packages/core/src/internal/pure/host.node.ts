/** Node versions of the functions in `host.ts`. They use Node's built-in modules, which are faster. */
import { utf8toString } from "@exodus/bytes/utf8.js"
import { Buffer, isAscii, isUtf8, transcode } from "node:buffer"
import { setImmediate } from "node:timers/promises"

export { isAscii }

/** Before Node 24, `isUtf8` followed by `transcode` decodes UTF-8 in a third of the time that `TextDecoder` takes. */
const prefersTranscode = /* @__PURE__ */ Number.parseInt(process.versions.node) < 24 && transcode !== undefined

export const decodeUtf8 = (bytes: Uint8Array): string =>
  prefersTranscode && bytes.length > 1024 && !isAscii(bytes) && isUtf8(bytes)
    ? transcode(bytes, "utf8", "utf16le").toString("utf16le")
    : utf8toString(bytes)

export const areEqual = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0

/**
 * Returns the index of `needle` in `bytes`, or -1. `Uint8Array.indexOf` has less call overhead, so it is used to find
 * one byte in a short array. `Buffer.indexOf` scans faster, so it is used otherwise.
 */
export const indexOf = (bytes: Uint8Array, needle: Uint8Array): number =>
  needle.length === 1 && bytes.length < 256
    ? bytes.indexOf(needle[0])
    : Buffer.prototype.indexOf.call(bytes, needle.length === 1 ? needle[0] : needle)

export const nextTurn = (): Promise<void> => setImmediate()

const MiB = 2 ** 20

/**
 * Returns the value of a numeric Node command-line option. The command line overrides `NODE_OPTIONS`. If the option is
 * repeated, the last value wins.
 */
const nodeOption = (name: string): number | undefined => {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(" ").replaceAll("_", "-")
  return Number([...options.matchAll(new RegExp(`--${name}[= ](\\d+)`, "g"))].at(-1)?.[1]) || undefined
}

/**
 * Estimates the size limit of V8's old generation, in bytes.
 *
 * V8 reports only `heap_size_limit`, which also includes the young generation. By default, the young generation is less
 * than a tenth of that total. If the size of the old generation was set explicitly, the young generation can be nearly
 * as large, so the explicit setting is used instead.
 */
export const oldSpaceLimit = (): number => {
  // Bun does not use V8, and its engine has no old-generation limit.
  if ("bun" in process.versions) return Infinity
  const heapLimit = process.getBuiltinModule?.("node:v8")?.getHeapStatistics?.().heap_size_limit || Infinity
  // Skip the Node options on Deno, where reading `NODE_OPTIONS` would prompt for permission to read the environment.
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

const exitTasks = /* @__PURE__ */ new Set<() => void>()

const runExitTasks = (): void => {
  for (const task of exitTasks) task()
}

/** One listener serves all tasks, and it is installed only while there is a task. */
export const atExit = (task: () => void): (() => void) => {
  if (exitTasks.size === 0) process.on("exit", runExitTasks)
  exitTasks.add(task)
  return () => {
    if (exitTasks.delete(task) && exitTasks.size === 0) process.off("exit", runExitTasks)
  }
}

export const removeNow = (path: string): void => {
  try {
    process.getBuiltinModule("node:fs").rmSync(path, { recursive: true })
  } catch {
    // The process is exiting, so there is no caller left to report this to.
  }
}

export const resolvePath = (path: string): string => process.getBuiltinModule("node:path").resolve(path)
