/** Reading lines. The answer is their number and their total length. */
import { once } from "node:events"
import { createReadStream } from "node:fs"
import { createRequire } from "node:module"
import { createInterface } from "node:readline"
import { textBlock, writeText } from "../data.js"
import { ours, perMajor } from "../effect.js"
import { type Contender, type Context, type Job, MiB, plain } from "../job.js"
import { readAhead, splitLines } from "../loops.js"

const require = createRequire(import.meta.url)

let count = 0
let length = 0
const use = (line: string): void => {
  count++
  length += line.length
}
const answer = (): string => `${count}:${length}`

const counting = (name: string, role: "peer" | "loop", run: (path: string) => Promise<unknown>): Contender =>
  plain(name, role, ({ path }) => run(path("in")).then(answer))

const readline = (path: string): ReturnType<typeof createInterface> =>
  createInterface({ input: createReadStream(path), crlfDelay: Infinity })

const ofFile = (kind: "ascii" | "mixed", title: string, target: number): Job => ({
  id: `lines-${kind}`,
  title: `lines of 256 MiB, ${title}`,
  target,
  sweeps: kind === "ascii",
  generate: ({ path, scale }) => writeText(path("in"), kind, 256 * MiB * scale),
  contenders: [
    ...ours(({ each, Effect, Files, IOUtils }, { bufferSize, path }) =>
      Effect.map(each(IOUtils.lineIterator(Files.stream(path("in"), { bufferSize })), use), answer)
    ),
    counting("readline, events", "peer", (path) => once(readline(path).on("line", use), "close")),
    counting("readline, for await", "peer", async (path) => {
      for await (const line of readline(path)) use(line)
    }),
    counting("split2", "peer", (path) => once(createReadStream(path).pipe(require("split2")()).on("data", use), "end")),
    ...perMajor("splitLines", "peer", ({ each, Effect, fs, Stream }, { path }) =>
      Effect.map(each(Stream.splitLines(Stream.decodeText(fs.stream(path("in")))), use), answer)
    ),
    ...(kind === "mixed"
      ? []
      : perMajor("ours with an Effect for each line", "aside", ({ Effect, Files, Stream }, { path }) =>
          Effect.map(
            Stream.runForEach(Files.lines(path("in")), (line) => Effect.sync(() => use(line))),
            answer
          )
        )),
    { name: "Commons IO", role: "java", arguments: ["lines", "in"] },
    counting("loop", "loop", (path) => splitLines(readAhead(path), use))
  ]
})

function* slices(bytes: Buffer, size: number): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
}

const chunksOf = ({ scale }: Context): Array<Buffer> => {
  const chunks = [...slices(textBlock("ascii"), 65_536)]
  return Array.from({ length: 256 * scale }, () => chunks).flat()
}

const foreign: Job = {
  id: "lines-foreign",
  title: "lines from a Stream of 64 KiB chunks",
  target: 1,
  isPerMajor: true,
  generate: () => {},
  contenders: [
    ...perMajor("lineIterator", "ours", ({ each, Effect, IOUtils, Stream }, context) =>
      Effect.map(each(IOUtils.lineIterator(Stream.fromIteratorSucceed(chunksOf(context).values(), 1)), use), answer)
    ),
    ...perMajor("splitLines", "peer", ({ each, Effect, Stream }, context) =>
      Effect.map(
        each(Stream.splitLines(Stream.decodeText(Stream.fromIteratorSucceed(chunksOf(context).values(), 1))), use),
        answer
      )
    ),
    {
      name: "loop",
      role: "loop",
      prepare: async (context) => {
        const chunks = chunksOf(context)
        return () => splitLines(chunks, use).then(answer)
      }
    }
  ]
}

/** Shapes that make a careless splitter quadratic. They matter for how their time grows at ten times the size. */
const awkward = (id: string, title: string, fill: string, size: number, chunkSize: number): Job => ({
  id: `shape-${id}`,
  title,
  generate: () => {},
  contenders: perMajor("lineIterator", "ours", ({ each, Effect, IOUtils, Stream }, { scale }) => {
    const bytes = Buffer.alloc(size * scale, fill)
    const chunks = Stream.fromIteratorSucceed(slices(bytes, chunkSize), 1)
    return Effect.map(each(IOUtils.lineIterator(chunks), use), answer)
  })
})

export const lineJobs: ReadonlyArray<Job> = [
  ofFile("ascii", "ASCII", 2.5),
  ofFile("mixed", "mixed UTF-8", 1.4),
  foreign
]

export const shapeJobs: ReadonlyArray<Job> = [
  awkward("long", "one line of 5 MiB", "a", 5 * MiB, 65_536),
  awkward("lf", "5 MiB of LF", "\n", 5 * MiB, 65_536),
  awkward("cr", "5 MiB of CR", "\r", 5 * MiB, 65_536),
  awkward("bytes", "one line in 100,000 one-byte chunks", "a", 100_000, 1),
  awkward("chunk", "lines in one chunk of 50 MiB", `${"a".repeat(79)}\n`, 50 * MiB, Infinity)
]
