/** Runs the contenders of a job one at a time, each in its own process, and checks that all produce the same answer. */
import { execFile, spawnSync } from "node:child_process"
import { createHash } from "node:crypto"
import { once } from "node:events"
import * as fs from "node:fs"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { promisify } from "node:util"
import { thisCheckout } from "./earlier.js"
import { type Contender, type Job, type Measurement, MiB } from "./job.js"
import { readAhead } from "./loops.js"
import type { Order } from "./worker.js"

export interface Settings {
  readonly runs: number
  readonly scale: number
  readonly parentFolder: string
  /** If set, each run of a contender with the role "ours" (this library) writes a CPU profile to this directory. */
  readonly profileFolder?: string | undefined
  readonly bufferSize?: number
}

/**
 * The summary of all runs of one contender: the median time, the highest memory use and the longest event loop stall.
 */
export interface Result extends Measurement {
  readonly contender: Contender
}

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

const commonsIO = process.env.COMMONS_IO_JAR ?? "/usr/share/java/commons-io.jar"

export const hasJava = (): boolean => fs.existsSync(commonsIO) && spawnSync("javac", ["-version"]).status === 0

const commandOf = (
  contender: Contender,
  order: Order,
  { profileFolder }: Settings
): readonly [string, Array<string>] => {
  if (contender.role === "java") {
    const [task, ...names] = contender.arguments
    return [
      "java",
      ["-cp", commonsIO, here("../java/Bench.java"), task, ...names.map((name) => join(order.folder, name))]
    ]
  }
  const checkout = contender.earlier?.checkout ?? thisCheckout
  const loader = contender.effect === 4 ? ["--import", pathToFileURL(join(checkout, "scripts/effect4.mjs")).href] : []
  const profile =
    profileFolder !== undefined && contender.role === "ours" ? ["--cpu-prof", `--cpu-prof-dir=${profileFolder}`] : []
  return [
    process.execPath,
    [...loader, ...profile, join(checkout, "packages/bench/dist/worker.js"), JSON.stringify(order)]
  ]
}

/**
 * Returns the SHA-1 digest of a contender's output file, or "" if there is no such file. The file is then deleted, so
 * that every contender starts without an output file.
 */
const takeOutput = async (path: string): Promise<string> => {
  if (!fs.existsSync(path)) return ""
  const hash = createHash("sha1")
  for await (const piece of readAhead(path)) hash.update(piece)
  fs.rmSync(path)
  return hash.digest("hex")
}

const summarize = (contender: Contender, all: Array<Measurement>): Result => {
  const worst = (field: "memoryMiB" | "stallMillis"): number | undefined =>
    contender.role === "java" ? undefined : Math.max(...all.map((each) => each[field] ?? 0))
  const middle = all.toSorted((a, b) => a.millis - b.millis)[Math.floor(all.length / 2)]
  return { ...middle, contender, memoryMiB: worst("memoryMiB"), stallMillis: worst("stallMillis") }
}

export const measure = async (
  job: Job,
  contenders: ReadonlyArray<Contender>,
  settings: Settings
): Promise<Array<Result>> => {
  const { bufferSize, runs, scale } = settings
  const folder = fs.mkdtempSync(join(settings.parentFolder, "ioutils-bench-"))
  const path = (name: string): string => join(folder, name)
  const server = createServer((request, response) => {
    response.setHeader("content-length", fs.statSync(path("in")).size)
    if (request.method === "HEAD") response.end()
    else fs.createReadStream(path("in"), { highWaterMark: MiB }).pipe(response)
  })
  const cleanUp = (): void => fs.rmSync(folder, { recursive: true, force: true })
  process.once("exit", cleanUp)
  try {
    await once(server.listen(0, "127.0.0.1"), "listening")
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
    job.generate({ path, url, scale, bufferSize })
    const measurements = contenders.map((): Array<Measurement> => [])
    let agreed: string | undefined
    for (let run = 0; run < runs; run++) {
      for (const [i, contender] of contenders.entries()) {
        const order: Order = { job: job.id, contender: contender.name, folder, url, scale, bufferSize }
        const measurement: Measurement = JSON.parse(
          (await promisify(execFile)(...commandOf(contender, order, settings))).stdout
        )
        const answer = `${measurement.answer} ${await takeOutput(path("out"))}`
        if (answer !== (agreed ??= answer))
          throw new Error(`${job.title}: ${contender.name} gave ${answer}, the others ${agreed}`)
        measurements[i].push(measurement)
        for (const name of fs.readdirSync(folder)) if (name.startsWith("out-")) fs.rmSync(path(name))
      }
    }
    return contenders.map((contender, i) => summarize(contender, measurements[i]))
  } finally {
    server.close().closeAllConnections()
    process.off("exit", cleanUp)
    cleanUp()
  }
}
