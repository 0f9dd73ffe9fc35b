import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import { makeTransport } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { collect, eventually, failuresOf, fork, hex, isSame, noise, randomInts, test, testOnce, utf8 } from "#test/run"
import { serve } from "#test/server"
import { adapters, openDescriptors, programArguments, start, tempFolder } from "#test/system"

const fresh = noise(200_000)
const old = utf8("old")
const initial = { "/in": fresh, "/out": old }
const contentOf = (disk) => {
  const bytes = disk.files()["/out"] ?? hex("")
  return isSame(bytes, old) ? "old" : isSame(bytes, fresh) ? "new" : "damaged"
}

const atomicWrites = {
  "Files.copy": (disk) => makeFiles(disk).copy("/in", "/out"),
  "Files.copy with progress": (disk) => makeFiles(disk).copy("/in", "/out", { onProgress: () => {} }),
  copyLarge: (disk) => IOUtils.copyLarge(makeFiles(disk).stream("/in"), makeFiles(disk).sink("/out", { atomic: true })),
  "Stream.run": (disk) => Stream.run(makeFiles(disk).stream("/in"), makeFiles(disk).sink("/out", { atomic: true })),
  "Files.writer": (disk) =>
    Closeable.scoped(Effect.flatMap(makeFiles(disk).writer("/out", { atomic: true }), (writer) => writer.write(fresh))),
  "Http.download": (disk, url) => makeHttp(makeTransport(), disk).download(url, "/out")
}

describe.each(Object.entries(atomicWrites))("%s", (_, write) => {
  const serving = serve((_request, response) => response.end(fresh))

  test("with a fault at any call: a typed error, nothing leaked, and the old or the new content", function* () {
    const { url } = yield* serving
    let call = 0
    for (; ; call++) {
      const disk = MemoryDisk.make(initial, { faults: [{ call }] })
      const failures = yield* failuresOf(write(disk, url))
      if (disk.calls.length <= call) break
      const isAfterRename = disk.calls.slice(0, call).some(({ operation }) => operation === "rename")
      expect(failures, disk.calls[call].operation).toMatchObject([{ error: { _tag: "IOException" } }])
      expect([disk.openHandles(), Object.keys(disk.files()).toSorted(), contentOf(disk)]).toEqual([
        [],
        ["/in", "/out"],
        isAfterRename ? "new" : "old"
      ])
    }
    expect(call).toBeGreaterThan(10)
  })

  test("with a power cut after any call: the old or the new content, and the new once it has returned", function* () {
    const seen = new Set()
    const afterCall = (_call, disk) =>
      [false, true].forEach((keepsNames) => seen.add(contentOf(disk.afterPowerCut({ keepsNames }))))
    const disk = MemoryDisk.make(initial, { afterCall })
    yield* write(disk, (yield* serving).url)
    expect([[...seen], contentOf(disk.afterPowerCut())]).toEqual([["old", "new"], "new"])
  })
})

test("sync: false is what makes a power cut lose data", function* () {
  const disk = MemoryDisk.make(initial)
  yield* makeFiles(disk).copy("/in", "/out", { sync: false })
  expect(disk.calls.map(({ operation }) => operation)).toEqual(expect.arrayContaining(["copy", "rename"]))
  expect([contentOf(disk), contentOf(disk.afterPowerCut({ keepsNames: true }))]).toEqual(["new", "damaged"])
})

test("a fault at any call of any other operation is a typed error that leaks nothing", function* () {
  const operations = [
    (Files) => IOUtils.copyLarge(Files.stream("/in", { offset: 1 }), Files.sink("/out", { sync: true, mode: 0o600 })),
    (Files) =>
      Effect.flatMap(Files.reader("/in"), (reader) =>
        Effect.andThen(reader.skip(100_000), IOUtils.consume(reader.rest))
      ),
    (Files) => Effect.flatMap(Files.open("/out", { create: true }), (file) => file.write(1, old)),
    (Files) => Effect.flatMap(Files.spool(Stream.succeed(fresh), { threshold: 1 }), IOUtils.consume),
    (Files) => collect(Files.linesReversed("/out")),
    (Files) => collect(Files.lines("/out", { start: 1 }))
  ]
  for (const operation of operations) {
    for (let call = 0; ; call++) {
      const disk = MemoryDisk.make(initial, { faults: [{ call }] })
      const failures = yield* failuresOf(Closeable.scoped(operation(makeFiles(disk))))
      expect([failures.length > 0, disk.openHandles()], `${operation} at ${call}`).toEqual([
        call < disk.calls.length,
        []
      ])
      expect(failures.filter(({ error }) => error?._tag !== "IOException")).toEqual([])
      if (disk.calls.length <= call) break
    }
  }
})

test("after a short write the rest is tried, and then there is NoSpace", function* () {
  const disk = MemoryDisk.make({}, { maxFileSize: 2 })
  expect(yield* Effect.flip(IOUtils.write(hex("01 02 03 04"), makeFiles(disk).sink("/out")))).toMatchObject({
    reason: "NoSpace",
    path: "/out"
  })
  expect([disk.files()["/out"], disk.calls.filter(({ operation }) => operation === "write").length]).toEqual([
    hex("01 02"),
    2
  ])
})

test("a failed close fails a write whose every byte went through", function* () {
  const disk = MemoryDisk.make({}, { faults: [{ call: 2 }] })
  expect(yield* Effect.flip(IOUtils.write("a", makeFiles(disk).sink("/out")))).toMatchObject({
    reason: "CloseFailed",
    operation: "close"
  })
})

test("system codes map to the same reason however they are wrapped", function* () {
  const reasons = {
    EACCES: "PermissionDenied",
    EROFS: "PermissionDenied",
    EDQUOT: "NoSpace",
    EMFILE: "TooManyOpenFiles",
    EPIPE: "Closed",
    EIO: "Unknown"
  }
  for (const [code, reason] of Object.entries(reasons)) {
    for (const cause of [
      { code },
      { reason: "Unknown", cause: { code } },
      { reason: { _tag: "Unknown" }, cause: { code } }
    ]) {
      expect(yield* Effect.flip(fromSystemError("read", "a", cause))).toMatchObject({ reason, cause })
    }
  }
})

describe.each(adapters)("on real files through $name", ({ Files, Http }) => {
  test("500 operations interrupted at random points leave no descriptor, socket or temporary file", function* () {
    const path = yield* tempFolder({ in: fresh, out: old, log: "line\n".repeat(30_000) })
    const { unfinished, url } = yield* serve((_request, response) => response.write(fresh))
    const operations = [
      Files.copy(path("in"), path("out"), { sync: false }),
      IOUtils.copyLarge(Files.stream(path("in")), Files.sink(path("out"), { atomic: true, sync: false })),
      Stream.run(Files.stream(path("in")), Files.sink(path("out"), { atomic: true, sync: false })),
      Effect.flatMap(Files.writer(path("out"), { atomic: true, sync: false }), (writer) => writer.write(fresh)),
      Effect.flatMap(Files.reader(path("in")), (reader) =>
        Effect.andThen(reader.skip(70_000), reader.readFully(100_000))
      ),
      Effect.flatMap(Files.open(path("in")), (file) =>
        Effect.all([file.read(0, 100_000), file.read(9, 100_000)], { concurrency: 2 })
      ),
      IOUtils.contentEquals(Files.stream(path("in")), Files.stream(path("in"))),
      Stream.runDrain(Files.linesReversed(path("log"))),
      Stream.runDrain(Files.follow(path("log"))),
      Http.download(url, path("out"))
    ]
    for (const [i, turns] of randomInts(120, 500).entries()) {
      const fiber = yield* fork(Effect.scoped(operations[i % operations.length]))
      yield* Effect.replicateEffect(
        Effect.promise(() => new Promise(setImmediate)),
        turns
      )
      yield* Fiber.interrupt(fiber)
      expect(yield* failuresOf(Fiber.join(fiber))).toEqual([])
      expect([openDescriptors(path()), fs.readdirSync(path())]).toEqual([[], ["in", "log", "out"]])
      expect(contentOf({ files: () => ({ "/out": fs.readFileSync(path("out")) }) })).not.toBe("damaged")
    }
    yield* eventually(() => unfinished.size === 0)
  })
})

testOnce("a process that is killed in an atomic write leaves the old or the new content, whole", function* () {
  const size = 3_000_000
  const path = yield* tempFolder({ file: Buffer.alloc(size) })
  const program = programArguments(`
    for (let version = 1; ; version++) {
      yield* IOUtils.write(new Uint8Array(${size}).fill(version), Files.sink(${JSON.stringify(path("file"))}, { atomic: true }))
      console.log(version)
    }
  `)
  for (const delay of randomInts(30, 8)) {
    const { child, ended, output } = yield* start(process.execPath, program)
    yield* eventually(() => output.stdout !== "" || child.exitCode !== null)
    yield* Effect.sleep(delay)
    child.kill("SIGKILL")
    const committed = Number((yield* ended).stdout.trim().split("\n").at(-1))
    const content = fs.readFileSync(path("file"))
    expect(committed).toBeGreaterThan(0)
    expect([committed, committed + 1]).toContain(content[0])
    expect(isSame(content, Buffer.alloc(size, content[0]))).toBe(true)
  }
})
