/** Overlapping writes to one path act as if they ran in the order in which they started. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { eventually, fork, property, test, utf8 } from "#test/run"
import { fileAdapters, tempFolder, textOf } from "#test/system"

const together = (effects) => Effect.all(effects, { concurrency: "unbounded" })

/** Starts a write whose input gives `before`, waits for `finish` to be run, and then gives `after`. */
const paused = Effect.fnUntraced(function* (sink, before, after) {
  const [gate, isWaiting] = [yield* Deferred.make(), yield* Deferred.make()]
  const rest = Effect.andThen(Deferred.succeed(isWaiting, true), Effect.as(Deferred.await(gate), utf8(after)))
  const fiber = yield* fork(IOUtils.copy(Stream.concat(Stream.succeed(utf8(before)), Stream.fromEffect(rest)), sink))
  yield* Deferred.await(isWaiting)
  return { finish: Effect.andThen(Deferred.succeed(gate, true), Fiber.join(fiber)), abort: Fiber.interrupt(fiber) }
})

describe.each(fileAdapters)("through $name", ({ Files }) => {
  test("the later of two saves wins, whatever the file held and however the path is spelled", function* () {
    for (const old of [undefined, "", "old"]) {
      for (const atomic of [undefined, true, false]) {
        for (const first of ['{"n":1,"list":[1,2,3]}', "x".repeat(4_000_000)]) {
          const path = yield* tempFolder(old === undefined ? {} : { f: old })
          const save = (text, to) => IOUtils.write(text, Files.sink(to, { atomic, sync: false }))
          yield* together([save(first, path("f")), save('{"n":2}', `${path()}/./f`)])
          expect([textOf(path("f")).slice(0, 30), fs.readdirSync(path())]).toEqual(['{"n":2}', ["f"]])
        }
      }
    }
  })

  test("a write is overtaken only by one that publishes, and neither waits for the other's input", function* () {
    for (const before of ["", "first "]) {
      for (const name of ["old", "new", "a/b/new"]) {
        const f = (yield* tempFolder({ old: "old" }))(name)
        const sink = Files.sink(f, { createParents: true })
        const slow = yield* paused(sink, before, "slow")
        yield* IOUtils.write("quick", sink)
        expect([textOf(f), yield* slow.finish, textOf(f)]).toEqual(["quick", before.length + 4, "quick"])

        fs.rmSync(f)
        const [earlier, later] = [yield* paused(sink, before, "earlier"), yield* paused(sink, "later", "")]
        yield* earlier.finish
        yield* later.abort
        expect(textOf(f)).toBe(`${before}earlier`)
      }
    }
  })

  test("a retried writer publishes the attempt that succeeded", function* () {
    for (const name of ["old", "new"]) {
      const f = (yield* tempFolder({ old: "old" }))(name)
      let attempts = 0
      const attempt = Effect.gen(function* () {
        const writer = yield* Files.writer(f)
        yield* writer.writeLine(`attempt ${++attempts}`)
        if (attempts < 3) yield* Effect.fail("no")
      })
      yield* Effect.scoped(Effect.retry(attempt, { times: 2 }))
      expect(textOf(f)).toBe("attempt 3\n")
    }
  })

  test("an overtaken writer fails with SameFile, and closes quietly with its scope", function* () {
    for (const use of [(it) => it.writeUint8(1), (it) => it.flush, (it) => it.sync, (it) => it.close]) {
      for (const isLive of [false, true]) {
        const path = yield* tempFolder({ f: "old" })
        const session = Effect.gen(function* () {
          const writer = yield* Files.writer(path("f"))
          yield* Effect.andThen(writer.writeString("mine"), isLive ? writer.flush : Effect.void)
          yield* IOUtils.write("later", Files.sink(path("f")))
          return yield* Effect.flip(use(writer))
        })
        expect([yield* Closeable.scoped(session), textOf(path("f")), fs.readdirSync(path())]).toMatchObject([
          { reason: "SameFile" },
          "later",
          ["f"]
        ])
      }
    }
  })

  test("files of one name in different folders do not affect each other", function* () {
    const path = yield* tempFolder()
    const sinkOf = (folder) => Files.sink(path(`${folder}/index`), { createParents: true })
    const slow = yield* paused(sinkOf("slow"), "a", "b")
    yield* fork(Stream.run(Stream.concat(Stream.succeed(utf8("live")), Stream.never), sinkOf("live")))
    yield* eventually(() => fs.existsSync(path("live/index")) && textOf(path("live/index")) === "live")
    const folders = Array.from({ length: 50 }, (_, index) => `${index}`)
    yield* together([...folders.map((folder) => IOUtils.write(folder, sinkOf(folder))), slow.finish])
    expect([...folders, "slow"].map((folder) => textOf(path(`${folder}/index`)))).toEqual([...folders, "ab"])
  })
})

test("the same path on two disks is two files, and a symbolic link is the file that it points to", function* () {
  const disks = [MemoryDisk.make({ "/f": "old" }), MemoryDisk.make({ "/f": "old" })]
  disks[0].symlink("f", "/link")
  const [one, other] = disks.map(makeFiles)
  const slow = [yield* paused(other.sink("/f"), "slo", "w"), yield* paused(one.sink("/link"), "slo", "w")]
  yield* IOUtils.write("quick", one.sink("/f"))
  for (const { finish } of slow) yield* finish
  expect(disks.map((disk) => disk.files())).toEqual([{ "/f": utf8("quick") }, { "/f": utf8("slow") }])
})

const overlapping = fc.record({
  call: fc.constantFrom("copy", "writer", "tee"),
  atomic: fc.constantFrom(undefined, undefined, true),
  delays: fc.array(fc.nat(6), { minLength: 1, maxLength: 3 }),
  fate: fc.constantFrom("succeeds", "succeeds", "fails", "is interrupted")
})

const turns = (count) =>
  Effect.replicateEffect(
    Effect.promise(() => new Promise(setImmediate)),
    count
  )

property(
  "under any mix of writes, reads, failures and interruptions, a file holds one whole version, and ends with the last",
  [fc.array(overlapping, { minLength: 1, maxLength: 5 }), fc.boolean(), fc.array(fc.nat(2), { minLength: 9 })],
  function* (writes, isLinked, pauses) {
    const disk = MemoryDisk.make({ "/f": "old" }, { maxTransfer: 4 })
    if (isLinked) yield* disk.link("/f", "/link")
    let callCount = 0
    const slowly = (call) =>
      Effect.uninterruptible(
        Effect.flatMap(
          Effect.sync(() => pauses[callCount++ % pauses.length]),
          (count) => Effect.andThen(turns(count), call)
        )
      )
    const Files = makeFiles({
      ...disk,
      stat: (path) => slowly(disk.stat(path)),
      rename: (from, to) => slowly(disk.rename(from, to)),
      open: (...args) =>
        Effect.map(slowly(disk.open(...args)), (file) => ({ ...file, write: (...rest) => slowly(file.write(...rest)) }))
    })
    const partsOf = (index) => writes[index].delays.map((_, part) => `<${index}.${part}>`)
    const perform = ({ atomic, call, delays, fate }, index) => {
      const parts = Stream.mapEffect(Stream.fromIterable(partsOf(index).entries()), ([part, text]) =>
        Effect.as(turns(delays[part]), utf8(text))
      )
      const ending = {
        succeeds: Stream.empty,
        fails: Stream.fail("no"),
        "is interrupted": Stream.fromEffect(Effect.interrupt)
      }
      const [input, sink] = [Stream.concat(parts, ending[fate]), Files.sink("/f", { atomic })]
      if (call === "copy") return IOUtils.copy(input, sink)
      if (call === "tee") return IOUtils.consume(IOUtils.tee(input, sink))
      return Closeable.scoped(
        Effect.flatMap(Files.writer("/f", { atomic }), (writer) => Stream.runForEach(input, writer.write))
      )
    }
    const fibers = yield* Effect.forEach(writes, (write, index) =>
      Effect.tap(fork(perform(write, index)), () => turns(1))
    )
    const read = Effect.andThen(turns(2), IOUtils.toString(Files.stream("/f")))
    const seen = yield* Effect.replicateEffect(read, 10)
    const exits = yield* Effect.forEach(fibers, Fiber.await)
    const versions = [
      "old",
      ...writes.flatMap(({ fate }, index) => (fate === "succeeds" ? [partsOf(index).join("")] : []))
    ]
    expect(seen.filter((text) => !versions.includes(text))).toEqual([])
    const last = exits.findLastIndex(Exit.isSuccess)
    expect(yield* read).toBe(last === -1 ? "old" : partsOf(last).join(""))
    if (!isLinked) expect(last).toBe(writes.findLastIndex(({ fate }) => fate === "succeeds"))
    expect([Object.keys(disk.files()).filter((name) => name.endsWith(".tmp")), disk.openHandles()]).toEqual([[], []])
  },
  150
)
