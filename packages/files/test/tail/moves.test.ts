/** How a follower moves to the next file when a rotation is unfinished, or when there is no file to move to. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { refusing } from "#test/refusing"
import { collect, test } from "#test/run"
import { checkpointAfter, rotate, tailing, textsOf, write } from "./tailing.js"

const texts = (poll) => Effect.map(poll, (lines) => textsOf(lines).join(""))
const saying = (text) => expect.stringContaining(text)
const rotateAndLog = (disk, line) => Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", `${line}\n`))

/** Starts a follower that has read the line "a". Two rotations then leave "a" in log.2, "b" in log.1 and "c" in log. */
const twoFilesBehind = Effect.fnUntraced(function* (wrap = (disk) => disk) {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  const follower = yield* tailing(wrap(disk), { from: "start" }, () => 0)
  yield* Effect.all([follower.poll, rotateAndLog(disk, "b"), rotateAndLog(disk, "c")])
  return { ...follower, disk }
})

describe("an unfinished rotation", () => {
  test("that lacks a number is a gap only if the number is still missing at the next poll", function* () {
    for (const finishes of [true, false]) {
      const { disk, poll, step, warnings } = yield* twoFilesBehind()
      yield* Effect.andThen(disk.rename("/log.2", "/log.3"), step)
      if (finishes) yield* Effect.andThen(disk.rename("/log.1", "/log.2"), disk.rename("/log", "/log.1"))
      expect([yield* texts(poll), warnings]).toEqual(["bc", finishes ? [] : [saying("a rotated file is missing")]])
    }
  })

  test("with a half-written gzip file is a gap only if the file is unchanged at the next poll", function* () {
    for (const finishes of [true, false]) {
      const { disk, poll, step, warnings } = yield* twoFilesBehind()
      const compressed = gzipSync("b\n")
      yield* Effect.all([disk.remove("/log.1"), write(disk, "/log.1.gz", "w", compressed.subarray(0, 10)), step])
      if (finishes) yield* write(disk, "/log.1.gz", "a", compressed.subarray(10))
      expect([yield* texts(poll), warnings]).toEqual(finishes ? ["bc", []] : ["c", [saying("is damaged")]])
    }
  })
})

test("rotations while the follower catches up over several files lose no line and repeat none", function* () {
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  for (const at of "bcd") {
    const disk = MemoryDisk.make({ "/log.4": "a\n", "/log.3": "b\n", "/log.2": "c\n", "/log.1": "d\n", "/log": "e\n" })
    const onLine = ({ text }) => text === at && Effect.runSync(rotateAndLog(disk, "f"))
    const { poll, warnings } = yield* tailing(disk, { after, onLine })
    expect([yield* texts(poll), warnings]).toEqual(["bcdef", []])
  }
})

describe("a loss with no file to continue in", () => {
  test("is reported at once and only once, when the log is emptied after a rotation", function* () {
    const { disk, poll, warnings } = yield* twoFilesBehind()
    expect(yield* texts(poll)).toBe("bc")
    yield* Effect.all([write(disk, "/log", "w", "x\n"), disk.remove("/log"), poll])
    expect(warnings).toEqual([saying("is not among the rotated files")])
    yield* write(disk, "/log", "w", "d\n")
    expect([yield* texts(poll), warnings.length]).toEqual(["d", 1])
  })

  test("is reported at once and only once, when the file of a checkpoint is gone", function* () {
    const disk = MemoryDisk.make({ "/log.1": "" })
    const { poll, warnings } = yield* tailing(disk, { after: yield* checkpointAfter({ "/log": "a\n" }, 0) })
    expect([yield* texts(poll), warnings]).toEqual(["", [saying("is not among the rotated files")]])
    yield* write(disk, "/log", "w", "b\n")
    expect([yield* texts(poll), warnings.length]).toEqual(["b", 1])
  })
})

test("the next file is closed again if the current file is emptied just before the move", function* () {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  let isArmed = false
  const open = (path, ...rest) =>
    Effect.tap(disk.open(path, ...rest), () => {
      if (!isArmed || path !== "/log") return Effect.void
      isArmed = false
      return write(disk, "/log.1", "w", "")
    })
  const { poll, warnings } = yield* tailing({ ...disk, open }, { from: "start" })
  yield* Effect.andThen(poll, rotateAndLog(disk, "b"))
  isArmed = true
  expect([yield* texts(poll), warnings, disk.openHandles()]).toEqual(["b", [saying("was emptied")], ["/log"]])
})

test("the follower stays with the renamed file while the new log has only NULs", function* () {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  const { poll, warnings } = yield* tailing(disk, { from: "start" })
  yield* Effect.all([rotate(disk, "rename"), write(disk, "/log", "a", new Uint8Array(8)), poll])
  yield* write(disk, "/log.1", "a", "b\n")
  expect([yield* texts(poll), warnings]).toEqual(["b", []])
})

test("an empty rotated file is passed over without being opened", function* () {
  const denying = (disk) => refusing(disk, "open", (path) => path === "/log.1" && "EACCES")
  const { disk, poll, warnings } = yield* twoFilesBehind(denying)
  yield* write(disk, "/log.1", "w", "")
  expect([yield* texts(poll), warnings]).toEqual(["c", []])
})

describe("until delivers the last lines", () => {
  const linesUntil = Effect.fnUntraced(function* (disk, lastChange) {
    const done = yield* Deferred.make()
    const lines = makeFiles(disk).follow("/log", { from: "start", until: Deferred.await(done) })
    const finish = Effect.all([write(disk, "/log", "a", "b\n"), lastChange, Deferred.succeed(done, undefined)])
    return yield* collect(Stream.tap(lines, (line) => (line === "a" ? finish : Effect.void)))
  })

  test("if the log has been renamed and not replaced", function* () {
    const disk = MemoryDisk.make({ "/log": "a\n" })
    expect(yield* linesUntil(disk, disk.rename("/log", "/log.1"))).toEqual(["a", "b"])
  })

  test("on a disk that reports every size as 0", function* () {
    const disk = MemoryDisk.make({ "/log": "a\n" }, { reportedSize: () => 0 })
    expect(yield* linesUntil(disk, Effect.void)).toEqual(["a", "b"])
  })
})
