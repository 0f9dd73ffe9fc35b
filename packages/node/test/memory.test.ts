/** What stays in memory, measured in child processes. */
import * as Effect from "effect/Effect"
import { brotliCompressSync, constants, gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { test, testOnce } from "#test/run"
import { serve } from "#test/server"
import { evaluate, tempFolder } from "#test/system"

const MiB = 2 ** 20

/** Runs the code in `use` once for each `call` of the object `calls`, and gives the results under the same names. */
const inChild = (flags, setUp, use, calls) =>
  evaluate(
    `
    const { ByteWriter, TextReader } = yield* Effect.promise(() => import("effect-ioutils"))
    const { disk, Http } = yield* Effect.promise(() => import("effect-ioutils/node"))
    const { makeFiles } = yield* Effect.promise(() => import("effect-ioutils/files"))
    const MiB = 2 ** 20
    const held = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers)
    const endless = (chunk) => Stream.forever(Stream.succeed(chunk))
    const utf8 = (text) => new TextEncoder().encode(text)
    ${setUp}
    const results = {}
    for (const [name, call] of Object.entries(${calls})) results[name] = yield* Effect.scoped(Effect.gen(function* () { ${use} }))
    console.log(JSON.stringify(results))`,
    ["--expose-gc", "--no-flush-bytecode", "--no-concurrent-array-buffer-sweeping", ...flags]
  )

const above = (limit, results) => Object.entries(results).filter(([, value]) => !(value <= limit))

test("a kept line, item or small result holds at most about 4 KiB", function* () {
  // One character beyond Latin-1 makes V8 store a whole string with two bytes for each character.
  const line = `${"x".repeat(146)}€\n`
  const path = yield* tempFolder({ log: line.repeat(40_000) })
  const heldForEach = yield* inChild(
    [],
    `const path = ${JSON.stringify(path("log"))}
     const text = () => IOUtils.decode(Files.stream(path))
     const drain = (stream, see) => Stream.runDrain(Stream.map(stream, see))
     const repeat = (open, read, see) => Effect.flatMap(open, (reader) => Effect.gen(function* () {
       for (let i = 0; i < 40_000; i++) see(yield* read(reader))
     }))`,
    `let [count, kept] = [0, []]
     yield* Effect.scoped(call((item) => void (++count % 40 === 0 && kept.push(item))))
     const [keptCount, before] = [kept.length, held()]
     kept.length = 0
     return (before - held()) / keptCount`,
    `{
      forEachLine: (see) => IOUtils.forEachLine(Files.stream(path), see),
      withEndings: (see) => IOUtils.forEachLine(Files.stream(path), see, { keepEndings: true }),
      truncated: (see) => IOUtils.forEachLine(Files.stream(path), see, { maxLineLength: 50, onLongLine: "truncate" }),
      located: (see) => drain(IOUtils.locatedLines(Files.stream(path)), see),
      reversed: (see) => drain(Files.linesReversed(path), see),
      followed: (see) => drain(Stream.take(Files.follow(path, { from: "start" }), 40_000), see),
      ofText: (see) => Text.forEachLine(text(), see),
      splitText: (see) => drain(Text.split(text(), "\\n"), see),
      bufferedText: (see) => drain(Text.buffer(text(), 148), see),
      splitBytes: (see) => drain(IOUtils.split(Files.stream(path), "\\n"), see),
      splitWith: (see) => drain(IOUtils.splitWith(Files.stream(path), (bytes) =>
        bytes.length < 150 ? undefined : { item: bytes.subarray(0, 150), length: 150 }), see),
      records: (see) => drain(IOUtils.records(Files.stream(path), 150, (view, at) => new Uint8Array(view.buffer, at, 150)), see),
      byteReaderLine: (see) => repeat(Files.reader(path), (reader) => reader.readLine(), see),
      textReaderLine: (see) => repeat(TextReader.fromStream(text()), (reader) => reader.readLine(), see),
      textReaderRead: (see) => repeat(TextReader.fromStream(text()), (reader) => reader.read(148), see)
    }`
  )
  expect(above(5200, heldForEach)).toEqual([])
})

testOnce("an item that follows a long one does not hold the long one's memory", function* () {
  const { size } = yield* inChild(
    [],
    "",
    "return Array.from(yield* Stream.runCollect(call))[1].buffer.byteLength",
    `{ size: IOUtils.splitWith(IOUtils.toInputStream("x".repeat(100_000) + "\\nshort\\n"), (bytes) => {
      const length = bytes.indexOf(10) + 1
      return length === 0 ? undefined : { item: bytes.subarray(0, length), length }
    }) }`
  )
  expect(size).toBeLessThan(5000)
})

testOnce("two hundred open line streams hold under 96 MiB of buffers, and give that memory back", function* () {
  const log = Buffer.alloc(12 * MiB, `${"x".repeat(999)}\n`)
  const path = yield* tempFolder({ log, "log.gz": gzipSync(log) })
  const { url } = yield* serve((_, response) => response.end(log.subarray(0, 4 * MiB)))
  const short = yield* serve((_, response) => response.end(log.subarray(0, 2_500_000)))
  // Two of these chunks do not fit in a buffer of 64 KiB.
  const chunked = yield* serve((_, response) => {
    for (let at = 0; at < 4 * MiB; at += 50_000) response.write(log.subarray(at, at + 50_000))
    response.end()
  })
  const buffers = yield* inChild(
    [],
    `const path = ${JSON.stringify(path("log"))}
     const largestRead = Effect.gen(function* () {
       let largest = 0
       const open = (...args) => Effect.map(disk.open(...args), (file) => ({
         ...file,
         read: (buffer, at) => ((largest = Math.max(largest, buffer.length)), file.read(buffer, at))
       }))
       yield* IOUtils.consume(makeFiles({ ...disk, open }).stream(path))
       return largest
     })`,
    `const alone = yield* largestRead
     const open = Effect.gen(function* () {
       for (let i = 0; i < 200; i++) {
         const pull = yield* Stream.toPull(call)
         for (let count = 0; count < 2000; ) count += Array.from(yield* pull).length
       }
       return (held(), process.memoryUsage().arrayBuffers)
     })
     const together = yield* Effect.scoped(open)
     return alone === 4 * MiB && (yield* largestRead) === alone ? together : null`,
    `{
      file: Files.lines(path),
      gunzipped: IOUtils.lineIterator(NodeIO.gunzip(Files.stream(path + ".gz"))),
      http: Http.lines(${JSON.stringify(url)}),
      httpFullyArrived: Http.lines(${JSON.stringify(short.url)}),
      httpChunked: Http.lines(${JSON.stringify(chunked.url)})
    }`
  )
  expect(Object.values(buffers)).not.toContain(null)
  expect(above(96 * MiB, buffers)).toEqual([])
})

test("writers that are closed, and readers that could not open, leave nothing in a scope that lives on", function* () {
  const { growth } = yield* inChild(
    [],
    `const piece = new Uint8Array(1000)
     const use = (writer) => Effect.andThen(writer.write(piece), writer.close)`,
    `let before
     for (let i = 0; i < 22_000; i++) {
       if (i === 2000) before = held()
       yield* call(i)
     }
     return held() - before`,
    `{ growth: (i) => Effect.gen(function* () {
      yield* Effect.flatMap(ByteWriter.fromSink(IOUtils.byteArraySink()), use)
      if (i % 4 === 0) yield* Effect.flatMap(ByteWriter.pipe(), ({ writer }) => use(writer))
      if (i % 4 === 1) yield* Effect.flip(Files.reader(""))
    }) }`
  )
  expect(growth).toBeLessThan(1_000_000)
})

describe.each([128, 256])("with a heap of %i MiB", (heapMiB) => {
  const smallHeap = [`--max-old-space-size=${heapMiB}`]

  testOnce("collecting too much fails with OutOfMemory and advice", function* () {
    const bomb = brotliCompressSync(Buffer.alloc(400 * MiB, "a"), { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } })
    const { url } = yield* serve((_, response) => response.setHeader("content-encoding", "br").end(bomb))
    const errors = yield* inChild(
      smallHeap,
      "const lines = (line) => endless(utf8((line + '\\n').repeat(65_536 / (line.length + 1))))",
      "return yield* Effect.map(Effect.flip(call), ({ reason, message }) => `${reason}: ${message}`)",
      `{
        toString: IOUtils.toString(lines("x".repeat(79))),
        wide: IOUtils.toString(lines("x".repeat(78) + "€")),
        readLines: IOUtils.readLines(lines("x".repeat(79))),
        wideLines: IOUtils.readLines(lines("x".repeat(999) + "€")),
        longLines: IOUtils.readLines(Stream.forever(Stream.concat(Stream.take(endless(utf8("€".repeat(65_536))), ${Math.floor(heapMiB * 1.9)}), Stream.succeed(utf8("\\n"))))),
        hugeLines: IOUtils.readLines(Stream.forever(Stream.concat(Stream.take(endless(utf8("x".repeat(65_536))), 960), Stream.succeed(utf8("\\n"))))),
        withBom: IOUtils.toString(Stream.concat(Stream.succeed(utf8("\\ufeff")), Stream.take(endless(utf8("x".repeat(MiB))), 42))),
        shortLines: IOUtils.readLines(lines("ab")),
        emptyLines: IOUtils.readLines(lines("")),
        stringSink: Stream.run(IOUtils.decode(lines("x".repeat(79))), Text.stringSink()),
        toCharArray: Text.toCharArray(IOUtils.decode(lines("x€"))),
        readString: Effect.flatMap(ByteReader.fromStream(lines("x".repeat(78) + "é")), (reader) => reader.readString(250 * MiB)),
        http: Http.toString(${JSON.stringify(url)})
      }`
    )
    for (const [name, error] of Object.entries(errors))
      expect(error, name).toMatch(RegExp(`^OutOfMemory: .*heap of ${heapMiB} MiB.*as a stream.*--max-old-space-size`))
  })

  testOnce("text under a quarter of the heap succeeds, at two bytes for each code unit", function* () {
    const count = 2 * heapMiB - 1
    const lengths = yield* inChild(
      smallHeap,
      "const repeated = (line, count) => Stream.take(endless(utf8(line.repeat(1024))), count)",
      "return (yield* call).length",
      `{
        ascii: IOUtils.toString(repeated("x".repeat(64), ${count})),
        wide: IOUtils.toString(repeated("€".repeat(64), ${count})),
        lines: IOUtils.readLines(repeated("€".repeat(48) + "\\n", ${count})),
        readLine: Effect.map(Effect.flatMap(ByteReader.fromStream(repeated("€".repeat(64), ${count})), (it) => it.readLine()), (it) => it.value),
        textLine: Effect.map(Effect.flatMap(TextReader.fromStream(IOUtils.decode(repeated("€".repeat(64), ${count}))), (it) => it.readLine()), (it) => it.value)
      }`
    )
    const length = count * 65_536
    expect(lengths).toEqual({ ascii: length, wide: length, lines: count * 1024, readLine: length, textLine: length })
  })
})

const peakOf = (call) =>
  Effect.map(
    inChild([], "", "return [(yield* Effect.flip(call))._tag, memoryGrowth()]", `{ result: ${call} }`),
    ({ result: [tag, growth] }) => (expect(tag).toBe("LimitExceededException"), growth)
  )

testOnce("endless input to toByteArray takes about maxBytes before it fails", function* () {
  const peak = yield* peakOf("IOUtils.toByteArray(endless(new Uint8Array(65_536)), { maxBytes: 300 * MiB })")
  expect(peak).toBeLessThan(360 * MiB)
})

testOnce(
  "an endless line takes the memory of forEachLine in readLine, plus a growing buffer of its bytes",
  function* () {
    const line = 'endless(utf8("x".repeat(65_536)))'
    const inForEachLine = yield* peakOf(`IOUtils.forEachLine(${line}, () => {})`)
    const inReadLine = yield* peakOf(`Effect.flatMap(ByteReader.fromStream(${line}), (reader) => reader.readLine())`)
    // A failed read consumes nothing, so the 64 MiB stay. Growing their buffer by doubling touches three times as much.
    expect(inReadLine).toBeLessThan(inForEachLine + 3.5 * 64 * MiB)
  }
)
