/** Files that may not be read, that vanish, that are compressed, and that move while they are looked at. */
import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { test } from "#test/run"
import { checkpointAfter, resumed, rotate, tailing, textsOf, write } from "./tailing.js"

const lost = expect.stringMatching(/^Lines of \/log may be lost/)
const texts = (poll) => Effect.map(poll, (lines) => textsOf(lines).join(""))

test("a sibling that may not be read is waited for for 10 seconds, and then skipped with a warning", function* () {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  let now = 50_000
  const { poll, warnings } = yield* tailing(
    refusing(disk, "open", (path) => path === "/log.1" && "EACCES"),
    { from: "start" },
    () => now
  )
  for (const line of ["b\n", "c\n"]) yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", line))
  expect(yield* texts(poll)).toBe("a")
  now += 9999
  expect([yield* texts(poll), warnings]).toEqual(["", []])
  now += 1
  expect([yield* texts(poll), warnings]).toEqual(["c", [lost]])
})

test("the log itself is waited for anew each time, and is PermissionDenied in the end", function* () {
  for (const options of [{ from: "start" }, { after: yield* checkpointAfter({ "/log": "0\n" }, 0) }]) {
    const disk = MemoryDisk.make({ "/log": "0\n" })
    let [now, isDenied] = [0, false]
    const { poll } = yield* tailing(
      refusing(disk, "open", () => isDenied && "EACCES"),
      options,
      () => now
    )
    yield* poll
    for (const how of ["rename", "copy", "rename"]) {
      yield* Effect.andThen(rotate(disk, how), write(disk, "/log", "a", `${how}\n`))
      isDenied = true
      yield* poll
      now += 9000
      expect(yield* texts(poll)).toBe("")
      isDenied = false
      expect(yield* texts(poll)).toBe(how)
    }
    yield* rotate(disk, "rename")
    isDenied = true
    yield* poll
    now += 10_000
    expect(yield* Effect.flip(poll)).toMatchObject({ reason: "PermissionDenied", path: "/log" })
  }
})

test("older files that are gone or may not be read do no harm, and one that vanishes unread is warned of", function* () {
  for (const code of ["ENOENT", "EACCES"]) {
    const disk = refusing(
      MemoryDisk.make({ "/log.1": "old\n", "/log": "a\n" }),
      "open",
      (path) => path === "/log.1" && code
    )
    expect((yield* (yield* tailing(disk, { last: 0 })).poll).length).toBe(0)
  }
  const disk = MemoryDisk.make({ "/log": "a\n" })
  const { poll, warnings } = yield* tailing(
    refusing(disk, "open", (path) => path === "/log.1" && "ENOENT"),
    { from: "start" }
  )
  for (const line of ["b\n", "c\n"]) yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", line))
  expect([yield* texts(poll), warnings]).toEqual(["ac", [lost]])
})

test("a rotation at any moment of the search for the next file loses no line, and leaks nothing", function* () {
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  for (const how of ["rename", "copy"]) {
    for (let moment = 0; moment < 30; moment++) {
      const disk = MemoryDisk.make({ "/log.2": "a\nb\n", "/log.1": "c\n", "/log": "d\n" })
      let count = 0
      const rotation = Effect.andThen(rotate(disk, how), write(disk, "/log", "a", "e\n"))
      const racing =
        (call) =>
        (...args) =>
          Effect.suspend(() =>
            count++ === moment ? Effect.andThen(rotation, disk[call](...args)) : disk[call](...args)
          )
      const { poll, stop } = yield* tailing({ ...disk, open: racing("open"), stat: racing("stat") }, { after })
      expect(yield* texts(Effect.zipWith(poll, poll, (a, b) => [...a, ...b])), `${how} at ${moment}`).toBe("bcde")
      yield* stop
      expect(disk.openHandles()).toEqual([])
    }
  }
})

test("compressing files that were seen is no loss, and one more that cannot be read is", function* () {
  const pack = (disk, path) =>
    Effect.suspend(() =>
      Effect.andThen(write(disk, `${path}.gz`, "w", gzipSync(disk.files()[path])), disk.remove(path))
    )
  for (const hasUnseen of [false, true]) {
    const disk = MemoryDisk.make({
      "/log-20250101.gz": "?",
      "/log-20260101": "x\n",
      "/log-20260102": "y\n",
      "/log-20260103": "z\n",
      "/log": "a\n"
    })
    const { poll, warnings } = yield* tailing(disk, { from: "start" })
    yield* Effect.andThen(pack(disk, "/log-20260101"), disk.rename("/log", "/log-20260104"))
    yield* pack(disk, "/log-20260104")
    if (hasUnseen) yield* write(disk, "/log-20260105.gz", "w", "?")
    yield* write(disk, "/log", "w", "b\n")
    expect([yield* texts(poll), warnings]).toEqual(["ab", hasUnseen ? [lost] : []])
  }
})

test("a deleted log that turns up compressed is no loss, and neither is a sibling beside its own compressed copy", function* () {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  const { poll, warnings } = yield* tailing(disk, { from: "start" })
  yield* Effect.andThen(disk.remove("/log"), poll)
  yield* Effect.andThen(write(disk, "/log.1.gz", "w", gzipSync("a\n")), write(disk, "/log", "w", "b\n"))
  expect([yield* texts(poll), warnings]).toEqual(["b", []])
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  expect(yield* resumed(after, { "/log.9.gz": "?", "/log.1": "a\n", "/log.1.gz": "?", "/log": "b\n" })).toEqual([
    "b",
    0
  ])
  expect(yield* resumed(after, { "/log.3": "a\n", "/log.2.gz": "?", "/log": "" })).toEqual(["", 0])
})

test("a loss is warned of once, and old files are not read again however many there are", function* () {
  for (const kept of [[1, 2, 3], [5, 6, 7], [3], [5]]) {
    const days = [1, 2, 3, 4, 5, 6, 7]
    const disk = MemoryDisk.make({
      ...Object.fromEntries(days.map((day) => [`/log-2026010${day}`, `${day}\n`])),
      "/log": "a\n"
    })
    const { poll, warnings } = yield* tailing(disk, { from: "start" })
    for (const day of days) if (!kept.includes(day)) yield* disk.remove(`/log-2026010${day}`)
    yield* write(disk, "/log", "w", "")
    expect(yield* texts(poll)).toBe("a")
    yield* write(disk, "/log", "a", "b\n")
    expect([yield* texts(poll), warnings]).toEqual(["b", [lost]])
  }
})

test("a renamed file is known by its id among others that start alike", function* () {
  const disk = MemoryDisk.make({ "/log": "banner\nnew\n" })
  const first = yield* tailing(disk, { from: "start" })
  const [{ checkpoint }] = yield* first.poll
  yield* Effect.andThen(first.stop, disk.rename("/log", "/log.1"))
  yield* write(disk, "/log.2", "w", "banner\nstray\n")
  yield* disk.setTimes("/log.2", { accessed: 0, modified: -1 })
  expect(yield* texts((yield* tailing(disk, { after: ` ${checkpoint}\n` })).poll)).toBe("new")
})

test("a checkpoint fits only a file with the same start and the same bytes before it", function* () {
  const lines = ["a".repeat(2000), "b".repeat(200), "c"]
  const log = `${lines.join("\n")}\n`
  const after = yield* checkpointAfter({ "/log": log }, 1)
  expect(yield* resumed(after, { "/log": log })).toEqual(["c", 0])
  for (const changed of [log.replace("a", "x"), log.replace("b", "x")])
    expect(yield* resumed(after, { "/log": changed })).toEqual([changed.replaceAll("\n", ""), 1])
})

test("a change is seen where the reported size and times are always 0", function* () {
  const disk = MemoryDisk.make({ "/log": "a\n" })
  const zeros = { size: 0, times: { accessed: 0, modified: 0 } }
  const stat = (path) => Effect.map(disk.stat(path), (info) => ({ ...info, ...zeros }))
  const { poll } = yield* tailing({ ...disk, stat }, { from: "start" })
  yield* Effect.andThen(poll, write(disk, "/log", "w", "b\n"))
  expect(yield* texts(poll)).toBe("b")
})

test("while the log is missing or empty, the folder is looked at only now and then", function* () {
  for (const files of [{}, { "/log": "" }]) {
    const disk = MemoryDisk.make(files)
    const { poll } = yield* tailing(disk, { waitForFile: true })
    yield* poll
    const before = disk.calls.length
    yield* Effect.andThen(write(disk, "/log.1", "w", "a\n"), poll)
    expect(disk.calls.slice(before).filter(({ operation }) => operation === "readdir")).toEqual([])
    expect((yield* Effect.replicateEffect(texts(poll), 17)).join("")).toBe("a")
  }
})

test("half a line that is left behind is delivered, unless it is to be dropped", function* () {
  for (const [unterminated, expected] of [
    ["drop", ["b", 0]],
    [undefined, ["halfb", 0]]
  ]) {
    const disk = MemoryDisk.make({ "/log": "half" })
    const { poll, warnings } = yield* tailing(disk, { from: "start", unterminated })
    yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", "b\n"))
    expect([yield* texts(poll), warnings.length]).toEqual(expected)
  }
})
