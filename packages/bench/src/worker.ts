/** Runs one contender once, in a process of its own, and prints a `Measurement`. */
import { copyFileSync, existsSync, readFileSync, rmSync, statSync } from "node:fs"
import { join } from "node:path"
import { type Measurement, MiB } from "./job.js"
import { jobs } from "./jobs/index.js"

export interface Order {
  readonly job: string
  readonly contender: string
  readonly folder: string
  readonly url: string
  readonly scale: number
  readonly bufferSize: number | undefined
}

/**
 * Returns the peak resident memory of this process. On Linux, `maxRSS` starts at the size of the parent process, so
 * `VmHWM` from /proc is used instead.
 */
const peakBytes = (): number =>
  1024 *
  (existsSync("/proc/self")
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1])
    : process.resourceUsage().maxRSS)

/**
 * Warms up memory before a run, by making temporary copies of the input file and deleting them.
 *
 * A virtual machine soon returns unused memory to its host, and getting that memory back can take several times as long
 * as the job itself. Using more memory than the job needs just before each run keeps this unpredictable cost out of the
 * measurements.
 */
const touchMemory = (folder: string): void => {
  const input = join(folder, "in")
  if (!existsSync(input)) return
  const copies = (statSync(input).size > 1024 * MiB ? ["a"] : ["a", "b", "c"]).map((name) => `${input}.${name}`)
  for (const copy of copies) copyFileSync(input, copy)
  for (const copy of copies) rmSync(copy)
}

const order: Order = JSON.parse(process.argv[2])
const contender = jobs.find(({ id }) => id === order.job)?.contenders.find(({ name }) => name === order.contender)
if (contender === undefined || contender.role === "java") throw new Error(`No such contender: ${order.contender}`)

// Node loads `fetch` on first use. Load it now, so that the loading time is not measured for any contender.
if (order.job.startsWith("download")) await (await fetch(order.url, { method: "HEAD" })).arrayBuffer()
const run = await contender.prepare({ ...order, path: (name) => join(order.folder, name) })
touchMemory(order.folder)
const idleBytes = process.memoryUsage().rss

let stallMillis = 0
let lastTick = performance.now()
const tick = (): void => {
  stallMillis = Math.max(stallMillis, performance.now() - lastTick)
  lastTick = performance.now()
}
const ticker = setInterval(tick, 1)
const startedAt = performance.now()
const answer = String(await run())
const millis = performance.now() - startedAt
tick()
clearInterval(ticker)

const measurement: Measurement = { answer, millis, stallMillis, memoryMiB: (peakBytes() - idleBytes) / MiB }
console.log(JSON.stringify(measurement))
