/** Pipelines as a new user writes them: one small element at a time, or thousands of tiny inputs. */
import { spawnSync } from "node:child_process"
import { createWriteStream, statSync } from "node:fs"
import { finished } from "node:stream/promises"
import { promisify } from "node:util"
import { gunzip, gzipSync } from "node:zlib"
import { textBlock } from "../data.js"
import { perMajor } from "../effect.js"
import { type Contender, type Job, plain } from "../job.js"

const record = (id: number): string => `{"id":${id},"name":"record number ${id}"}`

const writingRecords = (id: string, title: string, isRun: boolean): Job => ({
  id,
  title,
  isPerMajor: true,
  generate: () => {},
  contenders: (["ours", "peer"] as const).flatMap((role) =>
    perMajor(role === "ours" ? role : "WriteStream", role, ({ Effect, Files, IOUtils, Stream }, { path, scale }) => {
      const lines = Stream.mapEffect(Stream.range(1, 40_000 * scale), (n) => Effect.succeed(record(n)))
      const encoded = Stream.map(lines, (line) => Buffer.from(`${line}\n`))
      const sink = Files.sink(path("out"))
      const toWriteStream = Effect.gen(function* () {
        const out = createWriteStream(path("out"))
        const drained = Effect.promise(() => new Promise<void>((resolve) => out.once("drain", resolve)))
        yield* Stream.runForEach(lines, (line) => (out.write(`${line}\n`) ? Effect.void : drained))
        yield* Effect.promise(() => finished(out.end()))
      })
      const write =
        role === "peer" ? toWriteStream : isRun ? Stream.run(encoded, sink) : IOUtils.writeLines(lines, sink)
      return Effect.map(Effect.asVoid<unknown, unknown, never>(write), () => statSync(path("out")).size)
    })
  )
})

const packed = gzipSync(textBlock("ascii").subarray(0, 3000))

const tinyInputs: Job = {
  id: "small-decompress",
  title: "decompress, 2,000 inputs of 3 KB",
  generate: () => {},
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, IOUtils, NodeIO, Stream }, { scale }) =>
      Effect.gen(function* () {
        let size = 0
        for (let i = 0; i < 2000 * scale; i++)
          size += (yield* IOUtils.toByteArray(NodeIO.decompress(Stream.make(packed)))).length
        return size
      })
    ),
    plain("zlib.gunzip", "peer", async ({ scale }) => {
      let size = 0
      for (let i = 0; i < 2000 * scale; i++) size += (await promisify(gunzip)(packed)).length
      return size
    })
  ]
}

/** The child process inherits the loader that selects the major version of Effect. */
const importing = (name: string, role: "ours" | "peer", modules: ReadonlyArray<string>): Array<Contender> =>
  ([3, 4] as const).map((effect) => ({
    name: `${name}, Effect ${effect}`,
    role,
    effect,
    prepare: async () => async () => {
      const program = ["effect/Effect", "effect/Stream", ...modules].map((module) => `import "${module}"`).join(";")
      // The imports are resolved from the working directory, which must be in the checkout that is being measured.
      const options = { cwd: import.meta.dirname }
      return spawnSync(process.execPath, [...process.execArgv, "--input-type=module", "--eval", program], options)
        .status
    }
  }))

const startUp: Job = {
  id: "start-up",
  title: "a process that imports the root and /node",
  isPerMajor: true,
  generate: () => {},
  contenders: [
    ...importing("ours", "ours", ["effect-ioutils", "effect-ioutils/node"]),
    ...importing("only Effect and Stream", "peer", [])
  ]
}

export const firstWayJobs: ReadonlyArray<Job> = [
  writingRecords("records-write-lines", "40,000 lines from mapEffect into writeLines", false),
  writingRecords("records-run", "the same with Stream.run into Files.sink", true),
  tinyInputs,
  startUp
]
