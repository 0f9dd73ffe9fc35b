/** Following a log where files are locked, deleted late, or spelled in another letter case. */
import * as Effect from "effect/Effect"
import { fromSystemError } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { test } from "#test/run"
import { idKinds, windowsDisk } from "#test/windows"
import { checkpointAfter, resumed, rotate, tailing, textsOf, write } from "./tailing.js"

const fromStart = { from: "start" }

test("a log that is locked at the start, or after a rotation, is waited for", function* () {
  const disk = windowsDisk({ "/log": "a\n" })
  let unlock = disk.lock("/log")
  const { poll, warnings } = yield* tailing(disk, fromStart)
  expect(yield* poll).toEqual([])
  unlock()
  expect(textsOf(yield* poll)).toEqual(["a"])
  yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", "b\n"))
  unlock = disk.lock("/log")
  expect(yield* poll).toEqual([])
  unlock()
  expect([textsOf(yield* poll), warnings]).toEqual([["b"], []])
})

test("after ten seconds, a locked log is PermissionDenied and a locked rotated file is a gap", function* () {
  let now = 0
  const disk = windowsDisk({ "/log.3": "old\n", "/log.2": "a\n", "/log.1": "b\n", "/log": "c\n" })
  for (const path of ["/log.3", "/log.1"]) disk.lock(path)
  const { poll, warnings } = yield* tailing(disk, { after: yield* checkpointAfter({ "/log": "a\n" }, 0) }, () => now)
  expect(yield* poll).toEqual([])
  now += 10_000
  expect([textsOf(yield* poll), warnings.length]).toEqual([["c"], 1])
  disk.lock("/log")
  const waiting = yield* tailing(disk, fromStart, () => now)
  now += 10_000
  expect((yield* Effect.flip(waiting.poll)).reason).toBe("PermissionDenied")
})

test("an old file that a backup has locked holds nothing up", function* () {
  const disk = windowsDisk({ "/log.1": "old\n", "/log": "a\n" })
  disk.lock("/log.1")
  const { poll, warnings } = yield* tailing(disk, fromStart)
  yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", "b\n"))
  expect([textsOf(yield* poll), warnings]).toEqual([["a", "b"], []])
})

test("one refused call, whichever it is, changes nothing", function* () {
  for (const [call, code] of [
    ["stat", "EPERM"],
    ["stat", "EBUSY"],
    ["open", "EBUSY"],
    ["open", "EPERM"]
  ]) {
    for (let index = 0, count = Infinity; index < count; index++) {
      const disk = MemoryDisk.make({ "/log.1": "old\n", "/log": "a\n" })
      count = 0
      const refusing = (path, access) =>
        Effect.suspend(() =>
          count++ === index ? Effect.fail(fromSystemError(call, path, { code })) : disk[call](path, access)
        )
      const { poll, stop, warnings } = yield* tailing({ ...disk, [call]: refusing }, fromStart)
      const lines = yield* poll
      for (const line of ["b\n", "c\n"]) yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", line))
      lines.push(...(yield* poll), ...(yield* poll))
      expect([textsOf(lines), warnings], `${code} from ${call} number ${index}`).toEqual([["a", "b", "c"], []])
      yield* stop
    }
  }
})

test("a deleted log is read to its end and closed, so that its writer can create it again", function* () {
  const disk = windowsDisk({ "/log": "a\n" }, { pendingDeletes: true })
  const { poll, warnings } = yield* tailing(disk, fromStart)
  yield* Effect.andThen(write(disk, "/log", "a", "b\n"), disk.remove("/log"))
  const before = yield* poll
  yield* write(disk, "/log", "w", "c\n")
  expect([textsOf([...before, ...(yield* poll)]), warnings.length]).toEqual([["a", "b", "c"], 1])
})

test("rotated files are found in another letter case, but only where the file system ignores case", function* () {
  for (const ids of Object.keys(idKinds)) {
    const disk = windowsDisk({ "/LOG.2": "a\n", "/Log.1": "b\n", "/Log": "c\n" }, { ids })
    const { poll, warnings } = yield* tailing(disk, { after: yield* checkpointAfter({ "/log": "a\n" }, 0) })
    expect([textsOf(yield* poll), warnings]).toEqual([["b", "c"], []])
  }
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  expect(yield* resumed(after, { "/Log.2": "a\n", "/Log.1": "other\n", "/log": "c\n" })).toEqual(["c", 1])

  const disk = windowsDisk({ "/App.log": "a\n" })
  const { poll, warnings } = yield* tailing(disk, { path: "/app.log", ...fromStart })
  yield* Effect.all([
    disk.rename("/App.log", "/App.2.log"),
    write(disk, "/App.1.log", "w", "b\n"),
    write(disk, "/App.log", "w", "c\n")
  ])
  expect([textsOf(yield* poll), warnings]).toEqual([["a", "b", "c"], []])
})
