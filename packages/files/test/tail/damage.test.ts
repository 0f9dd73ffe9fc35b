/** NULs and long lines, and the ways to stop a follower. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { Check, MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { collect, eventually, fork, logging, onClock, property, test, utf8 } from "#test/run"
import { checkpointAfter, resumed, rotate, tailing, textsOf, write } from "./tailing.js"

const writeAt = (disk, position, bytes) =>
  Effect.flatMap(disk.open("/log", "r+"), (file) => Effect.andThen(file.write(bytes, position), file.close))

describe("NULs", () => {
  const line = fc.record({
    nuls: fc.constantFrom(0, 0, 2, 8, 70_000),
    text: fc.constantFrom("ab", "é", "x".repeat(1500)),
    ending: fc.constantFrom("\n", "\r\n", "\r")
  })

  property(
    "at the start of a line are skipped, live and from any checkpoint",
    [fc.array(line, { minLength: 1, maxLength: 5 }), fc.constantFrom("utf8", "utf16le"), fc.nat()],
    function* (lines, encoding, pick) {
      const encoded = ["\ufefffirst\n", ...lines.map(({ ending, nuls, text }) => "\0".repeat(nuls) + text + ending)]
      const log = Buffer.from(encoded.join(""), encoding)
      const expected = ["first", ...textsOf(lines)]
      const read = (options) => Effect.flatMap(tailing(MemoryDisk.make({ "/log": log }), options), ({ poll }) => poll)
      const all = yield* read({ from: "start" })
      expect(textsOf(all)).toEqual(expected)
      const index = pick % all.length
      expect(textsOf(yield* read({ after: all[index].checkpoint }))).toEqual(expected.slice(index + 1))
      expect(textsOf(yield* read({ last: 1 }))).toEqual(expected.slice(-1))

      const disk = MemoryDisk.make({ "/log": log.subarray(0, pick % log.length) })
      const { poll, warnings } = yield* tailing(disk, { from: "start" })
      yield* write(disk, "/log", "a", log.subarray(pick % log.length))
      expect([textsOf(yield* poll), warnings]).toEqual([expected, []])
    }
  )

  test("after a power cut are skipped, and those inside a line stay", function* () {
    const linesOf = (log, options) =>
      Effect.flatMap(tailing(MemoryDisk.make({ "/log": log }), { from: "start", ...options }), ({ poll }) => poll)
    expect(textsOf(yield* linesOf("a\n\0\0\0\0\0\0\0\0b\n"))).toEqual(["a", "b"])
    expect(textsOf(yield* linesOf("\n\0\0\0\0b\n"))).toEqual(["", "b"])
    expect(textsOf(yield* linesOf("a\n\0\0b\0\0c\n", { charset: "UTF-8" }))).toEqual(["a", "b\0\0c"])
  })

  test("that become data later, as on NFS, are read as that data", function* () {
    for (const start of ["", "a\n", "a\nhalf "]) {
      const disk = MemoryDisk.make({ "/log": start })
      const { poll, warnings } = yield* tailing(disk, { from: "start" })
      const before = yield* Effect.andThen(write(disk, "/log", "a", new Uint8Array(4)), poll)
      const after = yield* Effect.andThen(writeAt(disk, start.length, utf8("b\nc\n")), poll)
      expect([textsOf([...before, ...after]), warnings]).toEqual([`${start}b\nc`.split("\n"), []])
    }
  })

  test("that were punched into the start of a log repeat nothing after a restart", function* () {
    const log = `${"a".repeat(1500)}\n${"b".repeat(1500)}\nc\n`
    const after = yield* checkpointAfter({ "/log": log }, 1)
    expect(yield* resumed(after, { "/log": "\0".repeat(1200) + log.slice(1200) })).toEqual(["c", 0])
  })
})

test("a long line is truncated, and the follower goes on, after a restart too", function* () {
  const disk = MemoryDisk.make({ "/log": `a\n${"x".repeat(200_000)}\nb\n` })
  const read = (options) =>
    Effect.flatMap(tailing(disk, { maxLineLength: 3, onLongLine: "truncate", ...options }), ({ poll }) => poll)
  const all = yield* read({ from: "start" })
  const others = [
    yield* read({ after: all[0].checkpoint }),
    yield* read({ after: all[1].checkpoint }),
    yield* read({ last: 2 })
  ]
  expect([all, ...others].map((lines) => textsOf(lines).join())).toEqual(["a,xxx,b", "xxx,b", "b", "xxx,b"])
})

test("onGap replaces the warning, and its failure ends the Stream before any later line", function* () {
  const [disk, warnings] = [MemoryDisk.make({ "/log": "a\n" }), []]
  const lines = makeFiles(disk).follow("/log", { from: "start", pollInterval: 1, onGap: Effect.fail })
  const emptying = Stream.tap(lines, () => write(disk, "/log", "w", "b\n"))
  expect([yield* logging(Check.observeStream(emptying), warnings), warnings, disk.openHandles()]).toEqual([
    { value: ["a"], error: { path: "/log", message: expect.stringMatching(/^Lines of \/log may be lost/) } },
    [],
    []
  ])
})

describe("until", () => {
  const frozen = (effect) => onClock(effect, () => Effect.never)

  test("delivers everything written so far, across rotations, without waiting for the clock", function* () {
    const [disk, done] = [MemoryDisk.make({ "/log": "a\n" }), yield* Deferred.make()]
    const lines = []
    const follower = makeFiles(disk).follow("/log", {
      from: "start",
      until: Deferred.await(done),
      unterminated: "emit"
    })
    const fiber = yield* fork(
      frozen(Effect.uninterruptible(Stream.runForEach(follower, (line) => Effect.sync(() => lines.push(line)))))
    )
    yield* eventually(() => lines.length === 1)
    for (const text of ["b\n", "c\nhalf"]) yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", text))
    yield* Effect.andThen(Deferred.succeed(done, undefined), Fiber.join(fiber))
    expect([lines, disk.openHandles()]).toEqual([["a", "b", "c", "half"], []])
  })

  test("treats a last partial line as unterminated says, and passes its own failure on", function* () {
    const warnings = []
    const outcome = (options) =>
      logging(
        Check.observeStream(
          makeFiles(MemoryDisk.make({ "/log": "a\nhalf" })).follow("/log", {
            from: "start",
            until: Effect.void,
            ...options
          })
        ),
        warnings
      )
    expect([yield* outcome({}), warnings]).toEqual([{ value: ["a", "half"] }, []])
    expect(yield* outcome({ unterminated: "drop" })).toEqual({ value: ["a"] })
    expect(yield* outcome({ unterminated: "fail" })).toMatchObject({ value: ["a"], error: { _tag: "EOFException" } })
    expect(yield* outcome({ until: Effect.fail("crashed") })).toEqual({ value: ["a", "half"], error: "crashed" })
  })

  test("ends although the writer never stops, or the log never appears", function* () {
    const disk = MemoryDisk.make({ "/log": "a\n" })
    const busy = Stream.tap(makeFiles(disk).follow("/log", { from: "start", until: Effect.void }), () =>
      write(disk, "/log", "a", "more\n")
    )
    expect((yield* collect(busy))[0]).toBe("a")
    expect(
      yield* frozen(collect(makeFiles(disk).follow("/missing", { waitForFile: true, until: Effect.void })))
    ).toEqual([])
  })
})

test("bad options are named", function* () {
  for (const [name, value] of [
    ["rotated", "old"],
    ["rotated", 5],
    ["rotated", "*/log"],
    ["rotated", "*/log.*"],
    ["onGap", "warn"],
    ["until", Promise.resolve()]
  ])
    expect((yield* Effect.flip(tailing(MemoryDisk.make({ "/log": "" }), { [name]: value }))).message).toContain(
      `${name} must be`
    )
})
