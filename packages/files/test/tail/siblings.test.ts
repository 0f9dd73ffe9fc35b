import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { test } from "#test/run"
import { Family } from "../../src/internal/tail/family.js"
import { areAlike } from "../../src/internal/tail/listing.js"
import { inOrder } from "../../src/internal/tail/order.js"

const diskOf = (...suffixes) =>
  MemoryDisk.make(Object.fromEntries(["", ...suffixes].map((suffix) => [`/log${suffix}`, "a\n"])))
const listing = (disk) =>
  Effect.map(new Family({ disk, path: "/log" }).list(), (files) => inOrder(files, () => undefined).files)
const suffixesOf = (disk) => Effect.map(listing(disk), (all) => all.map(({ path }) => path.slice(4)))

test("a suffix counts only if all of it is a number or a date, and dates are compared as numbers", function* () {
  const dates = ["-20260101-9", "-20260101-10", "-202602"]
  const disk = diskOf(...dates, "x-20260101", "x.1", ".gz.1", "-20260101x")
  expect(yield* suffixesOf(disk)).toEqual(["-202602", "-20260101-9", "-20260101-10", ""])
})

test("of two schemes, the one whose newest file was written last is the newer", function* () {
  const disk = diskOf(".1", ".2", ".3", "-20260101", "-20260102", "-20260103")
  const [dated, counted] = [
    ["-20260101", "-20260102", "-20260103"],
    [".3", ".2", ".1"]
  ]
  for (const suffix of [...dated, ...counted]) yield* disk.setTimes(`/log${suffix}`, { accessed: 0, modified: 1 })
  expect(yield* suffixesOf(disk)).toEqual([...counted, ...dated, ""])
  yield* disk.setTimes("/log.1", { accessed: 0, modified: 2 })
  expect(yield* suffixesOf(disk)).toEqual([...dated, ...counted, ""])
})

test("without a listing, numbers are found across a gap of two", function* () {
  const disk = diskOf(".1", ".4", ".8")
  for (const code of ["ENOENT", "ENOTDIR", "EACCES"]) {
    const unlisted = refusing(
      refusing(disk, "list", () => code),
      "stat",
      (path) => path === "/log.2" && code
    )
    expect(yield* suffixesOf(unlisted)).toEqual([".4", ".1", ""])
  }
})

test("a link keeps siblings of its own, and a file with two names is there once", function* () {
  const disk = MemoryDisk.make({ "/log-20260101": "a\n", "/log-20260102": "b\n" })
  disk.symlink("log-20260102", "/log")
  expect(yield* suffixesOf(disk)).toEqual(["-20260101", ""])
  expect(yield* suffixesOf(refusing(diskOf(), "readLink", () => "EIO"))).toEqual([""])
})

test("two listings are alike unless a file has moved, or has been emptied", function* () {
  const at = (path, id, size) => [{ path, info: { id, size } }]
  const others = [at("/log", "1", 9), at("/log.1", "1", 5), at("/log", "2", 5), at("/log", "1", 0)]
  expect(others.map((other) => areAlike(at("/log", "1", 5), other))).toEqual([true, false, false, false])
})

const compressionsIn = (disk) =>
  Effect.map(listing(disk), (all) => all.map(({ compression, path }) => `${path.slice(4)} ${compression}`.trim()))

test("of several versions of a rotated file, the uncompressed one is listed, or else the gzip file", function* () {
  const disk = diskOf(".1", ".1.gz", ".1.xz", ".2.gz", ".2.xz", ".3.zst", ".4.Br2", ".5.b-r", ".6.2x")
  expect(yield* compressionsIn(disk)).toEqual([
    ".4.Br2 unreadable",
    ".3.zst unreadable",
    ".2.gz gzip",
    ".1 none",
    "none"
  ])
})

test("gzip files are also found in a folder that cannot be listed", function* () {
  const disk = refusing(diskOf(".1", ".1.gz", ".2.gz"), "list", () => "EACCES")
  expect(yield* compressionsIn(disk)).toEqual([".2.gz gzip", ".1 none", "none"])
})

test("a folder is not a rotated file, and a link to a rotated file is not a second one", function* () {
  const disk = MemoryDisk.make({ "/log": "", "/log.1": "a\n", "/log.3/file": "" })
  disk.symlink("log.1", "/log.2")
  expect(yield* suffixesOf(disk)).toHaveLength(2)
  const stat = (path) => Effect.map(disk.stat(path), (info) => ({ ...info, isLinked: path === "/log.2" }))
  expect(yield* suffixesOf({ ...disk, stat })).toEqual([".1", ""])
})

test("a rotated file is listed even if permission to examine it is denied", function* () {
  const denied = refusing(diskOf(".1"), "stat", (path) => path === "/log.1" && "EACCES")
  expect((yield* listing(denied))[0]).toMatchObject({ path: "/log.1", info: { id: "/log.1", size: 1 } })
})

test("the files beside a link's target are used only if the link has no rotated files", function* () {
  const pathsWith = (files) => {
    const disk = MemoryDisk.make({ "/real": "", "/real.1": "", ...files })
    disk.symlink("real", "/log")
    return Effect.map(listing(disk), (all) => all.map(({ path }) => path))
  }
  expect(yield* pathsWith({})).toEqual(["/real.1", "/log"])
  expect(yield* pathsWith({ "/log.1": "" })).toEqual(["/log.1", "/log"])
})

test("the order of a listing does not matter when two are compared", function* () {
  const files = yield* listing(diskOf(".1", ".2"))
  expect(areAlike(files, files.toReversed())).toBe(true)
})
