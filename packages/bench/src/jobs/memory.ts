/** Jobs that mainly measure memory use: keeping a few lines of a large file, and running many streams concurrently. */
import { once } from "node:events"
import { createReadStream, createWriteStream, statSync } from "node:fs"
import { createInterface } from "node:readline"
import { Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { writeBinary, writeText } from "../data.js"
import { perMajor } from "../effect.js"
import { type Job, MiB, plain } from "../job.js"

const readLines = (path: string, use: (line: string) => unknown): Promise<unknown> =>
  once(createInterface({ input: createReadStream(path), crlfDelay: Infinity }).on("line", use), "close")

let count = 0
const kept: Array<string> = []
const keepSome = (line: string): void => void (++count % 500 === 0 && kept.push(line))

const keeping: Job = {
  id: "keep-lines",
  title: "keeping every 500th line of 256 MiB",
  collects: true,
  generate: ({ path, scale }) => writeText(path("in"), "ascii", 256 * MiB * scale),
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files, IOUtils }, { path }) =>
      Effect.map(IOUtils.forEachLine(Files.stream(path("in")), keepSome), () => kept.length)
    ),
    plain("readline", "peer", ({ path }) => readLines(path("in"), keepSome).then(() => kept.length))
  ]
}

const outputs = Array.from({ length: 200 }, (_, i) => `out-${i}`)

const sum = (counts: ReadonlyArray<number>): number => counts.reduce((a, b) => a + b)

const manyLines: Job = {
  id: "many-lines",
  title: "200 line streams at once, 4 MiB each",
  generate: ({ path, scale }) => writeText(path("in"), "ascii", 4 * MiB * scale),
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files, IOUtils }, { path }) => {
      const read = () => IOUtils.forEachLine(Files.stream(path("in")), () => void count++)
      return Effect.map(Effect.forEach(outputs, read, { concurrency: "unbounded" }), () => count)
    }),
    plain("readline", "peer", ({ path }) =>
      Promise.all(outputs.map(() => readLines(path("in"), () => count++))).then(() => count)
    )
  ]
}

const ofFourMiB: Job["generate"] = ({ path, scale }) => writeBinary(path("in"), 4 * MiB * scale)

const save = async (input: Readable, path: string): Promise<number> => {
  await pipeline(input, createWriteStream(path))
  return statSync(path).size
}

const manyCopies: Job = {
  id: "many-copies",
  title: "200 copyLarge at once, 4 MiB each",
  generate: ofFourMiB,
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files, IOUtils }, { path }) => {
      const copy = (name: string) => IOUtils.copyLarge(Files.stream(path("in")), Files.sink(path(name)))
      return Effect.map(Effect.forEach(outputs, copy, { concurrency: "unbounded" }), sum)
    }),
    plain("stream.pipeline", "peer", ({ path }) =>
      Promise.all(outputs.map((name) => save(createReadStream(path("in")), path(name)))).then(sum)
    )
  ]
}

const manyDownloads: Job = {
  id: "download-many",
  title: "200 Http.download at once, 4 MiB each",
  generate: ofFourMiB,
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Http }, { path, url }) => {
      const download = (name: string) => Http.download(url, path(name), { sync: false })
      return Effect.map(Effect.forEach(outputs, download, { concurrency: "unbounded" }), sum)
    }),
    plain("fetch and pipeline", "peer", ({ path, url }) =>
      Promise.all(outputs.map(async (name) => save(Readable.fromWeb((await fetch(url)).body!), path(name)))).then(sum)
    )
  ]
}

export const memoryJobs: ReadonlyArray<Job> = [keeping, manyLines, manyCopies, manyDownloads]
