/** The option `overwrite: false`. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import { makeTransport } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { system } from "#test/capabilities"
import { refusing } from "#test/refusing"
import { failuresOf, test, testOnce, utf8 } from "#test/run"
import { serve } from "#test/server"
import { evaluate, fileAdapters, tempFolder, textOf } from "#test/system"
import { windowsDisk } from "#test/windows"

const fresh = { overwrite: false }
const outcomeOf = (write) => Effect.match(write, { onSuccess: () => "written", onFailure: ({ reason }) => reason })

/** Every call that can write "new" to `to`. */
const waysOn = Effect.fnUntraced(function* (disk, source) {
  const { url } = yield* serve((_, response) => response.setHeader("etag", '"1"').end("new"))
  const [Files, Http] = [makeFiles(disk), makeHttp(makeTransport(), disk)]
  return [
    ...[undefined, true, false].flatMap((atomic) => [
      (to) => IOUtils.write("new", Files.sink(to, { ...fresh, atomic })),
      (to) => Closeable.scoped(Effect.flatMap(Files.writer(to, { ...fresh, atomic }), (it) => it.writeString("new"))),
      (to) => Files.copy(source, to, { ...fresh, atomic })
    ]),
    ...[false, true].map((resume) => (to) => Http.download(url, to, { ...fresh, resume }))
  ]
})

describe.each(fileAdapters)("through $name", ({ disk, Files }) => {
  for (const hasLinks of [true, false]) {
    test(`${hasLinks ? "with" : "without"} hard links, one of several writes creates the file, and none changes it`, function* () {
      const real = Effect.isEffect(disk) ? yield* disk : disk
      const source = (yield* tempFolder({ source: "new" }))("source")
      for (const write of yield* waysOn(hasLinks ? real : refusing(real, "link", () => "EPERM"), source)) {
        const path = yield* tempFolder({ empty: "", old: "old" })
        if (system("has symbolic links")) fs.symlinkSync("nowhere", path("dangling"))
        const names = fs.readdirSync(path())
        for (const name of names) expect(yield* outcomeOf(write(path(name)))).toBe("AlreadyExists")
        const outcomes = yield* Effect.forEach([1, 2, 3], () => outcomeOf(write(path("race"))), { concurrency: 3 })
        expect(outcomes.toSorted(), `${write}`).toEqual(["AlreadyExists", "AlreadyExists", "written"])
        expect(["empty", "old", "race"].map((name) => textOf(path(name)))).toEqual(["", "old", "new"])
        expect([fs.readdirSync(path()), fs.statSync(path("race")).nlink]).toEqual([[...names, "race"], 1])
      }
    })
  }

  test("a file that appears during the write is left alone", function* () {
    const f = (yield* tempFolder())("f")
    const appear = Stream.drain(Stream.fromEffect(Effect.sync(() => fs.writeFileSync(f, "theirs"))))
    const write = IOUtils.copy(
      Stream.concat(Stream.succeed(utf8("new")), appear),
      Files.sink(f, { ...fresh, atomic: true })
    )
    expect([yield* outcomeOf(write), textOf(f)]).toEqual(["AlreadyExists", "theirs"])
  })

  test("an overtaken write fails, and does not remove the file that replaced its own", function* () {
    const f = (yield* tempFolder())("f")
    const session = Effect.andThen(Files.writer(f, fresh), IOUtils.write("later", Files.sink(f)))
    expect([yield* outcomeOf(Closeable.scoped(session)), textOf(f)]).toEqual(["AlreadyExists", "later"])
  })

  test("a failed writer removes its file, unless it has flushed", function* () {
    for (const flushes of [false, true]) {
      const f = (yield* tempFolder())("f")
      const session = Effect.flatMap(Files.writer(f, fresh), (writer) =>
        Effect.all([writer.writeString("record"), flushes ? writer.flush : Effect.void, Effect.fail("no")])
      )
      yield* Effect.flip(Effect.scoped(session))
      expect(fs.existsSync(f)).toBe(flushes)
    }
  })
})

test("an overtaken write does not remove the content that a later one copied into its file", function* () {
  const disk = windowsDisk()
  const Files = makeFiles(disk)
  const session = Effect.andThen(Files.writer("/f", fresh), IOUtils.write("later", Files.sink("/f")))
  expect(yield* outcomeOf(Closeable.scoped(session))).toBe("AlreadyExists")
  expect(disk.files()).toEqual({ "/f": utf8("later") })
})

test("with a fault at any call, the file is whole or absent", function* () {
  for (const atomic of [undefined, true]) {
    for (let call = 0; ; call++) {
      const disk = MemoryDisk.make({}, { faults: [{ call }], maxTransfer: 1 })
      const Files = makeFiles(refusing(disk, "link", () => "ENOTSUP"))
      yield* failuresOf(IOUtils.write("new", Files.sink("/f", { ...fresh, atomic })))
      expect([undefined, utf8("new")]).toContainEqual(disk.files()["/f"])
      if (disk.calls.length <= call) break
    }
  }
})

testOnce("of several processes that race to create a file, one succeeds", function* () {
  const path = yield* tempFolder()
  const racer = (id) =>
    evaluate(`
      const won = []
      for (let i = 0; i < 150; i++) {
        const write = IOUtils.write("${id}", Files.sink(${JSON.stringify(path("f"))} + i, { overwrite: false, atomic: i % 2 === 0 }))
        if (yield* Effect.isSuccess(write)) won.push(i)
      }
      console.log(JSON.stringify(won))`)
  const wins = yield* Effect.forEach([0, 1, 2], racer, { concurrency: 3 })
  expect([wins.flat().length, fs.readdirSync(path()).length]).toEqual([150, 150])
  for (const [id, won] of wins.entries()) for (const i of won) expect(textOf(path(`f${i}`))).toBe(`${id}`)
})
