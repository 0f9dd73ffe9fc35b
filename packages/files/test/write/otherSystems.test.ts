/** File systems and platforms that this machine does not have, by their error codes. */
import * as Effect from "effect/Effect"
import { IOUtils } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { isSame, noise, test, utf8 } from "#test/run"
import { pretendPlatform } from "#test/windows"
import { fileId } from "../../src/internal/disk/fileId.js"

const large = noise(200_000)
const atomic = { atomic: true }
const failing = (code, ...calls) =>
  MemoryDisk.make({ "/in": large, "/out": "old" }, { faults: calls.map((call) => ({ call, code })) })
const untouched = (disk) =>
  expect([Object.keys(disk.files()), disk.files()["/out"]]).toEqual([["/in", "/out"], utf8("old")])
const count = (disk, name) => disk.calls.filter(({ operation }) => operation === name).length

test("a copy that the system refuses is streamed, though it has removed its destination", function* () {
  for (const code of ["EPERM", "EACCES", "ENOSYS", "ENOTSUP", "EXDEV", "EINVAL", "UNKNOWN"]) {
    const disk = failing(code)
    const copyFile = (_, to) => Effect.andThen(disk.remove(to), Effect.fail(fromSystemError("copy to", to, { code })))
    expect(yield* makeFiles({ ...disk, copyFile }).copy("/in", "/out")).toBe(large.length)
    expect([Object.keys(disk.files()), isSame(disk.files()["/out"], large), disk.openHandles()]).toEqual([
      ["/in", "/out"],
      true,
      []
    ])
  }
})

test("a system copy that hands over the source's owner does not change the target's", function* () {
  const disk = failing("none")
  yield* disk.chown("/in", 7, 8)
  const copyFile = (from, to) => Effect.andThen(disk.copyFile(from, to), disk.chown(to, 7, 8))
  for (const to of ["/out", "/new"]) {
    yield* makeFiles({ ...disk, copyFile }).copy("/in", to)
    expect(yield* disk.stat(to)).toMatchObject({ uid: 0, gid: 0, mode: 0o644 })
  }
})

test("where there are no modes or owners a write goes on, unless it asked for a mode", function* () {
  for (const code of ["ENOSYS", "ENOTSUP", "EOPNOTSUPP", "EPERM"]) {
    const disk = failing(code, "chmod", "chown")
    const owned = { ...disk, stat: (path) => Effect.map(disk.stat(path), (info) => ({ ...info, uid: 7 })) }
    for (const options of [{}, atomic, { append: true }]) {
      for (const path of ["/out", "/new"])
        yield* Effect.flip(IOUtils.write("x", makeFiles(owned).sink(path, { ...options, mode: 0o640 })))
      untouched(disk)
    }
    for (const path of ["/out", "/new"]) yield* IOUtils.write("x", makeFiles(owned).sink(path, atomic))
    expect(disk.files()).toMatchObject({ "/out": utf8("x"), "/new": utf8("x") })
  }
})

test("a file that is no link may say so in any of the ways that Windows has", function* () {
  for (const code of ["UNKNOWN", "EISDIR", "ENOTSUP", "EINVAL"]) {
    const disk = failing(code, "readlink")
    for (const options of [{}, atomic]) yield* IOUtils.write("x", makeFiles(disk).sink("/out", options))
    expect(disk.files()["/out"]).toEqual(utf8("x"))
  }
})

test("a rename that another program is in the way of is tried again", function* () {
  for (const code of ["EPERM", "EACCES", "EBUSY"]) {
    const disk = failing(code)
    let refusals = 2
    const rename = (from, to) =>
      Effect.suspend(() =>
        refusals-- > 0 ? Effect.fail(fromSystemError("replace", to, { code })) : disk.rename(from, to)
      )
    yield* IOUtils.write("x", makeFiles({ ...disk, rename }).sink("/out", atomic))
    expect(disk.files()["/out"]).toEqual(utf8("x"))
  }
})

test("a file that cannot be replaced is left alone, and the error names atomic: false", function* () {
  yield* pretendPlatform("linux")
  const disk = failing("EBUSY", "rename")
  const error = yield* Effect.flip(IOUtils.write("x", makeFiles(disk).sink("/out", atomic)))
  expect(error).toMatchObject({ path: "/out", message: expect.stringContaining("atomic: false") })
  expect(count(disk, "rename")).toBeLessThan(20)
  untouched(disk)

  const broken = failing("EIO", "rename")
  yield* Effect.flip(IOUtils.write("x", makeFiles(broken).sink("/out", atomic)))
  expect(count(broken, "rename")).toBe(1)
})

test("an inode of 0, or one that has been rounded, identifies nothing", function* () {
  for (const inode of [0, 0n, 2 ** 60, undefined]) expect(fileId(1, inode, "/a")).not.toBe(fileId(1, inode, "/b"))
  expect(fileId(1n, 5n, "/a")).toBe(fileId(1, 5, "/b"))
})

test("timestamps that a Disk cannot set are refused before anything changes", function* () {
  const disk = failing("EPERM", "utimes")
  for (const atomic of [true, false]) {
    yield* Effect.flip(makeFiles(disk).copy("/in", "/out", { atomic, preserveTimestamps: true }))
    untouched(disk)
  }
})
