/** The words of the errors that plain code raises. Each names the call, the value and the way out. */
import { describe, expect, test } from "vitest"
import { feed, hex, thrownBy } from "#test/run"
import { ByteBacklog } from "../../src/internal/pure/backlog.js"
import * as check from "../../src/internal/pure/check.js"
import { closed, endedEarly } from "../../src/internal/pure/failures.js"
import * as items from "../../src/internal/pure/itemSplitters.js"
import { blocksOf, lineEndingOf, terminated } from "../../src/internal/pure/joinLines.js"
import { bytes, text } from "../../src/internal/pure/kind.js"
import { lineRules, LineSplitter, lineTooLong } from "../../src/internal/pure/lineSplitter.js"
import { joinText } from "../../src/internal/pure/memory.js"
import { newlineOf } from "../../src/internal/pure/newline.js"
import { formats } from "../../src/internal/pure/numbers.js"
import { derivedFrom, nameOf, partOf } from "../../src/internal/pure/origin.js"
import { ownSplitter } from "../../src/internal/pure/ownSplitter.js"
import { evenOut } from "../../src/internal/pure/pieces.js"

const origin = { path: "/f" }

const frames = (options, input, from = origin) => feed(items.frameParser(items.framing("f", options), from), hex(input))

const fromZero = "must be a whole number from 0 to 2^53 - 1, but is"

test.each([
  [`f: n ${fromZero} -1.`, () => check.count("f", "n", -1n)],
  [`f: n ${fromZero} "${"x".repeat(40)}".`, () => check.limit("f", "n", "x".repeat(41))],
  [`f: n ${fromZero} an object (Array).`, () => check.count("f", "n", [])],
  [`f: n ${fromZero} an object (undefined).`, () => check.count("f", "n", Object.create(null))],
  [`f: n ${fromZero} null.`, () => check.count("f", "n", null)],
  ["f: n must be a whole number from 1 to 2^53 - 1, but is 0.", () => check.positive("f", "n", 0)],
  ["f: offset must be a whole number, but is 0.5.", () => check.copyRange("f", { offset: 0.5 })],
  ["f: length must be a whole number, but is NaN.", () => check.copyRange("f", { length: Number.NaN })],
  [`f: offset ${fromZero} -1.`, () => check.within("f", 3, -1, 1)],
  [`f: length ${fromZero} -1.`, () => check.within("f", 3, 1, -1)],
  [`f: from ${fromZero} -1.`, () => check.between("f", 3, -1, 1)],
  [`f: to ${fromZero} -1.`, () => check.between("f", 3, 0, -1)],
  ["f: the range [2, 4) does not fit in a length of 3.", () => check.within("f", 3, 2, 2)],
  ['f: unterminated must be one of "emit", "drop", "fail", but is "x".', () => lineRules("f", { unterminated: "x" })],
  [`f: maxLineLength ${fromZero} -1.`, () => lineRules("f", { maxLineLength: -1 })],
  [`f: maxLength ${fromZero} -1.`, () => items.itemLimit("f", { maxLength: -1 })],
  ["f: the delimiter is empty.", () => new items.DelimiterSearch(text, "f", "", {})],
  [
    'f: prefix must be one of "u8", "u16be", "u16le", "u32be", "u32le", "varint", but is undefined.',
    () => items.framing("f")
  ],
  [
    "encodeFrames: a frame of 256 bytes is too long for a prefix of 8 bits.",
    () => items.putFrame(new ByteBacklog(), items.framing("f", { prefix: "u8" }), new Uint8Array(256))
  ],
  ["f: expected { lineEnding: string }, but got 5.", () => lineEndingOf("f", { lineEnding: 5 })],
  ['f: expected { lineEnding: string }, but got "\\n".', () => lineEndingOf("f", "\n")],
  [
    "writeLine: a line must be a string or a number, but is Symbol(s). Turn it into text first, as with JSON.stringify.",
    () => terminated(Symbol("s"), "\n")
  ],
  ["f: expected a Uint8Array, but got undefined. For strings, use the Text module.", () => bytes.accept("f")],
  ["read: expected a string, but got 5. For bytes, use the IOUtils module.", () => [...evenOut(text, ["a", 5], 9)]],
  ["f: the value must be a whole number from -128 to 127, but is 128.", () => formats.Int8.check("f", 128)],
  ["f: the value must be a bigint from 0 to 18446744073709551615, but is 1.", () => formats.BigUint64BE.check("f", 1)],
  ["f: the value must be a number that the format can hold, but is 1e+39.", () => formats.Float32LE.check("f", 1e39)],
  ['f: the value must be a number that the format can hold, but is "a".', () => formats.Float64LE.check("f", "a")],
  ...[0, 3, 1.5].map((length) => [
    `splitWith: length must be a whole number from 1 to bytes.length, but is ${length}.`,
    () =>
      feed(
        ownSplitter(() => ({ item: 0, length }), 9, origin),
        hex("01 02")
      )
  ])
])("BadArgument says: %s", (message, call) => {
  expect(thrownBy(call)).toMatchObject({ reason: "BadArgument", operation: message.split(":")[0], message })
})

test.each([
  [
    "a record of 4 bytes",
    [4, 2, 6],
    () => feed(items.recordParser(4, Number, origin), hex("00 00 00"), hex("00 00 00"))
  ],
  ["a whole length prefix", [4, 1, 1], () => frames({ prefix: "u32be" }, "00")],
  ["a whole length prefix", [3, 2, 3], () => frames({ prefix: "varint" }, "00 80 80")],
  ["a frame of 5 bytes", [5, 1, 3], () => frames({ prefix: "u16le" }, "05 00 41")],
  [
    "a whole item",
    [3, 2, 3],
    () =>
      feed(
        ownSplitter((view) => (view[0] ? null : { length: 1 }), 9, origin),
        hex("00 01 01")
      )
  ]
])("an end inside %s gives the counts %j", (wanted, [expected, actual, position], call) => {
  const message =
    `/f ended at offset ${position}: expected ${wanted}, but only ${actual} remained. ` +
    "Check that it is complete and in the format that you expect."
  expect(thrownBy(call)).toMatchObject({ _tag: "EOFException", expected, actual, position, path: "/f", message })
})

test("an end inside a line, and a line or a frame past its limit, name the option", () => {
  expect(
    thrownBy(() => feed(new LineSplitter(lineRules("f", { unterminated: "fail" }), origin), "a\nbc"))
  ).toMatchObject({
    expected: 3,
    actual: 2,
    message: '/f ended at offset 4, inside a line. Check that it is complete, or pass unterminated: "emit".'
  })
  const advice = "is longer than 5 characters. Check that this is text, or raise maxLineLength."
  expect([lineTooLong(5, "/f", 2), lineTooLong(5)]).toMatchObject([
    { option: "maxLineLength", path: "/f", message: `Line 2 of /f ${advice}` },
    { message: `A line of the input ${advice}` }
  ])
  for (const from of [origin, {}])
    expect(thrownBy(() => frames({ prefix: "u8", maxLength: 1 }, "02", from)).message).toBe(
      `${nameOf(from)} has a frame of 2 bytes, past the maxLength limit of 1. Check the prefix, or raise maxLength.`
    )
})

test("a bad varint is named by its offset", () => {
  for (const varint of ["80".repeat(10), "80808080808080 10"])
    expect(thrownBy(() => frames({ prefix: "varint" }, `00 00 ${varint}`))).toMatchObject({
      reason: "InvalidData",
      operation: "readVarint",
      path: "/f",
      message:
        "/f has a varint at byte 2 that is above 2^53 - 1 or longer than 10 bytes. Check that a varint belongs there."
    })
  expect(thrownBy(() => frames({ prefix: "varint" }, "FFFFFFFFFFFFFF 0F"))._tag).toBe("LimitExceededException")
})

test("what cannot be done at all says why", () => {
  expect(thrownBy(() => newlineOf("f", { name: "X" }, "/f"))).toMatchObject({
    reason: "UnsupportedCharset",
    message: expect.stringMatching(/^f: lines of X cannot be read backwards.*before them\. Read it from the start/)
  })
  expect(thrownBy(() => joinText(Array(600).fill("x".repeat(2 ** 20))))).toMatchObject({
    reason: "OutOfMemory",
    message: expect.stringContaining("this much text")
  })
  expect(closed("f", "it is over", "/f")).toMatchObject({ reason: "Closed", path: "/f", message: "f: it is over." })
})

test("the lines before one that is no text are given first", () => {
  const blocks = blocksOf(["a", 1, null, {}], "\n")
  expect(blocks.next().value).toEqual(["a\n1\n\n"])
  expect(thrownBy(() => blocks.next()).reason).toBe("BadArgument")
})

describe("an origin", () => {
  test("names the steps and the part that its offsets count from", () => {
    const part = partOf({ ...origin }, 2, 10)
    const origins = [{}, origin, partOf(origin, 0), partOf(origin, 3), part, partOf(part, 3), partOf(part, 3, 2)]
    expect([...origins, partOf(derivedFrom(part, "gunzipped"), 1)].map(nameOf)).toEqual([
      "The input",
      "/f",
      "/f",
      "/f (from offset 3)",
      "/f (offsets 2 to 12)",
      "/f (offsets 5 to 12)",
      "/f (offsets 5 to 7)",
      "/f (offsets 2 to 12, gunzipped, from offset 1)"
    ])
  })
})

test("an input without a path is called the input", () => {
  expect(endedEarly({}, "more", { expected: 1, actual: 0, position: 0 }).message).toMatch(/^The input ended/)
})
