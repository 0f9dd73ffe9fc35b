/** Jobs that read or write many small files. */
import { rmSync, writeFileSync } from "node:fs"
import * as fs from "node:fs/promises"
import { textBlock } from "../data.js"
import { ours, perMajor } from "../effect.js"
import { type Contender, type Context, type Job, plain } from "../job.js"

const content = textBlock("ascii").toString("utf8", 0, 4096)

const pathsOf = ({ path, scale }: Context): Array<string> =>
  Array.from({ length: 10_000 * scale }, (_, i) => path(`small-${i}`))

/** Divides the file paths evenly into `lanes` lists, one for each concurrent loop. */
const shares = (context: Context, lanes: number): Array<Array<string>> =>
  Array.from({ length: lanes }, (_, lane) => pathsOf(context).filter((_path, i) => i % lanes === lane))

const generate: Job["generate"] = (context) => pathsOf(context).forEach((path) => writeFileSync(path, content))

const reading = (id: string, title: string, lanes: number, blocks: boolean): Job => {
  const read: Parameters<typeof ours>[0] = ({ blockingDisk, Effect, Files, IOUtils, makeFiles }, context) => {
    const { stream } = blocks ? makeFiles(blockingDisk) : Files
    let length = 0
    const lane = (paths: Array<string>) =>
      Effect.gen(function* () {
        for (const path of paths) {
          const text = yield* IOUtils.toString(stream(path))
          length += text.length
        }
      })
    return Effect.map(Effect.forEach(shares(context, lanes), lane, { concurrency: lanes }), () => length)
  }
  const peer = plain("fs.promises.readFile", "peer", async (context) => {
    let length = 0
    const lane = async (paths: Array<string>): Promise<void> => {
      for (const path of paths) {
        const text = await fs.readFile(path, "utf8")
        length += text.length
      }
    }
    await Promise.all(shares(context, lanes).map(lane))
    return length
  })
  return {
    id: `small-${id}`,
    title,
    generate,
    contenders: [...(blocks ? perMajor("ours", "ours", read) : ours(read)), peer]
  }
}

const withoutOldFiles = (contender: Contender): Contender =>
  contender.role === "java"
    ? contender
    : {
        ...contender,
        prepare: (context) => {
          for (const path of pathsOf(context)) rmSync(path, { force: true })
          return contender.prepare(context)
        }
      }

const writeAll = ours(({ Effect, Files, IOUtils }, context) =>
  Effect.forEach(pathsOf(context), (path) => IOUtils.write(content, Files.sink(path)), { discard: true })
)

const creating: Job = {
  id: "small-write",
  title: "write, 10,000 new files of 4 KiB",
  generate: () => {},
  contenders: [
    ...writeAll.map(withoutOldFiles),
    withoutOldFiles(
      plain("fs.promises.writeFile", "peer", async (context) => {
        for (const path of pathsOf(context)) await fs.writeFile(path, content)
      })
    )
  ]
}

const replacing: Job = {
  id: "small-replace",
  title: "the same over existing files",
  generate,
  contenders: [
    ...writeAll,
    plain("writeFile and rename", "peer", async (context) => {
      for (const path of pathsOf(context)) {
        await fs.writeFile(`${path}.tmp`, content)
        await fs.rename(`${path}.tmp`, path)
      }
    })
  ]
}

export const smallFileJobs: ReadonlyArray<Job> = [
  reading("read", "toString, 10,000 files of 4 KiB", 1, false),
  reading("concurrent", "the same, 16 at a time", 16, false),
  reading("blocking", "the same on blockingDisk", 1, true),
  creating,
  replacing
]
