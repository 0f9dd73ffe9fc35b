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
  const timeless = { ...disk, stat: (path) => Effect.map(disk.stat(path), (info) => ({ ...info, times: undefined })) }
  expect(yield* suffixesOf(timeless)).toEqual([...counted, ...dated, ""])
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
