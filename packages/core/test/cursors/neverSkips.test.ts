/** A reader gives the next data, or an error. It never skips data silently. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, IOUtils, Text, TextReader } from "effect-ioutils"
import { Arbitrary, Faulty } from "effect-ioutils/testing"
import { expect } from "vitest"
import { chunks, hex, property, test, utf8 } from "#test/run"

const outcomeOf = (read) => Effect.match(read, { onSuccess: Option.getOrThrow, onFailure: ({ message }) => message })
const nextOrAdvice = (line) => expect.stringMatching(RegExp(`^${line}$|reader.readLine`))

property(
  "after an operator has taken one item of the rest, the next read is right or fails",
  [Arbitrary.chunking],
  function* (cut) {
    const text = "one\r\ntwo\r\nthree"
    const firstItems = [
      (reader) => Stream.runHead(IOUtils.lineIterator(reader.rest)),
      (reader) => Stream.runHead(IOUtils.locatedLines(reader.take(99))),
      (reader) => Stream.runHead(IOUtils.split(reader.rest, "\r\n")),
      (reader) => Stream.runHead(IOUtils.records(reader.rest, 5, () => {})),
      (reader) => Stream.runHead(Text.lineIterator(IOUtils.decode(reader.rest))),
      (reader) => Effect.scoped(Effect.flatMap(ByteReader.fromStream(reader.rest), (inner) => inner.readFully(5)))
    ]
    for (const first of firstItems) {
      const reader = yield* ByteReader.fromStream(Faulty.stream(cut(utf8(text))).stream)
      yield* first(reader)
      expect(yield* outcomeOf(reader.readLine()), `${first}`).toEqual(nextOrAdvice("two"))
    }
    const reader = yield* TextReader.fromStream(Faulty.stream(cut(text)).stream)
    yield* Stream.runHead(Text.lineIterator(reader.rest))
    expect(yield* outcomeOf(reader.readLine())).toEqual(nextOrAdvice("two"))
  }
)

test("reading goes on after a part was read to its end, or once the caller has asked for the position", function* () {
  const reader = yield* ByteReader.fromStream(chunks("61 0A 62 0A 63 0A 64 0A / 65 0A"))
  expect(yield* IOUtils.readLines(reader.take(4))).toEqual(["a", "b"])
  yield* Stream.runHead(IOUtils.lineIterator(reader.rest))
  expect((yield* Effect.flip(reader.skip(1))).reason).toBe("Closed")
  expect([yield* reader.position, yield* reader.readLine()]).toEqual([8, Option.some("e")])
})

test("a negative range of copyTo is a BadArgument, and consumes nothing", function* () {
  const [reader, writer] = [
    yield* ByteReader.fromStream(chunks("61 62")),
    yield* ByteWriter.fromSink(IOUtils.byteArraySink())
  ]
  for (const range of [{ length: -2 }, { length: -1 }, { offset: -1 }])
    expect([(yield* Effect.flip(reader.copyTo(writer, range))).reason, yield* reader.position]).toEqual([
      "BadArgument",
      0
    ])
})

test("a BOM means nothing in a string field", function* () {
  const field = (bytes) =>
    Effect.flatMap(ByteReader.fromStream(chunks(bytes)), (reader) => reader.readString(hex(bytes).length))
  expect(yield* Effect.flip(field("FF FE 2E 00 2E 00 2F 00"))).toMatchObject({ charset: "UTF-8", position: 0 })
  expect([yield* field("EF BB BF 61"), yield* field("61 00 00 00")]).toEqual(["\ufeffa", "a\0\0\0"])
})

property(
  "a line that is both too long and malformed gives one error under any chunking",
  [Arbitrary.chunking],
  function* (cut) {
    const bytes = hex("FF FE 0A 00 3D D8 00 DE FD FF 3D D8 00 DE 3D D8 00 DE E9 00 61 00 0A 00")
    const reader = yield* ByteReader.fromStream(Faulty.stream(cut(bytes)).stream)
    yield* Effect.andThen(reader.readLine(), reader.readInt16LE)
    expect(yield* Effect.flip(reader.readLine({ maxLineLength: 1 }))).toMatchObject({
      _tag: "CharacterCodingException",
      position: 6
    })
  }
)

test("the last chunk of a section is guarded like the others", function* () {
  const reader = yield* ByteReader.fromStream(chunks("30 0A 31 0A 32 0A"))
  yield* Stream.runHead(IOUtils.lineIterator(reader.take(4)))
  expect(yield* outcomeOf(reader.readLine())).toMatch("reader.readLine")
})

test("the rest of a text keeps the charset of the BOM that readLine has consumed", function* () {
  const reader = yield* ByteReader.fromStream(Stream.make(Buffer.from("\ufeffname\r\n山田\r\n", "utf16le")))
  expect(yield* reader.readLine()).toEqual(Option.some("name"))
  expect(yield* IOUtils.readLines(reader.rest)).toEqual(["山田"])
})

test("the advice for invalid text does not offer a charset that the BOM would override", function* () {
  const { message } = yield* Effect.flip(IOUtils.toString(chunks("EF BB BF 61 E9 0A"), { charset: "windows-1252" }))
  expect(message).toMatch("Its BOM decides")
  expect(message).not.toMatch("pass charset")
})
