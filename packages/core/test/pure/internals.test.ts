/** What no public result shows of the plain code: their use of memory, and their exact edges. */
import { Model } from "effect-ioutils/testing"
import { describe, expect, test } from "vitest"
import { hex } from "#test/run"
import { ByteBacklog, TextBacklog } from "../../src/internal/pure/backlog.js"
import { keepingNothing, startChecksum } from "../../src/internal/pure/checksum.js"
import { DelimiterSearch } from "../../src/internal/pure/itemSplitters.js"
import { blocksOf } from "../../src/internal/pure/joinLines.js"
import { bytes, text } from "../../src/internal/pure/kind.js"
import { LineCounter, LineNormalizer } from "../../src/internal/pure/lineCounter.js"
import { lineRules, LineSplitter } from "../../src/internal/pure/lineSplitter.js"
import { allocate } from "../../src/internal/pure/memory.js"
import { findLastLineEnd, findLineEnd, maxLineBytes } from "../../src/internal/pure/newline.js"
import { ownSplitter } from "../../src/internal/pure/ownSplitter.js"
import { evenOut } from "../../src/internal/pure/pieces.js"

const MiB = 2 ** 20

describe("a byte backlog", () => {
  test("reuses its memory for a steady flow, and grows by doubling", () => {
    const backlog = new ByteBacklog()
    const stores = new Set()
    backlog.append(hex("00 01 02"))
    for (let i = 3; i < 200; i++) {
      backlog.append(Uint8Array.of(i))
      expect(backlog.take(1)).toEqual(Uint8Array.of(i - 3))
      stores.add(backlog.numbers.buffer)
    }
    expect(stores.size).toBeLessThan(4)
    for (let i = 0; i < 4000; i++) stores.add((backlog.append(hex("00")), backlog.numbers.buffer))
    expect(stores.size).toBeLessThan(14)
  })

  test("gives back only a large store, and only when it is empty", () => {
    for (const [size, kept] of [
      [4 * MiB, 4 * MiB],
      [4 * MiB + 1, 0]
    ]) {
      const backlog = new ByteBacklog()
      backlog.append(new Uint8Array(size))
      backlog.drop(size - 1)
      expect(backlog.numbers.byteLength).toBe(size)
      backlog.drop(1)
      expect([backlog.numbers.byteLength, backlog.start]).toEqual([kept, 0])
    }
  })

  test("that cannot be allocated is a typed error", () => {
    const error = {
      reason: "OutOfMemory",
      operation: "allocate",
      cause: expect.any(RangeError),
      message: expect.stringMatching(/9007199254740992 bytes.*Stream/)
    }
    expect(() => allocate(2 ** 53)).toThrow(expect.objectContaining(error))
  })
})

test("a text backlog joins tiny pieces, and keeps their order", () => {
  const backlog = new TextBacklog()
  const digits = Array.from({ length: 9000 }, (_, i) => String(i % 7))
  for (const digit of digits) backlog.append(digit)
  expect(backlog.parts.length).toBe(2 + 9000 - 2 * 4096)
  expect(backlog.view(4000)).toBe(digits.slice(4000).join(""))
  backlog.drop(9000)
  expect(backlog.parts).toEqual([])
})

test("evening out joins small neighbours up to a block, and neither copies nor joins large chunks", () => {
  const sizesOf = (sizes, max = MiB) =>
    [
      ...evenOut(
        bytes,
        sizes.map((size) => new Uint8Array(size)),
        max
      )
    ].map(({ length }) => length)
  expect(sizesOf([1, 4095, 4096, 2, 3, 0, 5000, 0])).toEqual([4096, 4096, 5, 5000])
  expect(sizesOf(Array(33).fill(2048))).toEqual([65_536, 2048])
  expect(sizesOf([10], 5)).toEqual([5, 5])
  const large = new Uint8Array(5000)
  expect([...evenOut(bytes, [large], MiB)][0]).toBe(large)
  expect([...evenOut(text, ["😀"], 1)]).toEqual(["\ud83d", "\ude00"])
})

test("lines are joined a block at a time, even if they are all empty", () => {
  const lengths = (lines, ending) => [...blocksOf(lines, ending)].map(([block]) => block.length)
  expect(lengths(Array(3).fill("x".repeat(61_438)), "\n")).toEqual([122_878, 61_439])
  expect(lengths(Array(122_881).fill(""), "")).toEqual([0, 0])
})

test("a delimiter search never scans the same text twice", () => {
  const scanned = []
  const search = new DelimiterSearch(
    { ...text, indexOf: (piece, needle) => (scanned.push(piece), piece.indexOf(needle)) },
    "test",
    "--",
    {}
  )
  const backlog = new TextBacklog()
  const found = ["abc", "d-", "-e"].map((piece) => (backlog.append(piece), search.find(backlog, false, undefined)))
  expect([found, scanned]).toEqual([
    [-1, -1, 4],
    ["abc", "cd-", "--e"]
  ])
})

test("an empty piece between a CR and its LF changes nothing", () => {
  const [lines, normal] = [[], []]
  const [splitter, normalizer, counter] = [
    new LineSplitter(lineRules("test", { maxLineLength: 9 }), {}),
    new LineNormalizer(),
    new LineCounter()
  ]
  for (const piece of ["\na\r", "", "\nb\rc", "\n", "\r", "d"]) {
    splitter.push(piece, lines)
    normalizer.push(piece, normal)
    counter.push(piece)
  }
  expect([lines, normal.join(""), counter.line, splitter.line]).toEqual([
    ["", "a", "b", "c", ""],
    "\na\nb\nc\n\nd",
    6,
    6
  ])
})

test("line ends are found only at whole units", () => {
  const newline = { lf: hex("0A 00"), cr: hex("0D 00") }
  const units = hex("0D 00 41 0A 00 41 0A 00 0A")
  expect([
    findLineEnd(units, newline, true),
    findLineEnd(units.subarray(2), newline, true),
    findLineEnd(units.subarray(2, 6), newline, true)
  ]).toEqual([0, 4, -1])
  expect([9, 8, 7, 1].map((end) => findLastLineEnd(units, newline, true, end))).toEqual([6, 6, 0, -1])
  expect(maxLineBytes(2)).toBe(Model.toInputStream("ab\r\n", { charset: "UTF-32LE", bom: true }).value.length)
})

test.each([{}, Symbol("s")])("the lines before an invalid line are not lost: %s", (invalid) => {
  const blocks = blocksOf(["a", invalid], "\n")
  expect(blocks.next().value).toEqual(["a\n"])
  expect(() => blocks.next()).toThrow(/a line must be a string/)
})

test("a checksum gets a copy of each chunk, unless it is registered as keeping nothing", () => {
  const keptBy = (register) => {
    const [kept, buffer] = [[], hex("01 02")]
    const hash = startChecksum({ start: register(() => ({ update: (chunk) => kept.push(chunk), digest: () => kept })) })
    hash.update(buffer)
    buffer.fill(0)
    return hash.digest()
  }
  expect(keptBy((start) => start)).toEqual([hex("01 02")])
  expect(keptBy(keepingNothing)).toEqual([hex("00 00")])
})

test("in splitWith, short items share a buffer, but not the large buffer of a long item before them", () => {
  const toZero = (view) => {
    const length = view.indexOf(0) + 1
    return length === 0 ? undefined : { item: view.subarray(0, length), length }
  }
  const [splitter, items] = [ownSplitter(toZero, Infinity, {}), []]
  splitter.push(new Uint8Array(MiB).fill(1), items)
  splitter.push(hex("00 02 00 03 00 04 00"), items)
  expect(items.slice(1)).toEqual([hex("02 00"), hex("03 00"), hex("04 00")])
  expect(items[0].length).toBe(MiB + 1)
  expect(items[1].buffer.byteLength).toBeLessThan(MiB / 8)
  expect(items[3].buffer).toBe(items[1].buffer)
})
