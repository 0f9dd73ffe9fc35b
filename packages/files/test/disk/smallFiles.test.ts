import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { blockingDisk } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { execFileSync } from "node:child_process"
import { closeSync, existsSync, openSync, writeSync } from "node:fs"
import { describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { eventually, failuresOf, fileSpan, fork, hex, isSame, noise, test, traced, utf8 } from "#test/run"
import { fileAdapters, openDescriptors, tempFolder, textOf } from "#test/system"

const operationsOf = (disk) => disk.calls.map(({ operation }) => operation)

const calls = {
  toString: (Files) => IOUtils.toString(Files.stream("/a")),
  toByteArray: (Files) => IOUtils.toByteArray(Files.stream("/a")),
  write: (Files) => IOUtils.write("other", Files.sink("/a"))
}

test("a small file is read in four calls, created in three, and replaced in nine", function* () {
  const [reading, creating, replacing] = [{ "/a": "text" }, {}, { "/a": "text" }].map((files) => MemoryDisk.make(files))
  expect(yield* calls.toString(makeFiles(reading))).toBe("text")
  yield* calls.write(makeFiles(creating))
  yield* calls.write(makeFiles(replacing))
  expect([reading, creating, replacing].map((disk) => operationsOf(disk).join(" "))).toEqual([
    "open stat read close",
    "open write close",
    "open stat readlink open stat write chmod close rename"
  ])
})

describe.each(Object.entries(calls))("%s of a small file", (name, call) => {
  test("fails with a fault at any call, and leaves nothing open", function* () {
    for (const index of [0, 1, 2, 3, ...(name === "write" ? [4] : [])]) {
      const disk = MemoryDisk.make({ "/a": "text" }, { faults: [{ call: index }] })
      expect(yield* failuresOf(call(makeFiles(disk)))).toMatchObject([{ error: { _tag: "IOException", path: "/a" } }])
      expect(disk.openHandles()).toEqual([])
    }
  })

  test("keeps a failed close behind the first failure", function* () {
    const faults = [{ call: name === "write" ? "write" : "read" }, { call: "close" }]
    const failures = yield* failuresOf(call(makeFiles(MemoryDisk.make({ "/a": "text" }, { faults }))))
    expect(failures.map(({ error }) => error.operation)).toEqual([faults[0].call, "close"])
  })

  test("can be interrupted while the disk hangs, and then closes once", function* () {
    const disk = MemoryDisk.make({ "/a": "text" })
    let hangs = false
    const hang = () =>
      Effect.andThen(
        Effect.sync(() => (hangs = true)),
        Effect.never
      )
    const open = (...args) => Effect.map(disk.open(...args), (file) => ({ ...file, read: hang, write: hang }))
    const fiber = yield* fork(call(makeFiles({ ...disk, open })))
    yield* eventually(() => hangs)
    yield* Fiber.interrupt(fiber)
    expect([disk.openHandles(), operationsOf(disk).filter((each) => each === "close").length]).toEqual([[], 1])
    yield* calls.write(makeFiles(disk))
  })

  test("has one span with its byte count, each time that it is run", function* () {
    const effect = call(makeFiles(MemoryDisk.make({ "/a": "texts" })))
    const { spans } = yield* traced(Effect.all([effect, effect]))
    const expected = [name === "write" ? "Files.sink" : "Files.stream", "/a", 5, "Ended"]
    expect(spans.map(fileSpan)).toEqual([expected, expected])
  })
})

test("a size that lies, or a short read, loses nothing and passes no limit", function* () {
  const sizes = [0, 1, 9, 11, 4096].map((size) => ({ reportedSize: () => size }))
  for (const options of [...sizes, { maxTransfer: 3 }, { maxTransfer: 3, reportedSize: () => 3 }, {}]) {
    const stream = makeFiles(MemoryDisk.make({ "/a": "0123456789" }, options)).stream("/a")
    expect(yield* IOUtils.toString(stream, { maxBytes: 10 })).toBe("0123456789")
    expect(yield* IOUtils.toByteArray(stream)).toEqual(utf8("0123456789"))
    for (const option of ["maxBytes", "maxLength"])
      expect(yield* Effect.flip(IOUtils.toString(stream, { [option]: 9 }))).toMatchObject({ option, limit: 9 })
  }
})

test("a disk made from one of ours is not trusted to fill its reads", function* () {
  const path = yield* tempFolder({ a: "0123456789" })
  const narrowed = (file) => ({
    ...file,
    stat: Effect.map(file.stat, (info) => ({ ...info, size: 3 })),
    read: (buffer, position) => file.read(buffer.subarray(0, 3), position)
  })
  const Files = makeFiles({ ...blockingDisk, open: (...args) => Effect.map(blockingDisk.open(...args), narrowed) })
  expect(yield* IOUtils.toString(Files.stream(path("a")))).toBe("0123456789")
})

describe.each(fileAdapters)("small files through $name", ({ Files }) => {
  test("each result has its own memory, however many are read at once", function* () {
    const contents = Array.from({ length: 60 }, (_, i) => noise(i < 3 ? 65_534 + i : 200 - i, i + 1))
    const path = yield* tempFolder({ ...contents })
    const read = (_, i) => IOUtils.toByteArray(Files.stream(path(String(i))))
    const results = yield* Effect.forEach(contents, read, { concurrency: 20 })
    expect(results.map((each) => Buffer.from(each).toString("hex"))).toEqual(
      contents.map((each) => Buffer.from(each).toString("hex"))
    )
    expect(results.map(({ buffer }) => buffer.byteLength)).toEqual(contents.map(({ length }) => length))
    expect(openDescriptors(path())).toEqual([])
  })

  test("a write makes parents if asked, stops at a bad character, and spares a file that is being read", function* () {
    const path = yield* tempFolder({ a: "old" })
    yield* IOUtils.write(hex(""), Files.sink(path("x/y/empty"), { createParents: true }))
    expect(textOf(path("x/y/empty"))).toBe("")
    for (const atomic of [false, true]) {
      const error = yield* Effect.flip(
        IOUtils.write("a", Files.sink(`${path("folder")}/`, { atomic, createParents: true }))
      )
      expect([error.reason, existsSync(path("folder"))]).toEqual(["IsDirectory", false])
    }
    const whileReading = Effect.andThen(
      Files.reader(path("a")),
      IOUtils.write("new", Files.sink(path("a"), { atomic: false }))
    )
    expect([(yield* Effect.flip(Closeable.scoped(whileReading))).reason, textOf(path("a"))]).toEqual([
      "SameFile",
      "old"
    ])
    const error = yield* Effect.flip(
      IOUtils.write("ab€", Files.sink(path("a"), { atomic: false }), { charset: "latin1" })
    )
    expect([error.position, textOf(path("a"))]).toEqual([2, "ab"])
  })
})

test("blockingDisk lets timers run, and can be interrupted, in a job without end", function* () {
  const Files = makeFiles(blockingDisk)
  const path = yield* tempFolder({ a: "text" })
  for (const job of [
    Effect.forever(IOUtils.toString(Files.stream(path("a")))),
    Stream.runDrain(Files.stream("/dev/zero"))
  ]) {
    expect((yield* Effect.timeoutOption(job, 30))._tag).toBe("None")
    expect(openDescriptors(path())).toEqual([])
  }
})

describe.each(fileAdapters)("through $name", ({ Files }) => {
  test("files around the size of the first read are read whole", function* () {
    for (const size of [0, 1, 16_383, 16_384, 16_385, 70_000, 2 ** 20 + 1]) {
      const path = yield* tempFolder({ file: noise(size) })
      expect(isSame(yield* IOUtils.toByteArray(Files.stream(path("file"))), noise(size)), `${size} bytes`).toBe(true)
    }
  })
})

// Effect 3's `FileSystem` cannot read a named pipe.
describe.each(fileAdapters.filter(({ name }) => name !== "platform"))("through $name", ({ Files }) => {
  testIf("has FIFOs", "has /proc")("a named pipe that already holds data loses none of it", function* () {
    for (const size of [5, 40_000]) {
      const path = yield* tempFolder()
      execFileSync("mkfifo", [path("pipe")])
      const writer = openSync(path("pipe"), "r+")
      writeSync(writer, noise(size))
      const reading = yield* fork(IOUtils.toByteArray(Files.stream(path("pipe"))))
      yield* eventually(() => openDescriptors(path("pipe")).length > 1)
      closeSync(writer)
      expect(isSame(yield* Fiber.join(reading), noise(size))).toBe(true)
    }
  })
})
