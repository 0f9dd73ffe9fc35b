/** Tests the disk through which a follower reads, on a system whose file ids are unreliable. */
import * as Effect from "effect/Effect"
import { fromSystemError } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { test } from "#test/run"
import { logDisk } from "../../src/internal/tail/logDisk.js"

const unsure = (stat) => Effect.map(stat, (info) => ({ ...info, id: "unsure 0 0 /" }))

const withoutIds = (disk) => ({
  ...disk,
  stat: (path) => unsure(disk.stat(path)),
  open: (...args) => Effect.map(disk.open(...args), (file) => ({ ...file, stat: unsure(file.stat) }))
})

const sizeAndCount = (file) => Effect.all([Effect.map(file.stat, ({ size }) => size), file.read(new Uint8Array(8), 0)])

test("a log looks empty while no file has its name, and a compressed file stays open", function* () {
  const disk = MemoryDisk.make({ "/log": "abc", "/log.1.gz": "abcd" })
  const wrapped = logDisk(withoutIds(disk), 1)
  const [log, compressed] = [yield* wrapped.open("/log", "r"), yield* wrapped.open("/log.1.gz", "r")]
  expect(yield* sizeAndCount(log)).toEqual([3, 3])
  yield* Effect.all([disk.rename("/log", "/other"), disk.rename("/log.1.gz", "/log.2.gz")])
  expect(yield* Effect.all([sizeAndCount(log), sizeAndCount(compressed)])).toEqual([
    [0, 0],
    [4, 4]
  ])
})

test("a log whose size may not be read looks empty", function* () {
  const disk = refusing(withoutIds(MemoryDisk.make({ "/log": "abc" })), "stat", () => "EACCES")
  const log = yield* logDisk(disk, 1).open("/log", "r")
  expect((yield* log.stat).size).toBe(0)
})

test("a file is closed if its first stat fails", function* () {
  let closes = 0
  const file = { stat: fromSystemError("stat", "/log", { code: "EIO" }), close: Effect.sync(() => closes++) }
  const error = yield* Effect.flip(logDisk({ open: () => Effect.succeed(file) }, 1).open("/log", "r"))
  expect([error.cause.code, closes]).toEqual(["EIO", 1])
})
