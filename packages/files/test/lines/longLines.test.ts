import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, IOUtils, Text, TextReader } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Arbitrary, Check, Faulty, MemoryDisk, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { collect, property, test, testOnce, utf8 } from "#test/run"
import { evaluate, tempFolder } from "#test/system"

const truncating = { maxLineLength: 3, onLongLine: "truncate" }

const linesOf = (open, options) =>
  Stream.unwrap(
    Effect.map(open, (reader) =>
      Stream.forever(Stream.fromEffect(reader.readLine(options))).pipe(
        Stream.takeWhile(Option.isSome),
        Stream.map(Option.getOrThrow)
      )
    )
  )

test("a long line gives its start, with whole surrogate pairs and its terminator", function* () {
  const bytes = utf8("abcdef\r\nab😀\na😀b\nabc\nabcd")
  const expected = ["abc", "ab", "a😀", "abc", "abc"]
  expect(yield* IOUtils.readLines(Stream.make(bytes), truncating)).toEqual(expected)
  expect(Model.lineIterator(bytes, truncating)).toEqual({ value: expected })
  expect((yield* IOUtils.readLines(Stream.make(bytes), { ...truncating, keepEndings: true }))[0]).toBe("abc\r\n")
  expect(yield* Effect.flip(IOUtils.readLines(Stream.make(bytes), { onLongLine: "cut" }))).toMatchObject({
    reason: "BadArgument"
  })
})

test("a CR in the discarded part of a line does not join the line's LF", function* () {
  const options = { maxLineLength: 1, onLongLine: "truncate", keepEndings: true, splitOnCR: false }
  for (let before = 1; before < 20; before++) {
    const Files = makeFiles(MemoryDisk.make({ "/f": `${"a".repeat(before)}\r${"b".repeat(140_000)}\n` }))
    for (const lines of [
      Files.lines("/f", options),
      Files.linesReversed("/f", options),
      linesOf(Files.reader("/f"), options)
    ])
      expect(yield* collect(lines)).toEqual(["a\n"])
  }
})

const lineOptions = fc.record({
  maxLineLength: fc.nat(5),
  onLongLine: fc.constant("truncate"),
  keepEndings: fc.boolean(),
  splitOnCR: fc.boolean(),
  unterminated: fc.constantFrom("emit", "drop", "fail")
})

const textWithRun = (...sizes) =>
  fc
    .tuple(Arbitrary.text, fc.constantFrom("x", "😀"), fc.constantFrom(...sizes), Arbitrary.text)
    .map(([a, filler, size, b]) => `>${a}${filler.repeat(size)}${b}`)

const charsets = fc.constantFrom("UTF-8", "UTF-16LE")

property(
  "Streams and readers of bytes and of text truncate as the model does, under any chunking",
  [textWithRun(0, 9, 40), Arbitrary.chunking, lineOptions, charsets],
  function* (text, cut, lineRules, charset) {
    const options = { ...lineRules, charset }
    const bytes = Model.toInputStream(text, { charset }).value
    const [byteSource, textSource] = [bytes, text].map((whole) => Faulty.stream(cut(whole)).stream)
    const ofBytes = [
      IOUtils.lineIterator(byteSource, options),
      Stream.map(IOUtils.locatedLines(byteSource, options), (line) => line.text),
      linesOf(ByteReader.fromStream(byteSource), options)
    ]
    for (const lines of ofBytes) expect(yield* Check.observeStream(lines)).toEqual(Model.lineIterator(bytes, options))
    for (const lines of [Text.lineIterator(textSource, options), linesOf(TextReader.fromStream(textSource), options)])
      expect(yield* Check.observeStream(lines)).toEqual(Model.Text.lineIterator(text, options))
  },
  150
)

property(
  "reversed lines and adjacent ranges truncate alike",
  [textWithRun(0, 40, 65_520, 70_000, 140_000), lineOptions, charsets, fc.nat()],
  function* (text, lineRules, charset, place) {
    const options = { ...lineRules, charset }
    const bytes = yield* IOUtils.toByteArray(IOUtils.toInputStream(text, { charset }))
    const Files = makeFiles(MemoryDisk.make({ "/file": bytes }))
    const forwards = yield* Check.observeStream(Files.lines("/file", options))
    const backwards = yield* Check.observeStream(Files.linesReversed("/file", options))
    expect(backwards).toEqual({ ...forwards, value: forwards.value.toReversed() })
    const edge = place % bytes.length
    const ranges = Stream.concat(
      Files.lines("/file", { ...options, end: edge }),
      Files.lines("/file", { ...options, start: edge })
    )
    expect(yield* Check.observeStream(ranges)).toEqual(forwards)
  },
  30
)

test("a readLine that is interrupted inside a long line can be repeated", function* () {
  const { stream, writer } = yield* ByteWriter.pipe()
  const reader = yield* ByteReader.fromStream(stream)
  yield* Effect.andThen(writer.writeString(`abc${"x".repeat(99)}`), writer.flush)
  expect(yield* Effect.timeoutOption(reader.readLine(truncating), 20)).toEqual(Option.none())
  yield* Effect.andThen(writer.writeString("\nnext\n"), writer.close)
  expect(yield* collect(linesOf(Effect.succeed(reader), truncating))).toEqual(["abc", "nex"])
})

testOnce("a line of 128 MiB is truncated in constant memory", function* () {
  const path = (yield* tempFolder({ file: Buffer.alloc(2 ** 27, "x") }))("file")
  const [lines, growth] = yield* evaluate(`
    const [path, options] = ${JSON.stringify([path, truncating])}
    const lines = [
      ...(yield* IOUtils.readLines(Files.stream(path), options)),
      (yield* (yield* Files.reader(path)).readLine(options)).value,
      (yield* Stream.runHead(Files.linesReversed(path, options))).value
    ]
    console.log(JSON.stringify([lines, memoryGrowth()]))
  `)
  expect(lines).toEqual(["xxx", "xxx", "xxx"])
  expect(growth).toBeLessThan(2 ** 27 * 0.75)
})
