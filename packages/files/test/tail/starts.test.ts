/** Where the first line of a file starts: after a hole, a checkpoint, or the end of the file before. */
import * as Effect from "effect/Effect"
import { Charset, IOUtils } from "effect-ioutils"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { hex, test } from "#test/run"
import { checkpointAfter, rotate, tailing, textsOf, write } from "./tailing.js"

const linesOf = (content, options) =>
  Effect.flatMap(tailing(MemoryDisk.make({ "/log": content }), options), ({ poll }) => poll)

const afterHole = (size, bytes) => Buffer.concat([new Uint8Array(size), Buffer.from(bytes)])

test("a hole of any size is passed over, from the start, from the last lines and from a checkpoint", function* () {
  for (const size of [1, 2, 5, 1025, 5000, 65_537, 70_000]) {
    const log = afterHole(size, "ab\nc\nd\n")
    const all = yield* linesOf(log, { from: "start" })
    const others = yield* Effect.forEach([{ last: 2 }, { last: 3 }, { after: all[0].checkpoint }], (options) =>
      linesOf(log, options)
    )
    expect(
      [all, ...others].map((lines) => textsOf(lines).join()),
      String(size)
    ).toEqual(["ab,c,d", "c,d", "ab,c,d", "c,d"])
  }
  expect(textsOf(yield* linesOf(afterHole(3, hex("A9 61 0A")), { from: "start" }))).toEqual(["a"])
})

test("the NULs that a wide charset starts with are no hole", function* () {
  const [utf16, utf32] = [hex("00 61 00 0A 00 62 00 0A"), hex("00000061 0000000A 00000062 0000000A")]
  for (const [log, charset] of [[utf16, "UTF-16BE"], [utf32, "UTF-32BE"], [Buffer.concat([hex("0000FEFF"), utf32])]]) {
    expect(textsOf(yield* linesOf(log, { from: "start", charset }))).toEqual(["a", "b"])
    expect(textsOf(yield* linesOf(log, { last: 1, charset }))).toEqual(["b"])
    if (charset) expect((yield* Effect.flip(linesOf(log, { from: "start" }))).message).toContain(charset)
  }
})

test("a NUL inside a line is text", function* () {
  expect(textsOf(yield* linesOf("ab\0c\nd\n", { from: "start" }))).toEqual(["ab\0c", "d"])
})

test("a checkpoint resumes in every charset that has line endings", function* () {
  for (const charset of Charset.names.filter((name) => name !== "ISO-2022-JP")) {
    const log = yield* IOUtils.toByteArray(IOUtils.toInputStream("one\r\ntwo\nthree\n", { charset }))
    const [{ checkpoint }] = yield* linesOf(log, { from: "start", charset })
    expect(textsOf(yield* linesOf(log, { after: checkpoint, charset })), charset).toEqual(["two", "three"])
  }
})

test("the last lines are found across many blocks, and an empty one after a checkpoint is kept", function* () {
  const lines = ["a", "b", "c", "d"].map((letter) => letter.repeat(50_000))
  expect(textsOf(yield* linesOf(`${lines.join("\n")}\n`, { last: 3 }))).toEqual(lines.slice(1))
  expect(textsOf(yield* linesOf("a\n\nb\n", { after: yield* checkpointAfter({ "/log": "a\n" }, 0) }))).toEqual([
    "",
    "b"
  ])
})

test("a new file takes over from the old only what a cut has left open", function* () {
  const wide = (text) => Buffer.from(text, "utf16le")
  const latin = hex("A9 62 0A")
  const cases = [
    ["a\n", "\nb\n", {}, ["a", "", "b"]],
    ["a\r", "\nb\n", { splitOnCR: false }, ["a\r", "", "b"]],
    [wide("\ufeffa\n"), "bc\n", {}, ["a", "bc"]],
    [wide("\ufeffa\n"), wide("\ufeffb\n").swap16(), {}, ["a", "b"]],
    ["a\n", wide("\ufeffb\n"), {}, ["a", "b"]],
    [wide("\ufeffa\n"), wide("b\n"), {}, ["a", "b"]],
    ["a\nhalf", latin, { charset: "latin1" }, ["a", "half", "©b"]]
  ]
  for (const [first, second, options, expected] of cases) {
    const disk = MemoryDisk.make({ "/log": first })
    const { poll } = yield* tailing(disk, { from: "start", ...options })
    yield* Effect.andThen(rotate(disk, "rename"), write(disk, "/log", "a", second))
    expect(textsOf(yield* poll)).toEqual(expected)
  }
  expect(textsOf(yield* linesOf(afterHole(3, latin), { from: "start", charset: "latin1" }))).toEqual(["©b"])
})

test("bad bytes at the start of a file are an error that names it", function* () {
  for (const options of [{ from: "start" }, { last: 5 }])
    expect(yield* Effect.flip(linesOf(hex("A9 0A"), options))).toMatchObject({ path: "/log", position: 0 })
})

test("bad options are named, null is no checkpoint, and a missing log is NotFound unless a checkpoint may be in a sibling", function* () {
  for (const [name, value] of Object.entries({ from: "middle", last: -1, pollInterval: "soon", after: "x" }))
    expect((yield* Effect.flip(linesOf("", { [name]: value }))).message).toContain(`Files.tail: ${name} must be`)
  expect(textsOf(yield* linesOf("a\n", { after: null, last: 1 }))).toEqual(["a"])
  const after = yield* checkpointAfter({ "/log": "a\n" }, 0)
  for (const [files, options] of [
    [{}, { after }],
    [{ "/log.1": "a\n" }, {}]
  ])
    expect(yield* Effect.flip(tailing(MemoryDisk.make(files), options))).toMatchObject({ reason: "NotFound" })
})

test("UTF-16 without a BOM is refused however short its first line is", function* () {
  for (const text of ["\r\nhello\r\n", "1\r\nhello\r\n", "\nhello\n"])
    expect((yield* Effect.flip(linesOf(Buffer.from(text, "utf16le"), { from: "start" }))).message).toContain("UTF-16LE")
})
