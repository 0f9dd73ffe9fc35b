import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { Closeable, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Faulty } from "effect-ioutils/testing"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { system, testIf } from "#test/capabilities"
import { chunks, eventually, fork, hex, isSame, noise, test, utf8 } from "#test/run"
import { fileAdapters, openDescriptors, start, tempFolder, textOf } from "#test/system"

const large = noise(300_000)
const atomic = { atomic: true }
const modeOf = (path) => fs.statSync(path).mode & 0o7777
const broken = Faulty.stream([utf8("partial data")], { failAt: 7 }).stream

describe.each(fileAdapters)("writing through $name", ({ disk, Files }) => {
  test("a Sink replaces, appends, takes empty chunks and counts", function* () {
    const path = yield* tempFolder({ file: "old content" })
    expect(yield* Stream.run(chunks("61 / / 62"), Files.sink(path("file")))).toBe(2)
    expect(yield* Stream.run(chunks("63"), Files.sink(path("file"), { append: true, sync: true }))).toBe(1)
    expect(textOf(path("file"))).toBe("abc")
    yield* Stream.run(Stream.empty, Files.sink(path("file")))
    expect(textOf(path("file"))).toBe("")
  })

  test("a missing folder is NotFound under the target's name, unless createParents makes it", function* () {
    const target = (yield* tempFolder())("a/b/file")
    for (const options of [{}, atomic]) {
      const error = yield* Effect.flip(IOUtils.write("x", Files.sink(target, options)))
      expect(error).toMatchObject({
        reason: "NotFound",
        path: target,
        message: expect.stringContaining(`${target}: it does not exist. Check the path; when writing, createParents`)
      })
    }
    yield* IOUtils.write("x", Files.sink(target, { ...atomic, createParents: true }))
    expect(textOf(target)).toBe("x")
  })

  test("a folder and bad options are refused before anything changes", function* () {
    const path = yield* tempFolder({ file: "old" })
    expect(yield* Effect.flip(IOUtils.write("x", Files.sink(path(), atomic)))).toMatchObject({ reason: "IsDirectory" })
    for (const options of [{ append: true, atomic: true }, { mode: "644" }, { bufferSize: 0 }]) {
      expect(yield* Effect.flip(Files.writer(path("file"), options))).toMatchObject({ reason: "BadArgument" })
    }
    expect(textOf(path("file"))).toBe("old")
  })

  test("a source that cannot be opened leaves the destination untouched", function* () {
    const path = yield* tempFolder({ file: "old" })
    for (const source of [Files.stream(path("missing")), Files.stream(path()), Stream.fail("no")]) {
      yield* Effect.flip(IOUtils.copyLarge(source, Files.sink(path("file"))))
      yield* Effect.flip(Stream.run(source, Files.sink(path("file"))))
    }
    expect(textOf(path("file"))).toBe("old")
  })

  testIf("has /dev/full")("a full disk is NoSpace, and a device is written, never replaced", function* () {
    for (const options of [{}, atomic]) {
      const error = yield* Effect.flip(IOUtils.write(large, Files.sink("/dev/full", options)))
      expect(error).toMatchObject({ reason: "NoSpace", path: "/dev/full" })
    }
    const buffered = Effect.flatMap(Files.writer("/dev/full"), (writer) => writer.writeUint8(1))
    expect(yield* Effect.flip(Closeable.scoped(buffered))).toMatchObject({ reason: "NoSpace" })
    expect(openDescriptors("/dev/full")).toEqual([])
  })

  testIf("has FIFOs")("a named pipe is written, never replaced", function* () {
    const path = yield* tempFolder()
    yield* (yield* start("mkfifo", [path("fifo")])).ended
    const reader = yield* start("sh", ["-c", 'sleep 0.05; cat "$0" > "$1"', path("fifo"), path("out")])
    yield* IOUtils.write(large, Files.sink(path("fifo"), atomic))
    yield* reader.ended
    expect([isSame(fs.readFileSync(path("out")), large), fs.statSync(path("fifo")).isFIFO()]).toEqual([true, true])
  })

  test("a copy onto the same file, under any name, is SameFile", function* () {
    const path = yield* tempFolder({ file: "data" })
    fs.linkSync(path("file"), path("hard"))
    if (system("has symbolic links")) fs.symlinkSync("file", path("soft"))
    for (const target of [...fs.readdirSync(path()).map((name) => path(name)), `${path()}/./file`]) {
      for (const options of [{}, { atomic: false }])
        expect(yield* Effect.flip(Files.copy(path("file"), target, options))).toMatchObject({ reason: "SameFile" })
    }
    expect(textOf(path("file"))).toBe("data")
  })

  test("stopping a fiber in the middle of a flush loses nothing", function* () {
    const path = (yield* tempFolder())("file")
    const session = Effect.gen(function* () {
      const writer = yield* Files.writer(path, atomic)
      yield* writer.writeLine("first")
      yield* fork(writer.flush)
      yield* Effect.promise(() => new Promise(setImmediate))
      yield* writer.writeLine("second")
    })
    yield* Effect.scoped(session)
    expect(textOf(path)).toBe("first\nsecond\n")
  })

  describe("an atomic write", () => {
    test("goes through a private file, and interruption leaves the old content alone", function* () {
      const path = yield* tempFolder({ file: "old" })
      for (const name of ["file", "new"]) {
        const fiber = yield* fork(Stream.run(Stream.concat(chunks("61"), Stream.never), Files.sink(path(name), atomic)))
        const temp = () => fs.readdirSync(path()).find((each) => each !== "file")
        yield* eventually(() => temp() !== undefined && textOf(path(temp())) === "a")
        if (system("has POSIX modes")) expect(modeOf(path(temp()))).toBe(0o600)
        yield* Fiber.interrupt(fiber)
        expect([fs.readdirSync(path()), textOf(path("file"))]).toEqual([["file"], "old"])
      }
    })

    test("that fails, in any form, leaves the old content and no temporary file", function* () {
      const path = yield* tempFolder({ file: "old" })
      const sink = Files.sink(path("file"), atomic)
      yield* Effect.flip(IOUtils.copy(broken, sink))
      yield* Effect.flip(Stream.run(broken, sink))
      yield* Effect.flip(IOUtils.write("a\ud800", sink))
      yield* IOUtils.read(IOUtils.tee(chunks("61 / 62"), sink), 1)
      yield* Effect.flip(
        Effect.scoped(
          Effect.flatMap(Files.writer(path("file"), atomic), (writer) =>
            Effect.andThen(writer.write(large), Effect.fail("no"))
          )
        )
      )
      expect([fs.readdirSync(path()), textOf(path("file")), openDescriptors(path())]).toEqual([["file"], "old", []])
    })

    testIf("has POSIX modes")(
      "keeps the mode and the owner; a new file gets the usual mode; mode is exact",
      function* () {
        const path = yield* tempFolder({ file: "old", usual: "" })
        const owner = process.geteuid() === 0 ? [1234, 5678] : [process.geteuid(), process.getegid()]
        fs.chownSync(path("file"), ...owner)
        fs.chmodSync(path("file"), 0o4750)
        for (const name of ["file", "new"]) yield* IOUtils.write("x", Files.sink(path(name), atomic))
        const { gid, uid } = fs.statSync(path("file"))
        expect([modeOf(path("file")), [uid, gid], modeOf(path("new"))]).toEqual([0o4750, owner, modeOf(path("usual"))])
        for (const options of [{ mode: 0o666 }, { ...atomic, mode: 0o640 }]) {
          yield* IOUtils.write("x", Files.sink(path("file"), options))
          expect(modeOf(path("file"))).toBe(options.mode)
        }
      }
    )

    testIf("has symbolic links")(
      "refuses a link to a name that is not UTF-8, but not to one that only looks so",
      function* () {
        const path = yield* tempFolder({ "t\ufffd": "other" })
        const raw = (name) => Buffer.concat([Buffer.from(path(name)), Buffer.of(0xff)])
        fs.writeFileSync(raw("t"), "old")
        fs.symlinkSync(raw("t"), path("link"))
        fs.symlinkSync(raw("none"), path("dangling"))
        fs.symlinkSync("t\ufffd", path("true"))
        for (const name of ["link", "dangling"]) {
          expect(yield* Effect.flip(IOUtils.write("new", Files.sink(path(name), atomic)))).toMatchObject({
            reason: "BadArgument",
            message: expect.stringContaining("atomic: false")
          })
        }
        expect([fs.readdirSync(path("")).length, textOf(path("link")), textOf(path("true"))]).toEqual([
          5,
          "old",
          "other"
        ])
        yield* IOUtils.write("new", Files.sink(path("true"), atomic))
        expect(textOf(path("t\ufffd"))).toBe("new")
      }
    )

    testIf("has symbolic links")(
      "goes through symbolic links, dangling ones too, and takes the longest name",
      function* () {
        const path = yield* tempFolder()
        const name = "n".repeat(255)
        fs.mkdirSync(path("deep/er"), { recursive: true })
        fs.symlinkSync("deep/er", path("folder"))
        fs.symlinkSync(`../${name}`, path("deep/er/link"))
        fs.symlinkSync(path("folder/link"), path("first"))
        for (const content of ["created", "replaced"]) {
          yield* IOUtils.write(content, Files.sink(path("first"), atomic))
          expect([textOf(path(`deep/${name}`)), fs.lstatSync(path("first")).isSymbolicLink()]).toEqual([content, true])
        }
      }
    )
  })

  test("copy gives the count, the source's mode to a new file, and progress", function* () {
    const path = yield* tempFolder({ large, small: "tiny", old: "old" })
    fs.chmodSync(path("large"), 0o700)
    fs.chmodSync(path("old"), 0o640)
    const reports = []
    const copies = {
      new: {},
      old: {},
      plain: { atomic: false },
      watched: { onProgress: (report) => reports.push(report) }
    }
    for (const [name, options] of Object.entries(copies)) {
      expect(yield* Files.copy(path("large"), path(name), options)).toBe(large.length)
      expect(isSame(fs.readFileSync(path(name)), large)).toBe(true)
      if (system("has POSIX modes")) expect(modeOf(path(name))).toBe(name === "old" ? 0o640 : 0o700)
    }
    expect(reports.at(-1)).toMatchObject({ bytes: large.length, total: large.length, done: true })
    expect([yield* Files.copy(path("small"), path("old")), textOf(path("old"))]).toEqual([4, "tiny"])
  })

  test("an atomic copy refuses append, which would lose the old content", function* () {
    const path = yield* tempFolder({ new: "new", old: "old" })
    const { reason } = yield* Effect.flip(Files.copy(path("new"), path("old"), { append: true }))
    expect([reason, textOf(path("old"))]).toEqual(["BadArgument", "old"])
  })

  test("copy keeps the source's times when it is asked to", function* () {
    const path = yield* tempFolder({ large, small: "tiny", old: "old" })
    const times = (name) => [fs.statSync(path(name)).atime, fs.statSync(path(name)).mtime]
    for (const mtime of [new Date("2001-02-03T04:05:06.789Z"), new Date("1969-07-20T20:17:40Z")]) {
      for (const [from, to, atomic] of [
        ["large", "new", true],
        ["small", "old", true],
        ["small", "old", false]
      ]) {
        fs.utimesSync(path(from), new Date(1000), mtime)
        yield* Files.copy(path(from), path(to), { atomic, preserveTimestamps: true })
        expect(times(to)[1]).toEqual(fs.statSync(path(from)).mtime)
        if (system("keeps access times")) expect(times(to)).toEqual([new Date(1000), mtime])
      }
    }
    yield* Files.copy(path("small"), path("old"))
    expect(times("old")[1].getFullYear()).toBeGreaterThan(2020)
  })

  test("a random-access read fills what was asked, though the file has grown since it was opened", function* () {
    const path = yield* tempFolder({ short: "abc", empty: "" })
    for (const name of ["short", "empty"]) {
      const file = yield* Files.open(path(name))
      fs.appendFileSync(path(name), large)
      const whole = fs.readFileSync(path(name))
      for (const [offset, length] of [
        [0, 200_000],
        [1, 5],
        [2, 2],
        [3, 100],
        [9, 250_000],
        [299_999, 99]
      ])
        expect(isSame(yield* file.read(offset, length), whole.subarray(offset, offset + length)), `${offset}`).toBe(
          true
        )
    }
  })

  test("random access reads and writes at offsets, from many fibers, until its scope closes", function* () {
    const path = yield* tempFolder()
    const file = yield* Effect.scoped(
      Effect.tap(Files.open(path("file"), { create: true }), (opened) =>
        Effect.gen(function* () {
          yield* Effect.forEach([3, 1, 0, 5], (at) => opened.write(at, Uint8Array.of(at + 1)), { concurrency: 4 })
          expect(
            yield* Effect.all([opened.read(0, 9), opened.readFully(3, 2), opened.read(7, 1), opened.size], {
              concurrency: 4
            })
          ).toEqual([hex("01 02 00 04 00 06"), hex("04 00"), hex(""), 6])
          expect(yield* Effect.flip(opened.readFully(4, 3))).toMatchObject({ expected: 3, actual: 2, position: 6 })
          yield* Effect.andThen(opened.truncate(4), opened.sync)
          expect(yield* IOUtils.toByteArray(opened.stream({ offset: 1 }))).toEqual(hex("02 00 04"))
        })
      )
    )
    for (const call of [file.read(0, 1), file.write(0, hex("00")), file.size])
      expect(yield* Effect.flip(call)).toMatchObject({ reason: "Closed" })
    expect(yield* (yield* Files.open(path("file"), { create: true })).size).toBe(4)
    expect(yield* Effect.flip((yield* Files.open(path("file"))).truncate(0))).toMatchObject({ reason: "BadArgument" })
  })

  test("a spool replays from memory or a temporary file, which goes with its scope", function* () {
    const real = Effect.isEffect(disk) ? yield* disk : disk
    const folders = []
    const makeTempDirectory = (prefix) =>
      Effect.tap(real.makeTempDirectory(prefix), (made) => Effect.sync(() => folders.push(made)))
    const Files = makeFiles({ ...real, makeTempDirectory })
    const leftOver = () => folders.filter((folder) => fs.existsSync(folder))
    for (const threshold of [0, 100_000, large.length]) {
      const { probe, stream } = Faulty.stream([large.subarray(0, 70_000), large.subarray(70_000)])
      const spooled = yield* Effect.scoped(
        Effect.tap(Files.spool(stream, { threshold }), (replay) =>
          Effect.map(
            Effect.all([IOUtils.toByteArray(replay), IOUtils.toByteArray(replay)], { concurrency: 2 }),
            (both) => {
              expect([...both.map((bytes) => isSame(bytes, large)), probe.acquired, probe.released]).toEqual([
                true,
                true,
                1,
                1
              ])
              expect(leftOver()).toHaveLength(threshold < large.length ? 1 : 0)
            }
          )
        )
      )
      expect(yield* Effect.flip(IOUtils.consume(spooled))).toMatchObject({ reason: "Closed" })
    }
    yield* Effect.flip(Files.spool(broken, { threshold: 1 }))
    expect([folders.length, leftOver()]).toEqual([3, []])
  })
})
