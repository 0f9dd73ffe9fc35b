/** Jobs that process many small items: reading binary numbers and writing lines. */
import { once } from "node:events"
import { createReadStream, createWriteStream } from "node:fs"
import { finished } from "node:stream/promises"
import { writeBinary } from "../data.js"
import { ours } from "../effect.js"
import { type Contender, type Context, type Job, plain } from "../job.js"
import { readAhead, writeAll } from "../loops.js"

const numberCount = ({ scale }: Context): number => 2_000_000 * scale

const uint32 = {
  len: 4,
  get: (bytes: Uint8Array, offset: number): number => new DataView(bytes.buffer, bytes.byteOffset).getUint32(offset)
}

const numbers = (id: string, title: string, contenders: Array<Contender>): Job => ({
  id,
  title,
  generate: (context) => writeBinary(context.path("in"), numberCount(context) * 4),
  contenders: [
    ...contenders,
    {
      name: "strtok3",
      role: "peer",
      prepare: async (context) => {
        const { fromStream } = await import("strtok3")
        return async () => {
          const tokenizer = await fromStream(createReadStream(context.path("in")))
          let digest = 0
          for (let left = numberCount(context); left > 0; left--)
            digest = (digest + (await tokenizer.readToken(uint32))) | 0
          return digest
        }
      }
    },
    plain("loop", "loop", async ({ path }) => {
      let digest = 0
      for await (const piece of readAhead(path("in"))) {
        for (let at = 0; at < piece.length; at += 4) digest = (digest + piece.readUint32BE(at)) | 0
      }
      return digest
    })
  ]
})

const reader = ours(({ Effect, Files }, context) =>
  Effect.scoped(
    Effect.gen(function* () {
      const { readUint32BE } = yield* Files.reader(context.path("in"))
      let digest = 0
      for (let left = numberCount(context); left > 0; left--) digest = (digest + (yield* readUint32BE)) | 0
      return digest
    })
  )
)

const records = ours(({ each, Effect, Files, IOUtils }, { path }) => {
  let digest = 0
  const values = IOUtils.records(Files.stream(path("in")), 4, (view, offset) => view.getUint32(offset))
  return Effect.map(
    each(values, (value) => (digest = (digest + value) | 0)),
    () => digest
  )
})

function* lines({ scale }: Context): Generator<string> {
  for (let i = 0; i < 5_000_000 * scale; i++) yield `${i},the quick brown fox,200,ok`
}

function* blocks(context: Context): Generator<Buffer> {
  let block = ""
  for (const line of lines(context)) {
    if ((block += `${line}\n`).length < 65_536) continue
    yield Buffer.from(block)
    block = ""
  }
  yield Buffer.from(block)
}

const writeLines: Job = {
  id: "write-lines",
  title: "writeLines, 5 million lines",
  generate: () => {},
  contenders: [
    ...ours(({ Files, IOUtils }, context) => IOUtils.writeLines(lines(context), Files.sink(context.path("out")))),
    plain("WriteStream", "peer", async (context) => {
      const stream = createWriteStream(context.path("out"))
      for (const line of lines(context)) if (!stream.write(`${line}\n`)) await once(stream, "drain")
      await finished(stream.end())
    }),
    plain("loop", "loop", async (context) => void (await writeAll(context.path("out"), blocks(context))))
  ]
}

export const itemJobs: ReadonlyArray<Job> = [
  numbers("read-uint32", "2 million readUint32BE", reader),
  numbers("records", "2 million numbers through records", records),
  writeLines
]
