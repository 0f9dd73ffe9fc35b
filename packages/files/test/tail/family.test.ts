/** Tests which names a follower learns for the rotated files of its log. */
import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { test } from "#test/run"
import { Family } from "../../src/internal/tail/family.js"

const diskWith = (paths) => MemoryDisk.make(Object.fromEntries(paths.map((path) => [path, `${path}\n`])))
const pathsOf = (files) => files.map(({ path }) => path).toSorted()

/** Returns the family's files, as a follower sees them while it has the file at `path` open. */
const seenFrom = Effect.fnUntraced(function* (family, disk, path) {
  const place = { openId: (yield* disk.stat(path)).id, isEnd: false, fingerprintAt: () => undefined }
  return pathsOf((yield* family.survey(place, undefined, new Set())).files)
})

/** Points the link `/log` at `target`, and returns the files that the family then lists. */
const relinked = Effect.fnUntraced(function* (family, disk, target) {
  yield* Effect.ignore(disk.remove("/log"))
  disk.symlink(target, "/log")
  return yield* family.list()
})

test("the four newest naming schemes are remembered", function* () {
  const renamed = ["a", "b", "c", "d", "e"].map((letter) => `/log-${letter}-1`)
  const disk = diskWith(["/log", ...renamed])
  const family = new Family({ disk, path: "/log" }, undefined)
  for (const path of renamed.slice(0, 3)) yield* seenFrom(family, disk, path)
  expect(yield* seenFrom(family, disk, renamed[3])).toEqual(["/log", ...renamed.slice(0, 4)])
  expect(yield* seenFrom(family, disk, renamed[4])).toEqual(["/log", ...renamed.slice(1)])
})

test("the scheme of a link is learned from the file that is being read and the link's new target", function* () {
  const disk = diskWith(["/a-1-1", "/a-1-2", "/a-1-3", "/a-2-1", "/a-2-2", "/a-2-3"])
  const family = new Family({ disk, path: "/log" }, undefined)
  const first = yield* relinked(family, disk, "a-1-1")
  expect(first).toHaveLength(1)
  family.noteReading(first[0])
  const second = yield* relinked(family, disk, "a-1-3")
  expect(second).toHaveLength(3)
  family.noteReading(undefined)
  const third = yield* relinked(family, disk, "a-2-2")
  expect(third).toHaveLength(6)
  family.noteReading(third.find(({ path }) => path === "/a-2-1"))
  expect(yield* relinked(family, disk, "a-2-3")).toHaveLength(3)
})

test("a follower that finds its file behind an older target of the link keeps learning from that file", function* () {
  const disk = diskWith(["/a-1-1", "/a-1-2", "/a-2-1"])
  const family = new Family({ disk, path: "/log" }, undefined)
  yield* relinked(family, disk, "a-1-2")
  expect(yield* seenFrom(family, disk, "/a-1-1")).toHaveLength(2)
  expect(yield* relinked(family, disk, "a-2-1")).toHaveLength(3)
})
