import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Arbitrary, Check, MemoryDisk, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { lineEnds } from "#test/backends"
import { collect, hex, property, test } from "#test/run"

const inMemory = (content, options) => makeFiles(MemoryDisk.make({ "/file": content }, options))

/** A long line in the middle puts the others on both sides of the edges of blocks. */
const texts = fc
  .tuple(Arbitrary.text, fc.constantFrom(0, 0, 0, 16_370, 32_750, 65_520), Arbitrary.text)
  .map(([a, size, b]) => a + "x".repeat(size) + b)

const saved = fc.tuple(
  texts,
  fc.constantFrom("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252", "GB18030"),
  fc.boolean()
)

const save = ([text, charset, bom]) => {
  const isMarked = bom && charset.startsWith("UTF")
  const options = isMarked ? {} : { charset }
  return Effect.map(
    IOUtils.toByteArray(IOUtils.toInputStream(text, { charset, bom: isMarked, onMalformed: "replace" })),
    (bytes) => [bytes, options]
  )
}

property(
  "linesReversed is the exact reverse of lineIterator",
  [saved, lineEnds, fc.constantFrom(undefined, () => 0)],
  function* (input, ends, reportedSize) {
    const [bytes, decoding] = yield* save(input)
    const options = { ...decoding, ...ends }
    const Files = inMemory(bytes, { reportedSize })
    const forwards = yield* Check.observeStream(Files.lines("/file", options))
    expect(yield* Check.observeStream(Files.linesReversed("/file", options))).toEqual({
      ...forwards,
      value: forwards.value.toReversed()
    })
  }
)

property(
  "adjacent ranges give each line once, wherever they are cut",
  [saved, lineEnds, fc.array(fc.integer({ min: -70, max: 70 }), { maxLength: 4 })],
  function* (input, ends, cuts) {
    const [bytes, decoding] = yield* save(input)
    const options = { ...decoding, ...ends, unterminated: ends.unterminated === "drop" ? "drop" : "emit" }
    const Files = inMemory(bytes)
    const edges = [
      0,
      ...cuts.map((cut) => (cut < 0 ? Math.max(0, bytes.length + cut) : cut)).toSorted((a, b) => a - b),
      undefined
    ]
    const parts = yield* Effect.forEach(edges.slice(1), (end, i) =>
      collect(Files.lines("/file", { ...options, start: edges[i], end }))
    )
    expect(parts.flat()).toEqual(yield* collect(Files.lines("/file", options)))
  }
)

property(
  "a range holds the lines that begin in it",
  [Arbitrary.utf8, fc.nat(40), fc.nat(40)],
  function* (bytes, start, size) {
    const starts = [
      0,
      ...[
        ...Buffer.from(bytes)
          .toString("latin1")
          .matchAll(/\r\n|\r|\n/g)
      ].map((end) => end.index + end[0].length)
    ]
    const expected = Model.lineIterator(bytes).value.filter((_, i) => starts[i] >= start && starts[i] < start + size)
    expect(yield* collect(inMemory(bytes).lines("/file", { start, end: start + size }))).toEqual(expected)
  }
)

property(
  "any bytes read backwards or from the middle give lines or a typed error",
  [fc.oneof(Arbitrary.malformedUtf8, fc.uint8Array()), fc.nat(9)],
  function* (bytes, start) {
    const forwards = Model.lineIterator(bytes)
    const backwards = yield* Check.observeStream(inMemory(bytes).linesReversed("/file"))
    expect(backwards.error?._tag).toBe(forwards.error?._tag)
    expect([undefined, forwards.error?._tag]).toContain(
      (yield* Check.observeStream(inMemory(bytes).lines("/file", { start }))).error?._tag
    )
  }
)

property(
  "a range that starts at a located line begins with it",
  [saved, lineEnds],
  function* (input, { splitOnCR }) {
    const [bytes, decoding] = yield* save(input)
    const options = { ...decoding, splitOnCR }
    for (const { offset, text } of (yield* collect(IOUtils.locatedLines(Stream.succeed(bytes), options))).slice(-3))
      expect(yield* collect(inMemory(bytes).lines("/file", { ...options, start: offset, end: offset + 1 }))).toEqual([
        text
      ])
  },
  30
)

test("the last line of a large file costs a few small reads", function* () {
  const disk = MemoryDisk.make({ "/file": `${"line\n".repeat(2_000_000)}last\n` })
  expect(yield* Stream.runHead(makeFiles(disk).linesReversed("/file"))).toEqual(Option.some("last"))
  expect(disk.calls.filter(({ operation }) => operation === "read").length).toBeLessThan(9)
})

test("bad bytes and long lines fail where they are met, with their place in the file", function* () {
  const Files = inMemory(hex("61 0A E9 0A 62 0A"))
  const error = { _tag: "CharacterCodingException", charset: "UTF-8", position: 2 }
  expect(yield* Check.observeStream(Files.linesReversed("/file"))).toEqual({ value: ["b"], error })
  expect(yield* Check.observeStream(Files.lines("/file", { start: 1 }))).toEqual({ value: [], error })
  expect(yield* collect(Files.lines("/file", { start: 3 }))).toEqual(["b"])
  for (const length of [6, 300_000]) {
    const Long = inMemory(`a\n${"x".repeat(length)}\nb`)
    expect(yield* Check.observeStream(Long.linesReversed("/file", { maxLineLength: 5 }))).toMatchObject({
      value: ["b"],
      error: { limit: 5 }
    })
    expect(yield* Check.observeStream(Long.lines("/file", { end: 3, maxLineLength: 5 }))).toMatchObject({
      value: ["a"],
      error: { limit: 5 }
    })
  }
})

test("a charset that cannot be read backwards or from the middle says so", function* () {
  const Files = inMemory("a\n")
  for (const stream of [
    Files.linesReversed("/file", { charset: "ISO-2022-JP" }),
    Files.lines("/file", { charset: "ISO-2022-JP", start: 1 })
  ]) {
    expect(yield* Effect.flip(collect(stream))).toMatchObject({
      reason: "UnsupportedCharset",
      message: expect.stringContaining("backwards")
    })
  }
  expect(yield* Effect.flip(collect(Files.lines("/file", { start: 2, end: 1 })))).toMatchObject({
    reason: "BadArgument"
  })
})
