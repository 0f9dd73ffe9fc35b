/** The old content of a file stays until a write has succeeded, and publishing keeps the file what it was. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, Closeable, IOUtils, Text, TextWriter } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import { makeTransport, disk as nodeDisk, NodeIO } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { system, testIf } from "#test/capabilities"
import { refusing } from "#test/refusing"
import { chunks, eventually, fork, noise, test, utf8 } from "#test/run"
import { serve } from "#test/server"
import { evaluate, execute, fileAdapters, programArguments, tempFolder, textOf } from "#test/system"
import { hasRoot, isDemoted, unprivileged } from "#test/user"

const inodeOf = (path) => fs.statSync(path, { bigint: true }).ino
const textsOf = (disk) =>
  Object.fromEntries(Object.entries(disk.files()).map(([path, bytes]) => [path, new TextDecoder().decode(bytes)]))
const failing = Stream.concat(chunks("61"), Stream.fail("no"))

describe.each(fileAdapters)("through $name", ({ Files }) => {
  test("a write that fails or is interrupted leaves the old content and no temporary file", function* () {
    const path = yield* tempFolder({ f: "old" })
    const sink = Files.sink(path("f"))
    const truncated = Stream.succeed(gzipSync(noise(300_000)).subarray(0, 200_000))
    const abandoned = Effect.flatMap(Files.writer(path("f")), (writer) =>
      Effect.andThen(writer.write(noise(200_000)), Effect.fail("no"))
    )
    const writes = [
      IOUtils.copy(NodeIO.gunzip(truncated), sink),
      IOUtils.write("half an emoji: \ud83d", sink),
      IOUtils.writeLines(["fine", "\ud83d"], sink),
      Stream.run(failing, sink),
      Stream.runDrain(IOUtils.tee(failing, sink)),
      Stream.runForEach(IOUtils.tee(chunks("61 / 62"), sink), () => Effect.fail("no")),
      Stream.runDrain(Stream.mapEffect(IOUtils.tee(chunks("61 / 62"), sink), () => Effect.fail("no"))),
      IOUtils.toString(IOUtils.tee(chunks("61 / ff / 62"), sink)),
      Effect.scoped(abandoned)
    ]
    for (const [index, write] of writes.entries()) {
      yield* Effect.flip(write)
      expect([fs.readdirSync(path()), textOf(path("f"))], `${index}`).toEqual([["f"], "old"])
    }
    const endless = Stream.concat(chunks("61"), Stream.never)
    for (const write of [Stream.run(endless, sink), Stream.runDrain(IOUtils.tee(endless, sink))]) {
      const fiber = yield* fork(write)
      yield* eventually(() => fs.readdirSync(path()).some((name) => textOf(path(name)) === "a"))
      yield* Fiber.interrupt(fiber)
      expect([fs.readdirSync(path()), textOf(path("f"))]).toEqual([["f"], "old"])
    }
  })

  test("null and undefined start no Sink", function* () {
    const path = yield* tempFolder({ f: "old" })
    for (const data of [null, JSON.stringify(undefined)]) {
      for (const write of [IOUtils.write, IOUtils.writeChunked, IOUtils.writeLines])
        yield* write(data, Files.sink(path("f")))
      for (const write of [Text.write, Text.writeChunked, Text.writeLines])
        yield* write(data, Text.encodingSink(Files.sink(path("f"))))
    }
    expect(textOf(path("f"))).toBe("old")
  })

  test("a new file, an empty file and atomic: false show each byte at once", function* () {
    const path = yield* tempFolder({ empty: "", full: "old" })
    for (const [name, options] of [["new"], ["empty"], ["full", { atomic: false }]]) {
      yield* fork(Stream.run(Stream.concat(chunks("61"), Stream.never), Files.sink(path(name), options)))
      yield* eventually(() => fs.existsSync(path(name)) && textOf(path(name)) === "a")
    }
    expect(fs.readdirSync(path())).toEqual(["empty", "full", "new"])
  })

  test("a writer publishes at its first flush or sync, and is live from then on", function* () {
    const ways = [
      [(f) => Files.writer(f, { bufferSize: 1 }), "flush"],
      [(f) => Files.writer(f, { bufferSize: 1 }), "sync"],
      [(f) => ByteWriter.fromSink(Files.sink(f), { bufferSize: 1 }), "flush"],
      [(f) => TextWriter.fromSink(Text.encodingSink(Files.sink(f)), { bufferSize: 1 }), "flush"]
    ]
    for (const [open, publish] of ways) {
      for (const isLinked of [false, true]) {
        const path = yield* tempFolder({ f: "old" })
        if (isLinked) fs.linkSync(path("f"), path("link"))
        const seen = []
        const journal = Effect.gen(function* () {
          const writer = yield* open(path("f"))
          for (const step of [writer.writeLine("1"), writer[publish], writer.writeLine("2")]) {
            yield* step
            seen.push(textOf(path(isLinked ? "link" : "f")))
          }
          yield* Effect.fail("no")
        })
        yield* Effect.flip(Effect.scoped(journal))
        expect([...seen, textOf(path("f"))]).toEqual(["old", "1\n", "1\n2\n", "1\n2\n"])
        expect(fs.readdirSync(path())).toHaveLength(isLinked ? 2 : 1)
      }
    }
  })

  test("tee publishes what has passed when its consumer stops early, unless it is atomic", function* () {
    const consumers = [
      (stream) => IOUtils.read(stream, 1),
      (stream) => Stream.runHead(stream),
      (stream) => Stream.runDrain(Stream.take(stream, 1)),
      (stream) => Effect.scoped(Effect.flatMap(ByteReader.fromStream(stream), (reader) => reader.readUint8))
    ]
    for (const [index, consume] of consumers.entries()) {
      for (const atomic of [undefined, true]) {
        const f = (yield* tempFolder({ f: "old" }))("f")
        yield* consume(IOUtils.tee(Stream.concat(chunks("61"), Stream.never), Files.sink(f, { atomic })))
        expect(textOf(f), `${index}`).toBe(atomic ? "old" : "a")
      }
    }
  })

  test("tee publishes only if a verify that follows it passes", function* () {
    const f = (yield* tempFolder({ f: "old" }))("f")
    const keep = (source, sum) =>
      IOUtils.consume(IOUtils.verify(IOUtils.tee(source, Files.sink(f)), NodeIO.checksum("md5", sum)))
    const sum = "900150983cd24fb0d6963f7d28e17f72"
    expect([(yield* Effect.flip(keep(chunks("61 / 62"), sum))).reason, textOf(f)]).toEqual(["ChecksumMismatch", "old"])
    expect([yield* keep(chunks("61 / 62 63"), sum), textOf(f)]).toEqual([3, "abc"])
  })

  test("tee publishes nothing after a failure that its reader has handled", function* () {
    const f = (yield* tempFolder({ f: "old" }))("f")
    const reading = ByteReader.fromStream(IOUtils.tee(failing, Files.sink(f)))
    yield* Effect.scoped(Effect.flatMap(reading, (reader) => Effect.ignore(reader.readFully(9))))
    expect(textOf(f)).toBe("old")
  })

  test("reads beside rewrites always give a whole version", function* () {
    const versions = ["a", "b", "c"].map((letter, index) => letter.repeat(100 + 40_000 * index))
    for (const isLinked of system("replaces open files") ? [false, true] : [true]) {
      const path = yield* tempFolder({ f: versions[0] })
      if (isLinked) fs.linkSync(path("f"), path("link"))
      const save = (text) =>
        Effect.catchIf(
          IOUtils.write(text, Files.sink(path("f"))),
          ({ reason }) => isLinked && reason === "SameFile",
          () => Effect.void
        )
      const saves = Effect.forEach(Array.from({ length: 60 }), (_, index) => save(versions[index % 3]))
      const reads = Effect.replicateEffect(IOUtils.toString(Files.stream(path("f"))), 200)
      const [, texts] = yield* Effect.all([saves, reads], { concurrency: 2 })
      expect(texts.filter((text) => !versions.includes(text)).map(({ length }) => length)).toEqual([])
    }
  })

  testIf("has POSIX modes")("a file is renamed over only where that changes nothing but its content", function* () {
    const isPrivateGroup = process.geteuid() === process.getegid()
    for (const [mode, isRenamed] of [
      [0o644, true],
      [0o600, true],
      [0o666, true],
      [0o664, isPrivateGroup],
      [0o640, false],
      [0o660, false]
    ]) {
      const path = yield* tempFolder({ f: "old", g: "old", source: "new" })
      for (const [name, write] of [
        ["f", IOUtils.write("new", Files.sink(path("f")))],
        ["g", Files.copy(path("source"), path("g"))]
      ]) {
        fs.chmodSync(path(name), mode)
        const before = inodeOf(path(name))
        yield* write
        const after = [textOf(path(name)), fs.statSync(path(name)).mode & 0o777, inodeOf(path(name)) !== before]
        expect(after, mode.toString(8)).toEqual(["new", mode, isRenamed])
      }
      expect(fs.readdirSync(path())).toEqual(["f", "g", "source"])
    }
  })

  test("clearing or replacing a log does not cut off those who have it open", function* () {
    const path = yield* tempFolder({ theirs: "old", ours: "old", index: "old" })
    const theirs = fs.openSync(path("theirs"), "a")
    yield* IOUtils.write("", Files.sink(path("theirs")))
    fs.writeSync(theirs, "later")
    fs.closeSync(theirs)
    const [logger, index] = [yield* Files.writer(path("ours"), { append: true }), yield* Files.open(path("index"))]
    for (const name of ["ours", "index"]) yield* IOUtils.write("new ", Files.sink(path(name)))
    yield* Effect.andThen(logger.writeString("later"), logger.flush)
    expect([textOf(path("theirs")), textOf(path("ours")), yield* index.read(0, 9)]).toEqual([
      "later",
      "new later",
      utf8("new ")
    ])
  })

  testIf("has POSIX modes")("a file in a read-only folder is staged in the temporary folder", function* () {
    const path = yield* Effect.andThen(unprivileged, tempFolder({ f: "old" }))
    yield* Effect.addFinalizer(() => Effect.sync(() => fs.chmodSync(path(), 0o700)))
    fs.chmodSync(path(), 0o500)
    yield* Effect.flip(Stream.run(failing, Files.sink(path("f"))))
    expect(textOf(path("f"))).toBe("old")
    yield* IOUtils.write("new", Files.sink(path("f")))
    expect(textOf(path("f"))).toBe("new")
  })

  testIf("has setfacl")("an ACL survives a write, a copy and a download", function* () {
    const path = yield* tempFolder({ f: "old", source: noise(100_000) })
    const { url } = yield* serve((_, response) => response.setHeader("etag", '"1"').end("new"))
    fs.chmodSync(path("f"), 0o600)
    execFileSync("setfacl", ["-m", "u:4321:r", path("f")])
    const acl = () => execFileSync("getfacl", ["-p", path("f")], { encoding: "utf8" })
    const before = acl()
    const Http = makeHttp(makeTransport(), nodeDisk)
    for (const [write, size] of [
      [IOUtils.write("x", Files.sink(path("f"))), 1],
      [Http.download(url, path("f")), 3],
      [Files.copy(path("source"), path("f")), 100_000],
      [Http.download(url, path("f"), { resume: true }), 3]
    ]) {
      yield* write
      expect([acl(), fs.statSync(path("f")).size, fs.readdirSync(path())]).toEqual([before, size, ["f", "source"]])
    }
  })
})

test("a write syncs nothing unless it is asked to, and a first sync never risks the old content", function* () {
  const seen = new Set()
  const afterCall = (_, now) =>
    [false, true].map((keepsNames) => seen.add(textsOf(now.afterPowerCut({ keepsNames }))["/f"]))
  const [plain, journal] = [{}, { afterCall }].map((options) => MemoryDisk.make({ "/f": "old" }, options))
  yield* IOUtils.write("new", makeFiles(plain).sink("/f"))
  expect(plain.calls.filter(({ operation }) => operation === "sync")).toEqual([])
  const writer = yield* makeFiles(journal).writer("/f")
  yield* Effect.andThen(writer.writeString("new"), writer.sync)
  expect([[...seen], textsOf(journal.afterPowerCut())]).toEqual([["old", "new"], { "/f": "new" }])
})

test("a refused rename, owner or mode makes a write copy its content into the file", function* () {
  for (const [call, code] of [
    ["rename", "EBUSY"],
    ["rename", "EPERM"],
    ["chown", "EPERM"],
    ["chmod", "ENOTSUP"]
  ]) {
    const disk = MemoryDisk.make({ "/f": "old" })
    yield* disk.chown("/f", 7, 7)
    const before = yield* disk.stat("/f")
    yield* IOUtils.write("new", makeFiles(refusing(disk, call, () => code)).sink("/f"))
    expect([textsOf(disk), (yield* disk.stat("/f")).id]).toEqual([{ "/f": "new" }, before.id])
  }
})

test("if copying into the file fails, the temporary file is kept and the error names it", function* () {
  const disk = MemoryDisk.make({ "/f": "old" })
  yield* disk.link("/f", "/link")
  const write = () => Effect.fail(fromSystemError("write", "/f", { code: "ENOSPC" }))
  const open = (path, ...rest) =>
    Effect.map(disk.open(path, ...rest), (file) => (path === "/f" ? { ...file, write } : file))
  const error = yield* Effect.flip(Closeable.scoped(IOUtils.write("new", makeFiles({ ...disk, open }).sink("/f"))))
  const kept = /content is in (.*)\.$/.exec(error.message)[1]
  expect([error.reason, error.path, textsOf(disk)[kept], disk.openHandles()]).toEqual(["NoSpace", "/f", "new", []])
})

test("copying into the file is not interrupted", function* () {
  const disk = MemoryDisk.make({ "/f": "old" })
  yield* disk.link("/f", "/link")
  const open = (path, access, mode) =>
    Effect.tap(disk.open(path, access, mode), () => Effect.sleep(access === "w" ? 30 : 0))
  const fiber = yield* fork(IOUtils.write(noise(300_000), makeFiles({ ...disk, open }).sink("/f")))
  yield* eventually(() => disk.files()["/f"].length !== 3)
  yield* Fiber.interrupt(fiber)
  expect(Object.values(disk.files()).map(({ length }) => length)).toEqual([300_000, 300_000])
})

test("a file that is deleted while a failing write examines it stays deleted", function* () {
  const disk = MemoryDisk.make({ "/f": "old" })
  yield* disk.chown("/f", 7, 7)
  const stat = (path) => Effect.tap(disk.stat(path), () => disk.remove(path))
  yield* Effect.flip(Stream.run(failing, makeFiles({ ...disk, stat }).sink("/f", { atomic: true })))
  expect(disk.files()).toEqual({})
})

describe("in a process of its own", () => {
  const run = (body) => execute(process.execPath, programArguments(body))
  const exiting = `Stream.concat(Stream.succeed(new Uint8Array(9)), Stream.fromEffect(Effect.sync(() => process.exit(3))))`

  test("an exit in the middle of a write or a download leaves no temporary file", function* () {
    const path = yield* tempFolder({ f: "old" })
    const f = JSON.stringify(path("f"))
    const { url } = yield* serve((_, response) => response.write(noise(100_000)))
    for (const body of [
      `yield* Stream.run(${exiting}, Files.sink(${f}))`,
      `yield* IOUtils.copy(${exiting}, Files.sink(${f}, { atomic: true }))`,
      `const { Http } = yield* Effect.promise(() => import("effect-ioutils/node"))
       yield* Http.download("${url}", ${f}, { onProgress: () => void setTimeout(() => process.exit(3), 100) })`
    ].slice(0, isDemoted() ? 2 : 3)) {
      expect(yield* run(body)).toMatchObject({ code: 3, stderr: "" })
      expect([fs.readdirSync(path()), textOf(path("f"))]).toEqual([["f"], "old"])
    }
  })

  test("an exit while the content is being copied into the file keeps the temporary file, and names it", function* () {
    const path = yield* tempFolder({ f: "old" })
    fs.linkSync(path("f"), path("link"))
    const { stderr } = yield* run(`
      const exitOnceEmptied = () => (readFileSync(${JSON.stringify(path("f"))}).length === 3 ? setImmediate(exitOnceEmptied) : process.exit())
      exitOnceEmptied()
      yield* IOUtils.write(new Uint8Array(9_000_000), Files.sink(${JSON.stringify(path("f"))}))`)
    expect(fs.statSync(/content is in (.*)\.\s*$/.exec(stderr)[1]).size).toBe(9_000_000)
  })

  if (process.env.RUNS_TEST_ONCE) {
    testIf("has /proc")("a file of /proc that takes no position is written", function* () {
      const body = `yield* IOUtils.write("renamed", Files.sink("/proc/self/comm"))
        console.log(JSON.stringify(readFileSync("/proc/self/comm", "utf8")))`
      expect(yield* evaluate(body)).toBe("renamed\n")
    })
  }

  if (hasRoot && process.env.RUNS_TEST_ONCE) {
    testIf("lets this user mount")("a mounted file is written, and a full disk keeps the old content", function* () {
      const path = yield* tempFolder({ real: "old", mounted: "" })
      fs.mkdirSync(path("small"))
      const setUp =
        'mount --bind "$0real" "$0mounted"; mount -t tmpfs -o size=64k tmpfs "$0small"; printf old > "$0small/f"; "$@"'
      const body = `yield* IOUtils.write("new", Files.sink("${path("mounted")}"))
        const error = yield* Effect.flip(IOUtils.write(new Uint8Array(99_999), Files.sink("${path("small/f")}")))
        console.log(error.reason, readFileSync("${path("small/f")}", "utf8"))`
      const args = ["-m", "sh", "-ec", setUp, `${path()}/`, process.execPath, ...programArguments(body)]
      expect([(yield* execute("unshare", args)).stdout, textOf(path("real"))]).toEqual(["NoSpace old\n", "new"])
    })
  }
})

test("Node's permission model is PermissionDenied, with advice on sync", function* () {
  expect(yield* Effect.flip(fromSystemError("sync", "f", { code: "ERR_ACCESS_DENIED" }))).toMatchObject({
    reason: "PermissionDenied",
    message: expect.stringContaining("sync: false")
  })
})
