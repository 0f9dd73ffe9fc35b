/** Lines at the end of a rotated file: those without an ending, and those that are added after the follower has left. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { collect, eventually, test } from "#test/run"
import { rotate, tailing, textsOf, write } from "./tailing.js"

/** Starts a follower on a log with `content`, which is then rotated. The new log has the line "b". */
const afterRotation = Effect.fnUntraced(function* (content = "a\n") {
  const disk = MemoryDisk.make({ "/log": content })
  const clock = { now: 0 }
  const tail = yield* tailing(disk, { from: "start" }, () => clock.now)
  yield* Effect.all([rotate(disk, "rename"), write(disk, "/log", "a", "b\n")])
  const added = (path, text) => Effect.andThen(write(disk, path, "a", text), tail.poll)
  return { ...tail, added, clock, disk, first: yield* tail.poll }
})

test("late lines are delivered until the file has been idle for a minute, and then a poll is one stat again", function* () {
  for (const content of ["a\n", ""]) {
    const { added, clock, disk, poll, warnings } = yield* afterRotation(content)
    for (const delay of [1000, 6000, 59_000]) {
      clock.now += delay
      expect(textsOf(yield* Effect.andThen(poll, added("/log.1", `${delay}\n`)))).toEqual([`${delay}`])
    }
    clock.now += 60_000
    const before = yield* Effect.map(poll, () => disk.calls.length)
    yield* poll
    expect(disk.calls.slice(before)).toEqual(Array(3).fill({ operation: "stat", path: "/log" }))
    expect([warnings, disk.openHandles()]).toEqual([[], ["/log"]])
  }
})

test("a late line is delivered whole, or as it is when the watch ends", function* () {
  const { added, clock, poll } = yield* afterRotation()
  expect([yield* added("/log.1", "la"), textsOf(yield* added("/log.1", "te\nhalf"))]).toEqual([[], ["late"]])
  clock.now += 60_000
  expect(textsOf(yield* poll)).toEqual(["half"])
})

test("the late ending of a line that was delivered without one is not another line", function* () {
  for (const ending of ["\n", "\r\n"]) {
    const { added, first } = yield* afterRotation("fatal: out of memory")
    expect(textsOf([...first, ...(yield* added("/log.1", `${ending}late\n`))])).toEqual([
      "fatal: out of memory",
      "b",
      "late"
    ])
  }
})

test("a file is still watched after further rotations", function* () {
  const { added, disk } = yield* afterRotation()
  yield* Effect.andThen(rotate(disk, "rename"), added("/log", "c\n"))
  expect(textsOf(yield* added("/log.2", "late\n"))).toEqual(["late"])
})

test("a restart from a late line's checkpoint repeats nothing and misses nothing", function* () {
  const { added, disk, stop } = yield* afterRotation()
  const [one, two] = yield* added("/log.1", "late 1\nlate 2\n")
  yield* Effect.all([stop, write(disk, "/log", "a", "c\n")])
  const from = ({ checkpoint }) =>
    Effect.map(
      Effect.flatMap(tailing(disk, { after: checkpoint }), ({ poll }) => poll),
      textsOf
    )
  expect([yield* from(one), yield* from(two)]).toEqual([["c", "late 2"], ["c"]])
})

test("when until completes, follow delivers a last line without an ending, and tail leaves it for its next run", function* () {
  const disk = MemoryDisk.make({ "/log": "a\nhal" })
  const [Files, options] = [makeFiles(disk), { from: "start", until: Effect.void }]
  expect(yield* collect(Files.follow("/log", options))).toEqual(["a", "hal"])
  const first = yield* collect(Files.tail("/log", options))
  yield* write(disk, "/log", "a", "f\n")
  const second = yield* collect(Files.tail("/log", { ...options, after: first.at(-1).checkpoint }))
  expect(textsOf([...first, ...second])).toEqual(["a", "half"])
})

test("late lines are delivered although their file is compressed before the next poll", function* () {
  for (const name of ["/log.1.gz", "/log.2.gz"]) {
    const { disk, poll, warnings } = yield* afterRotation()
    yield* write(disk, name, "w", gzipSync("a\nlate\nhalf"))
    yield* disk.remove("/log.1")
    expect([textsOf([...(yield* poll), ...(yield* poll)]), warnings]).toEqual([["late", "half"], []])
  }
})

test("follow delivers a late line without an ending when until completes", function* () {
  const [disk, lines] = [MemoryDisk.make({ "/log": "a\n" }), []]
  const after = (line) => eventually(() => lines.includes(line))
  const job = Effect.all([
    after("a"),
    rotate(disk, "rename"),
    write(disk, "/log", "a", "b\n"),
    after("b"),
    write(disk, "/log.1", "a", "half")
  ])
  const follow = makeFiles(disk).follow("/log", { from: "start", pollInterval: 1, until: job })
  yield* Stream.runForEach(follow, (line) => Effect.sync(() => lines.push(line)))
  expect(lines).toEqual(["a", "b", "half"])
})
