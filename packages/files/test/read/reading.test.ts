import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Check, MemoryDisk } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { pathToFileURL } from "node:url"
import { describe, expect } from "vitest"
import { system, testIf } from "#test/capabilities"
import { collect, effort, hex, isSame, noise, test, testOnce, traced, utf8, fileSpan } from "#test/run"
import { fileAdapters, evaluate, openDescriptors, start, tempFolder } from "#test/system"

const GiB = 2 ** 30
const large = noise(5_000_003)

const sparse = (path) => {
  const fd = fs.openSync(path, "w")
  fs.writeSync(fd, "mark", 4 * GiB)
  fs.ftruncateSync(fd, 5 * GiB)
  fs.closeSync(fd)
  return path
}

describe.each(fileAdapters)("reading through $name", ({ disk, Files, name }) => {
  test("the adapter conforms", function* () {
    yield* Check.diskConforms(Effect.isEffect(disk) ? yield* disk : disk, effort(100))
  })

  test("a file of many buffers is the same through every path, and chunks that were handed out stay intact", function* () {
    const changed = large.with(4_000_000, large[4_000_000] ^ 1)
    const path = yield* tempFolder({ large, changed })
    const stream = Files.stream(path("large"))
    expect(isSame(yield* IOUtils.toByteArray(stream), large)).toBe(true)
    expect(isSame(Buffer.concat(yield* collect(stream)), large)).toBe(true)
    const kept = []
    const keep = Sink.forEach((chunk) => Effect.sync(() => kept.push(chunk)))
    expect(yield* IOUtils.copyLarge(IOUtils.tee(stream, keep), Files.sink(path("copy")))).toBe(large.length)
    expect(isSame(Buffer.concat(kept), large)).toBe(true)
    expect(yield* IOUtils.copyLarge(stream, Files.sink(path("copy")), { offset: 70_001, length: 3_000_000 })).toBe(
      3_000_000
    )
    expect(isSame(fs.readFileSync(path("copy")), large.subarray(70_001, 3_070_001))).toBe(true)
    expect(yield* IOUtils.mismatch(stream, Files.stream(path("changed")))).toEqual(Option.some(4_000_000))
  })

  test("a missing file, a folder and a bad path each say what is wrong, and leave nothing open", function* () {
    const path = yield* tempFolder({ file: "" })
    const cases = { NotFound: path("missing"), IsDirectory: path() }
    if (system("tells a file from a missing folder in a path")) cases.NotDirectory = path("file/below")
    for (const [reason, target] of Object.entries(cases)) {
      const calls = [
        IOUtils.consume(Files.stream(target)),
        Files.reader(target),
        Files.open(target),
        collect(Files.linesReversed(target)),
        collect(Files.follow(target))
      ]
      for (const call of calls)
        expect(yield* Effect.flip(call)).toMatchObject({
          reason,
          path: target,
          message: expect.stringContaining(target)
        })
    }
    for (const bad of [
      "",
      "a\0b",
      undefined,
      new URL("https://user:secret@example.org/"),
      // On Windows, that is the name of a share, which would be contacted.
      ...(system("has drives, sharing modes and Windows pipes") ? [] : ["file://host/share"]),
      "file:///a%2Fb"
    ]) {
      const error = yield* Effect.flip(IOUtils.consume(Files.stream(bad)))
      expect(error).toMatchObject({ reason: "BadArgument", message: expect.not.stringContaining("secret") })
    }
    expect(openDescriptors(path())).toEqual([])
  })

  test("errors about the content name the file", function* () {
    const path = yield* tempFolder({ "data.csv": hex("61 0A E9") })
    const stream = Files.stream(path("data.csv"))
    const calls = [
      IOUtils.readFully(stream, 9),
      IOUtils.readLines(stream),
      IOUtils.toByteArray(stream, { maxBytes: 1 }),
      IOUtils.readLines(stream, { maxLineLength: 0 }),
      collect(IOUtils.records(stream, 2, () => 0)),
      Effect.flatMap(Files.reader(path("data.csv")), (reader) => reader.readUint32BE)
    ]
    for (const call of calls)
      expect(yield* Effect.flip(call)).toMatchObject({
        path: path("data.csv"),
        message: expect.stringContaining(path("data.csv"))
      })
  })

  test("seeking past the end skips what there is", function* () {
    const path = yield* tempFolder({ three: "abc" })
    expect(yield* (yield* Files.reader(path("three"))).skip(5)).toBe(3)
    expect(yield* (yield* Files.reader(path("three"))).skip(GiB)).toBe(3)
    expect(yield* Effect.flip(collect(IOUtils.skipFully(Files.stream(path("three")), 5)))).toMatchObject({
      expected: 5,
      actual: 3
    })
    expect(yield* IOUtils.toString(Files.stream(pathToFileURL(path("three")), { offset: 1n, length: 1 }))).toBe("b")
    expect(yield* IOUtils.toString(Files.stream(path("three"), { offset: 5 }))).toBe("")
  })

  test("skipping 4 GiB reads none of them", function* () {
    const path = sparse((yield* tempFolder())("sparse"))
    const real = Effect.isEffect(disk) ? yield* disk : disk
    const offsets = []
    const spy = (file) => ({
      ...file,
      read: (buffer, position) => (offsets.push(position), file.read(buffer, position))
    })
    const Spied = makeFiles({ ...real, open: (...args) => Effect.map(real.open(...args), spy) })
    expect(yield* IOUtils.readFully(IOUtils.skipFully(Spied.stream(path), 4 * GiB), 4)).toEqual(utf8("mark"))
    const reader = yield* Spied.reader(path)
    yield* reader.skipFully(4 * GiB)
    expect([yield* reader.readString(4), yield* reader.position]).toEqual(["mark", 4 * GiB + 4])
    expect(Math.min(...offsets)).toBe(4 * GiB)
    expect(yield* reader.skip(2 * GiB)).toBe(GiB - 4)
    expect(yield* Effect.flip(IOUtils.toByteArray(Spied.stream(path)))).toMatchObject({
      option: "maxBytes",
      limit: 2 * GiB - 1
    })
    expect(offsets.length).toBeLessThan(20)
  })

  test("a reader may skip while a read-ahead is under way", function* () {
    const reader = yield* Files.reader((yield* tempFolder({ large }))("large"))
    for (let at = 0; at < large.length - 10; at += 700_010) {
      expect(yield* reader.readFully(10)).toEqual(large.slice(at, at + 10))
      yield* reader.skip(700_000)
    }
    expect(yield* reader.position).toBe(large.length)
  })

  test("a file that grows or shrinks is read until a read gives nothing", function* () {
    const path = yield* tempFolder({ grows: "ab", shrinks: large })
    const growing = yield* Files.reader(path("grows"))
    const shrinking = yield* Files.reader(path("shrinks"))
    fs.appendFileSync(path("grows"), "cd")
    fs.truncateSync(path("shrinks"), 100_000)
    expect(yield* IOUtils.toString(growing.rest)).toBe("abcd")
    expect(yield* shrinking.skip(large.length)).toBe(100_000)
  })

  testIf("has /proc")("a file that reports size 0 is read, skipped and copied whole", function* () {
    const version = fs.readFileSync("/proc/version", "utf8")
    expect(yield* IOUtils.toString(IOUtils.skipFully(Files.stream("/proc/version"), 3))).toBe(version.slice(3))
    expect(yield* collect(Files.linesReversed("/proc/version"))).toEqual([version.trimEnd()])
    expect(yield* Files.copy("/proc/version", (yield* tempFolder())("copy"))).toBe(version.length)
  })

  testIf("has FIFOs")(
    name === "platform" ? "a named pipe cannot be read, and the error says why" : "a named pipe is read",
    function* () {
      const fifo = (yield* tempFolder())("fifo")
      yield* (yield* start("mkfifo", [fifo])).ended
      expect(yield* Effect.flip(collect(Files.linesReversed(fifo)))).toMatchObject({ reason: "NotSeekable" })
      yield* start("sh", ["-c", 'sleep 0.05; printf "> hi" > "$0"', fifo])
      const read = IOUtils.toString(Files.stream(fifo, { offset: 2 }))
      if (name !== "platform") expect(yield* read).toBe("hi")
      else
        expect(yield* Effect.flip(read)).toMatchObject({
          reason: "NotSeekable",
          message: expect.stringContaining("effect-ioutils/node")
        })
      expect(openDescriptors(fifo)).toEqual([])
    }
  )

  test("resources are found beside a module", function* () {
    const file = system("allows any character in a name") ? "100% #1?.txt" : "100% #1.txt"
    const path = yield* tempFolder({ [file]: "héllo" })
    const base = pathToFileURL(path("module.js")).href
    expect(yield* Files.resourceToURL(file, base)).toEqual(pathToFileURL(path(file)))
    expect(yield* Files.resourceToString(`./${file}`, base)).toBe("héllo")
    expect(yield* Files.resourceToByteArray(file, base)).toEqual(utf8("héllo"))
    expect(yield* Effect.flip(Files.resourceToURL("other", base))).toMatchObject({ reason: "NotFound" })
    expect(yield* Effect.flip(Files.resourceToString("a", "not a URL"))).toMatchObject({ reason: "BadArgument" })
  })

  test("each operation opens one span, with its byte count", function* () {
    const path = yield* tempFolder({ a: "one\ntwo\n", large })
    const { spans } = yield* traced(
      Effect.all([
        IOUtils.copy(Files.stream(path("a")), Files.sink(path("b"))),
        Files.copy(path("large"), path("c")),
        collect(Files.lines(path("a")))
      ])
    )
    expect(spans.map(fileSpan)).toEqual([
      ["Files.sink", path("b"), 8, "Ended"],
      ["Files.stream", path("a"), 8, "Ended"],
      ["Files.copy", path("large"), large.length, "Ended"],
      ["Files.lines", path("a"), 8, "Ended"]
    ])
  })
})

testOnce("5 GiB go through copyLarge with the exact count, in under 64 MiB", function* () {
  const path = sparse((yield* tempFolder())("sparse"))
  const { count, growth } = yield* evaluate(`
    const count = yield* IOUtils.copyLarge(Files.stream(${JSON.stringify(path)}), Files.sink("/dev/null"))
    console.log(JSON.stringify({ count, growth: memoryGrowth() }))
  `)
  expect(count).toBe(5 * GiB)
  expect(growth).toBeLessThan(64 * 2 ** 20)
})

test("an interrupted read is waited for before its file closes", function* () {
  const disk = MemoryDisk.make({ "/large": large })
  const events = []
  const slow = (file) => ({
    ...file,
    read: (buffer, position) =>
      Effect.uninterruptible(
        Effect.tap(Effect.delay(file.read(buffer, position), 10), () => Effect.sync(() => events.push("read")))
      ),
    close: Effect.tap(file.close, () => Effect.sync(() => events.push("close")))
  })
  yield* Stream.runHead(
    makeFiles({ ...disk, open: (...args) => Effect.map(disk.open(...args), slow) }).stream("/large")
  )
  expect(events).toEqual(["read", "read", "close"])
})
