/** The rules of Windows, on a disk that has them and with the library told that it runs there. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { Check, MemoryDisk } from "effect-ioutils/testing"
import { fileURLToPath } from "node:url"
import { expect } from "vitest"
import { eventually, fork, isSame, noise, test, utf8 } from "#test/run"
import { idKinds, pretendPlatform, windowsDisk } from "#test/windows"
import { baseName, beside, parentOf, toPath } from "../../src/internal/disk/path.js"

const large = noise(1_000_000)
const onWindows = pretendPlatform("win32")

for (const ids of Object.keys(idKinds)) {
  test(`with ${ids}, a copy onto another spelling of its source is SameFile, and a copy to another file works`, function* () {
    const disk = windowsDisk({ "/a": large }, { ids })
    const Files = makeFiles(disk)
    const copies = [
      (to) => Files.copy("/a", to),
      (to) => Files.copy("/a", to, { atomic: false }),
      (to) => IOUtils.copy(Files.stream("/a"), Files.sink(to, { atomic: false }))
    ]
    for (const copy of copies) {
      for (const to of ["/a", "/A", "/./a"]) expect((yield* Effect.flip(copy(to))).reason).toBe("SameFile")
      expect([yield* copy("/b"), isSame(disk.files()["/a"], large)]).toEqual([large.length, true])
    }
  })
}

for (const ids of ["rounded ids", "no ids"]) {
  test(`with ${ids}, a file that is being read stays protected when another open file comes to look like it`, function* () {
    const disk = windowsDisk({ "/finished": noise(large.length, 2), "/unfinished": large }, { ids })
    const Files = makeFiles(disk)
    const setTime = (path, modified) => disk.setTimes(path, { accessed: 0, modified })
    yield* Effect.all([setTime("/finished", 1), setTime("/unfinished", 2)])
    const [finished, unfinished] = yield* Effect.forEach(["/finished", "/unfinished"], (path) => Files.reader(path))
    yield* finished.readFully(large.length)
    yield* unfinished.readFully(1)
    yield* setTime("/finished", 2)
    const { reason } = yield* Effect.flip(IOUtils.write("x", Files.sink("/UNFINISHED", { atomic: false })))
    expect([reason, isSame(disk.files()["/unfinished"], large)]).toEqual(["SameFile", true])
  })
}

test("two files on two drives may have the same inode", function* () {
  const memory = MemoryDisk.make({ "/c": large, "/d": "old" })
  const withId = (stat) => Effect.map(stat, (info) => ({ ...info, id: "0:5" }))
  const open = (...args) => Effect.map(memory.open(...args), (file) => ({ ...file, stat: withId(file.stat) }))
  const Files = makeFiles({ ...memory, open, stat: (path) => withId(memory.stat(path)) })
  expect(yield* IOUtils.copy(Files.stream("/c"), Files.sink("/d"))).toBe(large.length)
})

test("a file that is open is rewritten from itself by copying into it", function* () {
  const disk = windowsDisk({ "/a": "old" })
  const Files = makeFiles(disk)
  yield* fork(Stream.runDrain(Files.follow("/a")))
  yield* eventually(() => disk.openHandles().length > 0)
  yield* IOUtils.copy(Files.stream("/a", { offset: 1 }), Files.sink("/A"))
  expect(disk.files()).toEqual({ "/a": utf8("ld") })
})

test("a file that is open cannot be replaced, and the error says to close it", function* () {
  yield* onWindows
  const disk = windowsDisk({ "/a": large })
  const Files = makeFiles(disk)
  yield* Files.reader("/a")
  const { message } = yield* Effect.flip(IOUtils.write("x", Files.sink("/a", { atomic: true })))
  expect([message, Object.keys(disk.files())]).toEqual([
    expect.stringMatching(/in use.*Close it first(?!.*atomic)/),
    ["/a"]
  ])
})

test("a copy gets a new time unless it is to keep the source's, and a read-only handle can be synced", function* () {
  const disk = windowsDisk({ "/a": large })
  const Files = makeFiles(disk)
  yield* disk.setTimes("/a", { accessed: 5, modified: 5 })
  yield* Effect.all([Files.copy("/a", "/new"), Files.copy("/a", "/kept", { preserveTimestamps: true })])
  const [fresh, kept] = yield* Effect.forEach(["/new", "/kept"], (path) => disk.stat(path))
  expect([fresh.times.modified > 5, kept.times.modified]).toEqual([true, 5])
  expect(yield* (yield* Files.open("/a")).sync).toBeUndefined()
})

test("a disk with only a read-only flag conforms, and one whose chmod does nothing does not", function* () {
  const memory = MemoryDisk.make()
  const flagged = (stat) => Effect.map(stat, (info) => ({ ...info, mode: info.mode & 0o200 ? 0o666 : 0o444 }))
  const disk = { ...memory, stat: (path) => flagged(memory.stat(path)) }
  yield* Check.diskConforms(disk, { seed: 1 })
  const broken = { ...disk, chmod: (path) => Effect.asVoid(memory.stat(path)) }
  expect((yield* Effect.flip(Check.diskConforms(broken, { seed: 1 }))).message).toContain("chmod")
})

test("paths are split as Windows does it", function* () {
  yield* onWindows
  expect(["C:name", "C:\\a/b", "C:\\"].map(baseName)).toEqual(["name", "b", ""])
  expect([beside("C:name", "x"), beside("a\\b", "D:x"), beside("a\\b", "\\x")]).toEqual(["C:x", "D:x", "\\x"])
  const roots = [
    "C:x",
    "C:\\x",
    "\\x",
    "\\\\server\\share\\x",
    "//server/share/x",
    "\\\\?\\C:\\x",
    "\\\\?\\UNC\\server\\share\\x"
  ]
  expect(roots.map(parentOf)).toEqual(roots.map(() => undefined))
  expect(["C:a\\x", "\\\\server\\share\\a\\x", "\\a\\b\\x"].map(parentOf)).toEqual([
    "C:a",
    "\\\\server\\share\\a",
    "\\a\\b"
  ])
})

test("a file: URL is accepted where node:fs accepts it, and means the same", function* () {
  yield* onWindows
  const tried = (convert) => (url) => {
    try {
      return convert(url).replaceAll("\\", "/")
    } catch {
      return "refused"
    }
  }
  const urls = [
    "file:///C:/pub/..%5Csecret",
    "file:///data/f",
    "file:////server/share/f",
    "file:///C:/a%20b",
    "file://server/share/f"
  ]
  const expected = urls.map(tried((url) => fileURLToPath(url, { windows: true })))
  expect([urls.map(tried((url) => toPath("test", url))), expected.slice(0, 3)]).toEqual([
    expected,
    Array(3).fill("refused")
  ])
})

test("createParents makes no root, and the search for a package stops at one", function* () {
  yield* onWindows
  const disk = windowsDisk({ "/C:/app/a.txt": "found" })
  const Files = makeFiles(disk)
  for (const path of ["C:/x.txt", "C:/new/x.txt"]) yield* IOUtils.write("x", Files.sink(path, { createParents: true }))
  expect(disk.files()).toMatchObject({ "/C:/x.txt": utf8("x"), "/C:/new/x.txt": utf8("x") })
  expect(yield* Files.resourceToString("/a.txt", "file:///C:/app/main.js")).toBe("found")
})

test("a named pipe is opened once, and is not examined first", function* () {
  yield* onWindows
  for (const options of [{}, { append: true }, { atomic: true }]) {
    const disk = MemoryDisk.make({ "/pipe/x": "" })
    yield* IOUtils.write("hello", makeFiles(disk).sink("//./pipe/x", options))
    expect([disk.calls[0].operation, disk.calls.filter(({ operation }) => operation === "open").length]).toEqual([
      "open",
      1
    ])
  }
})

test("a forbidden name and a broken pipe are explained", function* () {
  yield* onWindows
  const { message } = yield* Effect.flip(IOUtils.write("x", makeFiles(windowsDisk()).sink("/what?.txt")))
  expect(message).toMatch(/name is not allowed(?!.*createParents)/)
  expect(fromSystemError("open", "\\\\?\\C:\\missing", { code: "ENOENT" }).message).toContain("does not exist")
  expect(fromSystemError("write", "stdout", { code: "EOF" }).reason).toBe("Closed")
})
