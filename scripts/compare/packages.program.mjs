// Runs `Check.chunkingIndependent` on several npm packages. `packages.mjs` runs this program in a temporary project
// where those packages are installed.
import { parse } from "csv-parse"
import { Effect, Stream } from "effect"
import { Arbitrary, Check } from "effect-ioutils/testing"
import { createParser } from "eventsource-parser"
import * as fc from "fast-check"
import iconv from "iconv-lite"
import { readFileSync } from "node:fs"
import { pipeline, Readable } from "node:stream"
import * as OldEffect from "old-effect/Effect"
import * as OldStream from "old-effect/Stream"
import oldIconv from "old-iconv-lite"
import split2 from "split2"

const seeds = [1, 2, 3]

/**
 * Makes a transform that collects the input chunks and passes them to `use` as an array. `use` can then feed the chunks
 * to the package under test through that package's own streaming API.
 */
const onChunks = (use) => (input) =>
  Effect.flatMap(Stream.runCollect(input), (chunks) =>
    Effect.tryPromise({ try: async () => use([...chunks]), catch: (error) => error.code ?? error.message })
  )

const throughNodeStream = (make) =>
  onChunks(async (chunks) => {
    const items = []
    const input = Readable.from(chunks.map((chunk) => Buffer.from(chunk)))
    for await (const item of pipeline(input, make(), () => {})) items.push(item)
    return items
  })

const oldDecodeText = onChunks((chunks) =>
  OldEffect.runPromise(OldStream.mkString(OldStream.decodeText(OldStream.fromIterable(chunks))))
)

const encodeWith = (library) =>
  onChunks((chunks) => {
    const encoder = library.getEncoder("utf8")
    return Buffer.concat([...chunks.map((chunk) => encoder.write(chunk)), encoder.end() ?? Buffer.alloc(0)])
  })

const events = onChunks((chunks) => {
  const seen = []
  const parser = createParser({ onEvent: (event) => seen.push(event), onRetry: (millis) => seen.push(millis) })
  for (const chunk of chunks) parser.feed(chunk)
  return seen
})

const tokens = (...all) => fc.string({ unit: fc.constantFrom(...all), maxLength: 20, size: "max" })
const bytesOf = (text) => text.map((sample) => new TextEncoder().encode(sample))

const csv = bytesOf(tokens("a", "é", ",", "\n", "\r\n", "\r", '"', '""', '"a"', " ", "#", "\ufeff"))
const eventText = tokens("data: ", "data:x\n", "event: ", "id: ", "retry: 1", "é", ":", "\n", "\r", "\r\n", "\ufeff")
const lenient = { relax_column_count: true, relax_quotes: true }

const subjects = [
  { name: "old-effect", call: "Stream.decodeText", transform: oldDecodeText, hasKnownBug: true },
  { name: "effect", call: "Stream.decodeText", transform: (bytes) => Stream.mkString(Stream.decodeText(bytes)) },
  {
    name: "old-iconv-lite",
    call: "encoder",
    transform: encodeWith(oldIconv),
    input: Arbitrary.text,
    hasKnownBug: true
  },
  { name: "iconv-lite", call: "encoder", transform: encodeWith(iconv), input: Arbitrary.text },
  { name: "split2", call: "defaults", transform: throughNodeStream(() => split2()) },
  { name: "split2", call: "maxLength: 8", transform: throughNodeStream(() => split2({ maxLength: 8 })) },
  { name: "csv-parse", call: "defaults", transform: throughNodeStream(() => parse()), input: csv },
  { name: "csv-parse", call: "relaxed", transform: throughNodeStream(() => parse(lenient)), input: csv },
  {
    name: "csv-parse",
    call: "relaxed, with bom, trim and comment",
    transform: throughNodeStream(() => parse({ ...lenient, bom: true, trim: true, comment: "#" })),
    input: csv
  },
  { name: "eventsource-parser", call: "feed", transform: events, input: eventText }
]

for (const { call, hasKnownBug, input, name, transform } of subjects) {
  const manifest = JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8"))
  const check = (seed) => Check.chunkingIndependent(transform, { input, seed })
  const [failures] = await Effect.runPromise(Effect.partition(seeds, check))
  console.log(`\n${manifest.name} ${manifest.version}, ${call}: fails on ${failures.length} of ${seeds.length} seeds.`)
  if (failures.length > 0) console.log(failures[0].message)
  if (hasKnownBug && failures.length < seeds.length) process.exitCode = 1
}
