/** What only a real Windows build of Node can show. `windows.test.ts` has the same rules on a disk in memory. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import * as fs from "node:fs"
import { createServer } from "node:net"
import { pathToFileURL } from "node:url"
import { describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { collect, eventually, isSame, noise } from "#test/run"
import { fileAdapters, tempFolder, textOf } from "#test/system"

const test = testIf("has drives, sharing modes and Windows pipes")
const large = noise(400_000)

/** libuv's `UV_FS_O_EXLOCK` opens a file without sharing it. */
const lockFor = (path, millis) => {
  const descriptor = fs.openSync(path, 0x10_00_00_00)
  setTimeout(() => fs.closeSync(descriptor), millis)
}

let pipeCount = 0

const pipeServer = (onConnection) =>
  Effect.acquireRelease(
    Effect.promise(() => {
      const server = createServer((socket) => onConnection(socket.on("error", () => {})))
      return new Promise((resolve) =>
        server.listen(`\\\\.\\pipe\\ioutils-${process.pid}-${pipeCount++}`, () => resolve(server))
      )
    }),
    (server) => Effect.sync(() => server.close())
  )

describe.each(fileAdapters)("on Windows, through $name", ({ Files, name }) => {
  test("a copy onto another spelling of its source is SameFile", function* () {
    const path = yield* tempFolder({ file: large })
    for (const to of [
      path("FILE"),
      path("file").replaceAll("\\", "/"),
      `\\\\?\\${path("file")}`,
      pathToFileURL(path("File"))
    ])
      expect((yield* Effect.flip(Files.copy(path("file"), to))).reason).toBe("SameFile")
    expect(isSame(fs.readFileSync(path("file")), large)).toBe(true)
  })

  test("a follower waits for locked files, and finds rotated ones under C:name in another letter case", function* () {
    const path = yield* tempFolder({ "App.log": "a\n" })
    const before = process.cwd()
    yield* Effect.acquireRelease(
      Effect.sync(() => process.chdir(path())),
      () => Effect.sync(() => process.chdir(before))
    )
    const name = `${path().slice(0, 2)}app.log`
    const options = { from: "start", pollInterval: 10, onGap: Effect.fail }
    const [{ checkpoint }] = yield* collect(Stream.take(Files.tail(name, options), 1))
    fs.renameSync(path("App.log"), path("App.log.2"))
    for (const [file, line] of Object.entries({ "App.log.1": "b\n", "App.log": "c\n" })) {
      fs.writeFileSync(path(file), line)
      lockFor(path(file), file === "App.log" ? 300 : 600)
    }
    const lines = yield* collect(Stream.take(Files.tail(name, { ...options, after: checkpoint }), 2))
    expect(lines.map(({ text }) => text)).toEqual(["b", "c"])
    yield* IOUtils.write("new", Files.sink(name, { atomic: true, createParents: true }))
    expect(textOf(path("App.log"))).toBe("new")
  })

  test("an open file is not replaced, a forbidden name is refused, and each error says why", function* () {
    const path = yield* tempFolder({ file: large })
    const whileRead = Effect.andThen(
      Files.reader(path("file")),
      IOUtils.write("x", Files.sink(path("file"), { atomic: true }))
    )
    expect((yield* Effect.flip(Effect.scoped(whileRead))).message).toContain("it is in use")
    expect((yield* Effect.flip(IOUtils.write("x", Files.sink(path("what?.txt"))))).message).toContain("not allowed")
    expect(fs.readdirSync(path())).toEqual(["file"])
  })

  test("a large copy gets a new time, a read-only handle syncs, and a resource is found outside a package", function* () {
    const path = yield* tempFolder({ file: large, "a.txt": "found" })
    fs.utimesSync(path("file"), 1e9, 1e9)
    yield* Files.copy(path("file"), path("copy"))
    expect(fs.statSync(path("copy")).mtime.getFullYear()).toBeGreaterThan(2020)
    yield* (yield* Files.open(path("file"))).sync
    expect(yield* Files.resourceToString("/a.txt", pathToFileURL(path("main.js")))).toBe("found")
  })

  // `blockingDisk` would block the server, which runs on the same thread.
  if (name !== "blockingDisk")
    test("a named pipe is written and read, over one connection each", function* () {
      const received = []
      const sink = yield* pipeServer((socket) => {
        const index = received.push("") - 1
        socket.on("data", (chunk) => (received[index] += chunk))
      })
      for (const options of [{}, { append: true }]) yield* IOUtils.write("hello", Files.sink(sink.address(), options))
      yield* eventually(() => received[1]?.length === 5)
      const source = yield* pipeServer((socket) => socket.write("hi", () => setTimeout(() => socket.destroy(), 200)))
      expect([received, yield* IOUtils.toString(Files.stream(source.address()))]).toEqual([["hello", "hello"], "hi"])
    })
})
