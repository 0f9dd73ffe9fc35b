/** Jobs that read lines. Each contender's answer is the number of lines and their total length. */
import type { Stream } from "effect/Stream"
import { once } from "node:events"
import { createReadStream, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { createInterface } from "node:readline"
import { createGunzip, gzipSync } from "node:zlib"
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

const counting = (name: string, role: "peer" | "loop" | "aside", run: (path: string) => Promise<unknown>): Contender =>
  plain(name, role, ({ path }) => run(path("in")).then(answer))

const readline = (input: NodeJS.ReadableStream): ReturnType<typeof createInterface> =>
  createInterface({ input, crlfDelay: Infinity })

const byEvents = counting("readline", "peer", (path) => once(readline(createReadStream(path)).on("line", use), "close"))

const ofText =
  (kind: "ascii" | "mixed"): Job["generate"] =>
  ({ path, scale }) =>
    writeText(path("in"), kind, 256 * MiB * scale)

const ofFile = (kind: "ascii" | "mixed", title: string): Job => ({
  id: `lines-${kind}`,
  title: `forEachLine, 256 MiB of ${title}`,
  sweeps: kind === "ascii",
  generate: ofText(kind),
  contenders: [
    ...ours(({ Effect, Files, IOUtils }, { bufferSize, path }) =>
      Effect.map(IOUtils.forEachLine(Files.stream(path("in"), { bufferSize }), use), answer)
    ),
    byEvents,
    ...ours(
      ({ each, Effect, Files }, { path }) => Effect.map(each(Files.lines(path("in")), use), answer),
      "chunks of lines",
      "aside"
    ),
    ...perMajor("locatedLines", "aside", ({ each, Effect, Files, IOUtils }, { path }) =>
      Effect.map(
        each(IOUtils.locatedLines(Files.stream(path("in"))), ({ text }) => use(text)),
        answer
      )
    ),
    counting("readline, for await", "aside", async (path) => {
      for await (const line of readline(createReadStream(path))) use(line)
    }),
    counting("split2", "aside", (path) =>
      once(createReadStream(path).pipe(require("split2")()).on("data", use), "end")
    ),
    ...perMajor("splitLines", "aside", ({ each, Effect, fs, Stream }, { path }) =>
      Effect.map(each(Stream.splitLines(Stream.decodeText(fs.stream(path("in")))), use), answer)
    ),
    { name: "Commons IO", role: "java", arguments: ["lines", "in"] },
    counting("loop", "loop", (path) => splitLines(readAhead(path), use))
  ]
})

const effectPerLine: Job = {
  id: "lines-run-for-each",
  title: "the same ASCII with Stream.runForEach",
  generate: ofText("ascii"),
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files, Stream }, { path }) =>
      Effect.map(
        Stream.runForEach(Files.lines(path("in")), (line) => Effect.sync(() => use(line))),
        answer
      )
    ),
    byEvents
  ]
}

const gzipped: Job = {
  id: "lines-gunzip",
  title: "forEachLine through gunzip",
  generate: ({ path, scale }) =>
    writeFileSync(path("in"), gzipSync(Buffer.concat(Array(Math.round(256 * scale)).fill(textBlock("ascii"))))),
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files, IOUtils, NodeIO }, { path }) =>
      Effect.map(IOUtils.forEachLine(NodeIO.gunzip(Files.stream(path("in"))), use), answer)
    ),
    counting("zlib and readline", "peer", (path) =>
      once(readline(createReadStream(path).pipe(createGunzip())).on("line", use), "close")
    ),
    counting("zlib in blocks of 1 MiB and readline", "aside", (path) =>
      once(
        readline(createReadStream(path, { highWaterMark: MiB }).pipe(createGunzip({ chunkSize: MiB }))).on("line", use),
        "close"
      )
    )
  ]
}

function* slices(bytes: Buffer, size: number): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size)
}

const chunksOf = ({ scale }: Context): Array<Buffer> => {
  const chunks = [...slices(textBlock("ascii"), 65_536)]
  return Array.from({ length: 256 * scale }, () => chunks).flat()
}

const foreign: Job = {
  id: "lines-foreign",
  title: "forEachLine on a Stream of 64 KiB chunks",
  isPerMajor: true,
  generate: () => {},
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, IOUtils, Stream }, context) =>
      Effect.map(IOUtils.forEachLine(Stream.fromIteratorSucceed(chunksOf(context).values(), 1), use), answer)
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

/** Counts the lines of even length, in the way that an Effect user would write it first. */
const filtering = (id: string, title: string, isFile: boolean): Job => ({
  id: `lines-filter-${id}`,
  title,
  isPerMajor: true,
  generate: isFile ? ofText("ascii") : () => {},
  contenders: (["ours", "peer"] as const).flatMap((role) =>
    perMajor(role === "ours" ? role : "splitLines", role, ({ Effect, Files, fs, IOUtils, Stream }, context) => {
      const file = role === "ours" ? Files.stream(context.path("in")) : fs.stream(context.path("in"))
      const bytes: Stream<Uint8Array, unknown> = isFile
        ? file
        : Stream.fromIteratorSucceed(chunksOf(context).values(), 1)
      const lines = role === "ours" ? IOUtils.lineIterator(bytes) : Stream.splitLines(Stream.decodeText(bytes))
      return Effect.map(Stream.runCount(Stream.filter(lines, (line) => line.length % 2 === 0)), Number)
    })
  )
})

const oneAtATime: Job = {
  id: "lines-read-line",
  title: "reader.readLine, 64 MiB",
  generate: ({ path, scale }) => writeText(path("in"), "ascii", 64 * MiB * scale),
  contenders: [
    ...perMajor("ours", "ours", ({ Effect, Files }, { path }) =>
      Effect.scoped(
        Effect.gen(function* () {
          const reader = yield* Files.reader(path("in"))
          for (let line = yield* reader.readLine(); line._tag === "Some"; line = yield* reader.readLine())
            use(line.value)
          return answer()
        })
      )
    ),
    counting("readline, for await", "peer", async (path) => {
      for await (const line of readline(createReadStream(path))) use(line)
    })
  ]
}

/**
 * Creates a job whose input would make a naive line splitter take quadratic time. Run these jobs with `--growth` to see
 * how the time grows when the input is ten times as large.
 */
const awkward = (id: string, title: string, fill: string, size: number, chunkSize: number): Job => ({
  id: `shape-${id}`,
  title,
  generate: () => {},
  contenders: perMajor("ours", "ours", ({ Effect, IOUtils, Stream }, { scale }) => {
    const bytes = Buffer.alloc(size * scale, fill)
    const chunks = Stream.fromIteratorSucceed(slices(bytes, chunkSize), 1)
    return Effect.map(IOUtils.forEachLine(chunks, use), answer)
  })
})

export const lineJobs: ReadonlyArray<Job> = [
  ofFile("ascii", "ASCII"),
  ofFile("mixed", "mixed UTF-8"),
  effectPerLine,
  gzipped,
  foreign,
  filtering("file", "lineIterator, filter and runCount on a file", true),
  filtering("foreign", "the same on a Stream of 64 KiB chunks", false),
  oneAtATime
]

export const shapeJobs: ReadonlyArray<Job> = [
  awkward("long", "one line of 5 MiB", "a", 5 * MiB, 65_536),
  awkward("lf", "10 MiB of LF", "\n", 10 * MiB, 65_536),
  awkward("cr", "10 MiB of CR", "\r", 10 * MiB, 65_536),
  awkward("bytes", "one line in 100,000 one-byte chunks", "a", 100_000, 1),
  awkward("chunk", "lines in one chunk of 50 MiB", `${"a".repeat(79)}\n`, 50 * MiB, Infinity)
]
