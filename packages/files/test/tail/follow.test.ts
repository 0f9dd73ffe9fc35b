import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { Check, MemoryDisk } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { testIf } from "#test/capabilities"
import { collect, eventually, fork, hex, onClock, test, utf8 } from "#test/run"
import { fileAdapters, openDescriptors, tempFolder } from "#test/system"
import { canBeUser, unprivileged } from "#test/user"

const inMemory = (content, options) => makeFiles(MemoryDisk.make({ "/file": content }, options))

test("polling a quiet file is no activity for a timeout", function* () {
  expect(yield* collect(Stream.timeout(inMemory("old\n").follow("/file", { pollInterval: 1 }), 30))).toEqual([])
})

test("a follower sees a truncation even when the file has outgrown its old size by the next poll", function* () {
  const Files = inMemory("a\n")
  const rewritten = Stream.tap(Files.follow("/file", { from: "start" }), (line) =>
    line === "a"
      ? Effect.flatMap(Files.open("/file", { write: true }), (file) => file.write(0, utf8("longer\n")))
      : Effect.void
  )
  expect(yield* collect(Stream.take(rewritten, 2))).toEqual(["a", "longer"])
})

test("an idle follower makes one stat a poll", function* () {
  const disk = MemoryDisk.make({ "/file": "a\n", "/file.1": "b\n" })
  yield* fork(Stream.runDrain(makeFiles(disk).follow("/file", { pollInterval: 1 })))
  yield* eventually(() => disk.calls.length > 90)
  expect(new Set(disk.calls.slice(-40).map(({ operation, path }) => `${operation} ${path}`))).toEqual(
    new Set(["stat /file"])
  )
})

test("an unterminated line can be a failure", function* () {
  const disk = MemoryDisk.make({ "/file": "a\nb" })
  const removing = Stream.tap(
    makeFiles(disk).follow("/file", { from: "start", pollInterval: 1, unterminated: "fail" }),
    () => disk.remove("/file")
  )
  expect(yield* Check.observeStream(removing)).toMatchObject({ value: ["a"], error: { _tag: "EOFException" } })
})

describe.each(fileAdapters)("following through $name", ({ Files }) => {
  /** Starts to follow. `polled` waits until the follower has looked at the file and found nothing new. */
  const following = Effect.fnUntraced(function* (path, options) {
    let sleeps = 0
    const lines = []
    const run = Stream.runForEach(Files.follow(path, options), (line) => Effect.sync(() => lines.push(line)))
    const fiber = yield* fork(
      onClock(run, () => Effect.promise(() => new Promise((resolve) => setTimeout(resolve, 1, sleeps++))))
    )
    const polled = Effect.flatMap(
      Effect.sync(() => sleeps),
      (before) => eventually(() => sleeps > before + 3)
    )
    yield* polled
    return {
      fiber,
      after: (change) =>
        Effect.andThen(
          Effect.sync(change),
          Effect.map(polled, () => lines.splice(0))
        )
    }
  })

  test("gives whole lines only, from the end", function* () {
    const log = (yield* tempFolder({ log: "old\nha" }))("log")
    const { after } = yield* following(log)
    expect(yield* after(() => fs.appendFileSync(log, hex("6C 66 C3")))).toEqual([])
    expect(yield* after(() => fs.appendFileSync(log, hex("A9 0D")))).toEqual(["halfé"])
    expect(yield* after(() => fs.appendFileSync(log, "\nnext\n"))).toEqual(["next"])
  })

  test("starts between the halves of a CRLF, in the file's own charset", function* () {
    const log = (yield* tempFolder({ log: hex("FF FE 61 00 0D 00") }))("log")
    const { after } = yield* following(log)
    expect(yield* after(() => fs.appendFileSync(log, hex("0A 00 62 00 0A 00")))).toEqual(["b"])
  })

  test("goes through truncation", function* () {
    const log = (yield* tempFolder({ log: "one\n" }))("log")
    const { after } = yield* following(log, { from: "start" })
    expect(yield* after(() => fs.appendFileSync(log, "cut o"))).toEqual(["one"])
    expect(yield* after(() => fs.writeFileSync(log, "a\n"))).toEqual(["cut o", "a"])
  })

  test("goes through rotation, and loses nothing that still goes to the old file", function* () {
    const path = yield* tempFolder({ log: "" })
    const { after, fiber } = yield* following(path("log"))
    expect(yield* after(() => fs.renameSync(path("log"), path("log.1")))).toEqual([])
    expect(yield* after(() => fs.writeFileSync(path("log"), ""))).toEqual([])
    const rotate = () => [fs.appendFileSync(path("log.1"), "late\n"), fs.appendFileSync(path("log"), "new\n")]
    expect(yield* after(rotate)).toEqual(["late", "new"])
    expect(openDescriptors(path("log.1"))).toEqual([])
    yield* Fiber.interrupt(fiber)
    expect(openDescriptors(path())).toEqual([])
  })

  test("reads past the NULs of a writer that keeps its offset, in a wide charset too", function* () {
    for (const encode of [utf8, (text) => Buffer.from(text, "utf16le").swap16()]) {
      const log = (yield* tempFolder({ log: "" }))("log")
      const fd = fs.openSync(log, "w")
      fs.writeSync(fd, encode("\ufeffone\n"))
      const { after } = yield* following(log)
      const rewrite = (text) => () => [fs.truncateSync(log), fs.writeSync(fd, encode(text))]
      expect(
        [yield* after(rewrite(`${"x".repeat(70_000)}\n`)), yield* after(rewrite("é\n"))].map(
          (lines) => lines.join().length
        )
      ).toEqual([70_000, 1])
      fs.closeSync(fd)
    }
  })

  test("gives the lines of each file when several rotations come between two polls", function* () {
    const path = yield* tempFolder({ log: "", "log.1": "ancient\n", "log.bak": "never\n" })
    const { after } = yield* following(path("log"))
    const rotate = (text) => {
      fs.appendFileSync(path("log"), text)
      for (const [from, to] of [
        ["log.3", "log.4"],
        ["log.2", "log.3"],
        ["log.1", "log.2"],
        ["log", "log.1"]
      ])
        if (fs.existsSync(path(from))) fs.renameSync(path(from), path(to))
    }
    expect(yield* after(() => ["a\n", "b\n", "c\n"].forEach(rotate))).toEqual(["a", "b", "c"])
  })

  if (canBeUser)
    testIf("has POSIX modes")(
      "waits for a new file that is unreadable for a moment, and for one that is missing",
      function* () {
        yield* unprivileged
        const path = yield* tempFolder()
        expect(yield* Effect.flip(collect(Files.follow(path("log"))))).toMatchObject({ reason: "NotFound" })
        const { after } = yield* following(path("log"), { waitForFile: true })
        expect(yield* after(() => fs.writeFileSync(path("log"), "a\n"))).toEqual(["a"])
        expect(
          yield* after(() => [
            fs.renameSync(path("log"), path("old")),
            fs.writeFileSync(path("log"), "b\n", { mode: 0 })
          ])
        ).toEqual([])
        expect(yield* after(() => fs.chmodSync(path("log"), 0o644))).toEqual(["b"])
      }
    )

  testIf("shows that an open file was deleted")("closes a deleted file once it is read", function* () {
    const path = yield* tempFolder({ log: "a\nb\nc\n" })
    const { after } = yield* following(path("log"), { last: 2, unterminated: "emit" })
    expect([
      yield* after(() => [fs.appendFileSync(path("log"), "d"), fs.rmSync(path("log"))]),
      openDescriptors(path())
    ]).toEqual([["b", "c", "d"], []])
    expect(yield* after(() => fs.writeFileSync(path("log"), "e\n"))).toEqual(["e"])
  })

  test("starts inside a character", function* () {
    const log = (yield* tempFolder({ log: hex("61 0A C3") }))("log")
    const { after } = yield* following(log)
    expect(yield* after(() => fs.appendFileSync(log, hex("A9 0A")))).toEqual(["é"])
  })

  test("delivers what precedes a bad byte, then fails", function* () {
    const log = (yield* tempFolder({ log: Buffer.concat([utf8("good\n"), hex("FF 0A")]) }))("log")
    expect(yield* Check.observeStream(Files.follow(log, { from: "start" }))).toMatchObject({
      value: ["good"],
      error: { position: 5, line: 2 }
    })
  })
})
