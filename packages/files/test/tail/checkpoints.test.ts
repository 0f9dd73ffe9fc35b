import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { refusing } from "#test/refusing"
import { collect, hex, property, test } from "#test/run"
import { checkpointAfter, resumed, rotate, tailing, textsOf, write } from "./tailing.js"

const action = fc.oneof(
  {
    arbitrary: fc.record({
      does: fc.constant("append"),
      size: fc.constantFrom(0, 0, 300, 1100),
      ending: fc.constantFrom("\n", "\r\n")
    }),
    weight: 4
  },
  { arbitrary: fc.record({ does: fc.constantFrom("half a line", "rename", "copy", "poll", "poll") }), weight: 5 },
  fc.record({ does: fc.constant("restart"), at: fc.nat() })
)

property(
  "through appends, rotations, polls and restarts, every line arrives once and in order",
  [fc.array(action, { maxLength: 25, size: "max" }), fc.boolean()],
  function* (actions, canList) {
    const disk = MemoryDisk.make({ "/log": "", "/log.1": "ancient\n", "/log.bak": "never\n" })
    const seen = canList ? disk : refusing(disk, "list", () => "EACCES")
    const written = []
    let half = ""
    let delivered = []
    let tail = yield* tailing(seen, { from: "start" })
    for (const [i, { at, does, ending, size }] of [...actions, { does: "poll" }].entries()) {
      if (does === "append") yield* write(disk, "/log", "a", `line ${i}${"é".repeat(size)}${ending}`)
      if (does === "append") written.push(`${half}line ${i}${"é".repeat(size)}`)
      if (does === "half a line") yield* write(disk, "/log", "a", `half ${i} `)
      if (does === "rename" || does === "copy") yield* rotate(disk, does)
      if ((does === "rename" || does === "copy") && half !== "") written.push(half)
      half = does === "half a line" ? `${half}half ${i} ` : does === "poll" || does === "restart" ? half : ""
      if (does === "poll") {
        const texts = textsOf((delivered = [...delivered, ...(yield* tail.poll)]))
        // Half a line at the end of a renamed file is delivered only when a newer file has content.
        const isWaiting = written.at(-1)?.endsWith(" ") && disk.files()["/log"].length === 0
        expect(texts).toEqual(isWaiting && texts.length < written.length ? written.slice(0, -1) : written)
      }
      if (does === "restart" && delivered.length > 0) {
        expect(tail.warnings).toEqual([])
        yield* tail.stop
        delivered = delivered.slice(0, 1 + (at % delivered.length))
        tail = yield* tailing(seen, { after: delivered.at(-1).checkpoint })
      }
    }
    yield* tail.stop
    expect(disk.openHandles()).toEqual([])
  },
  150
)

test("siblings are the name and a number or a date, in their order, and nothing else", function* () {
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  const decoys = {
    "/log.bak": "a\nX\n",
    "/log.1.old": "X\n",
    "/log-copy": "X\n",
    "/log2": "X\n",
    "/log-7": "X\n",
    "/log": "e\n"
  }
  for (const names of [
    [".3", ".2", ".1"],
    [".261231", ".270101", ".270102"],
    ["-20261231", "-20270101", "-20270101-2"],
    [".2026-09-30_23", ".2026-10-01_00", ".2026-10-01_01"],
    ["-1790000000", "-1790000001", "-1800000000"]
  ])
    expect(
      yield* resumed(after, {
        ...decoys,
        [`/log${names[2]}`]: "d\n",
        [`/log${names[0]}`]: "a\nb\n",
        [`/log${names[1]}`]: "c\n"
      })
    ).toEqual(["bcde", 0])
  expect(yield* resumed(after, { "/log.10": "a\nb\n", "/log.9": "c\n" })).toEqual(["bc", 0])
})

test("lines that are gone for good are warned of, and it goes on with the oldest that is left", function* () {
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  expect(yield* resumed(after, { "/log.2.gz": "?", "/log.1": "c\n", "/log": "d\n" })).toEqual(["cd", 1])
  expect(yield* resumed(after, { "/log": "b\nc\n" })).toEqual(["bc", 1])
  for (const middle of [{ "/log.2.gz": "?" }, {}])
    expect(yield* resumed(after, { "/log.3": "a\nb\n", ...middle, "/log.1": "d\n", "/log": "" })).toEqual(["bd", 1])
})

test("files that start alike are told apart by the one that came before", function* () {
  for (const [rotations, expected] of [
    [[], "new"],
    [["copy"], "newbannerlater"],
    [["rename"], "newbannerlater"]
  ]) {
    const disk = MemoryDisk.make({ "/log.1": "banner\nold\n", "/log": "banner\nnew\n" })
    const [{ checkpoint }] = yield* collect(Stream.take(makeFiles(disk).tail("/log", { from: "start" }), 1))
    for (const how of rotations) yield* Effect.andThen(rotate(disk, how), write(disk, "/log", "a", "banner\nlater\n"))
    expect(textsOf(yield* (yield* tailing(disk, { after: checkpoint })).poll).join("")).toBe(expected)
  }
})

test("a log that is emptied and refilled to the same length and ending is known by its start", function* () {
  const trace = "at the same place ".repeat(100)
  const disk = MemoryDisk.make({ "/log": `1 ${trace}\n` })
  const { poll, warnings } = yield* tailing(disk, { from: "start" })
  yield* Effect.andThen(rotate(disk, "copy"), write(disk, "/log", "a", `2 ${trace}\n`))
  expect([textsOf(yield* poll), warnings]).toEqual([[`1 ${trace}`, `2 ${trace}`], []])
})

test("a hole that is punched into the start of a log repeats nothing", function* () {
  const lines = ["a", "b"].map((letter) => letter.repeat(1500))
  const disk = MemoryDisk.make({ "/log": `${lines.join("\n")}\n` })
  const { poll, warnings } = yield* tailing(disk, { from: "start" })
  const file = yield* disk.open("/log", "r+")
  yield* Effect.all([file.write(new Uint8Array(1200), 0), file.close, write(disk, "/log", "a", "c\n")])
  expect([textsOf(yield* poll), warnings]).toEqual([[...lines, "c"], []])
})

test("a copy that lacks the last lines that were read is not read again", function* () {
  const disk = MemoryDisk.make({ "/log": "a\nb\n" })
  const { poll } = yield* tailing(disk, { from: "start" })
  yield* Effect.andThen(write(disk, "/log.1", "w", "a\n"), write(disk, "/log", "w", ""))
  const before = yield* poll
  yield* write(disk, "/log", "a", "c\n")
  expect(textsOf([...before, ...(yield* poll)])).toEqual(["a", "b", "c"])
})

test("a truncation inside a character or a CRLF, or one that takes a wide mark, spoils no later line", function* () {
  const wide = (text) => Buffer.from(text, "utf16le")
  for (const [first, second, expected] of [
    [hex("61 0A C3"), hex("A9 62 0A 63 0A"), ["a", "b", "c"]],
    ["a\r", "\nb\r\n", ["a", "b"]],
    [wide("\ufeffa\n"), wide("日本\n"), ["a", "日本"]],
    ["\n", "", [""]]
  ]) {
    const disk = MemoryDisk.make({ "/log": first })
    const { poll } = yield* tailing(disk, { from: "start" })
    yield* Effect.andThen(rotate(disk, "copy"), write(disk, "/log", "a", second))
    expect(textsOf(yield* poll)).toEqual(expected)
  }
})

test("siblings are found after a change to dates, and beside the target of a link", function* () {
  const after = yield* checkpointAfter({ "/log.1": "old\n", "/log": "a\n" }, 0)
  const disk = MemoryDisk.make({ "/log.1": "old\n", "/log": "c\n" })
  yield* write(disk, "/log-20261220", "w", "a\nb\n")
  const linked = MemoryDisk.make({ "/real/app.1": "a\nb\n", "/real/app": "c\n" })
  linked.symlink("real/app", "/log")
  for (const each of [disk, linked]) expect(textsOf(yield* (yield* tailing(each, { after })).poll)).toEqual(["b", "c"])
})

test("a file that was compressed before it was seen is warned of", function* () {
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  expect(yield* resumed(after, { "/log-20260101": "a\n", "/log-20260102.gz": "?", "/log": "d\n" })).toEqual(["d", 1])
  const disk = MemoryDisk.make({ "/log": "" })
  const { poll, warnings } = yield* tailing(disk, {})
  yield* Effect.andThen(write(disk, "/log.1.gz", "w", "?"), write(disk, "/log", "a", "b\n"))
  expect([textsOf(yield* poll), warnings.length]).toEqual([["b"], 1])
})

test("last gives that many whole lines, and then the rest with no gap", function* () {
  for (const [last, expected] of [
    [0, "d"],
    [1, "cd"],
    [2, "bcd"],
    [3, "abcd"],
    [9, "abcd"]
  ]) {
    const disk = MemoryDisk.make({ "/log": "a\r\nb\nc\r" })
    const { poll } = yield* tailing(disk, { last })
    yield* write(disk, "/log", "a", "\nd\n")
    expect(textsOf(yield* poll).join(",")).toBe([...expected].join(","))
  }
})

test("a checkpoint of format version 1 opens, and any other string is BadArgument", function* () {
  const sample = "tail1.6-c117a20b-13261d95-13261d95.11-581ef3b1-bdeffc10-bdeffc10"
  expect(yield* resumed(sample, { "/log.2": "older\n", "/log.1": "first line\nsecond line\n", "/log": "!\n" })).toEqual(
    ["second line!", 0]
  )
  for (const after of ["", "5", `x${sample}`, `${sample}x`, sample.slice(0, -1), sample.replace("tail1", "tail2")])
    expect(yield* Effect.flip(resumed(after, { "/log": "" }))).toMatchObject({ reason: "BadArgument" })
})
