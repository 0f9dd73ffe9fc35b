import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils, Text, TextReader } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { Faulty } from "effect-ioutils/testing"
import { PassThrough } from "node:stream"
import { expect } from "vitest"
import { test, utf8 } from "#test/run"

const stream = IOUtils.toInputStream("abc")
const sink = IOUtils.byteArraySink()

test("a call with the wrong things, or in the wrong order, is BadArgument and says what to pass", function* () {
  const cases = [
    [IOUtils.toString("a.txt"), "Files.stream(path)"],
    [IOUtils.readLines(new URL("file:///a.txt"), {}), "Files.stream(path)"],
    [IOUtils.forEachLine("a.txt", () => {}), "Files.stream(path)"],
    [Stream.runDrain(IOUtils.lineIterator("a.txt")), "Files.stream(path)"],
    [Stream.runDrain(NodeIO.decompress("a.gz")), "Files.stream(path)"],
    [NodeIO.digest("a.txt", "md5"), "Files.stream(path)"],
    [IOUtils.copy("a.txt", "b.txt"), "Files.stream(path)"],
    [IOUtils.contentEqualsIgnoreEOL(stream, "b.txt"), "Files.stream(path)"],
    [IOUtils.toByteArray(new PassThrough()), "NodeStream.fromReadable"],
    [IOUtils.toString(new Response("a").body), "fromReadableStream"],
    [IOUtils.toString(utf8("a")), "Stream.make"],
    [IOUtils.readFully(2, stream), "swapped"],
    [IOUtils.forEachLine(() => {}, stream), "swapped"],
    [IOUtils.copy(sink, stream), "after the data"],
    [IOUtils.write(sink, "text"), "after the data"],
    [IOUtils.copy(stream), "Files.sink(path)"],
    [IOUtils.writeLines(["a"], "a.txt"), "Files.sink(path)"],
    [Stream.runDrain(IOUtils.tee(stream)), "Files.sink(path)"],
    [IOUtils.write("text", new PassThrough()), "NodeSink.fromWritable"],
    [IOUtils.writeLines([{}], sink), "JSON.stringify"],
    [stream.pipe(IOUtils.toString("latin1")), '{ charset: "latin1" }']
  ]
  for (const [call, advice] of cases)
    expect(yield* Effect.flip(call)).toMatchObject({ reason: "BadArgument", message: expect.stringContaining(advice) })
  const direct = Effect.gen(function* () {
    return yield* IOUtils.toString("a.txt")
  })
  expect((yield* Effect.flip(direct)).reason).toBe("BadArgument")
})

test("the lines before an object are written", function* () {
  for (const lines of [["a", {}, "b"], Stream.make("a", {}, "b")]) {
    const { received, sink: into } = Faulty.sink("")
    expect([(yield* Effect.flip(Text.writeLines(lines, into))).reason, received()]).toEqual(["BadArgument", "a\n"])
  }
})

test("a TextReader fills a buffer of either kind, and leaves it alone when it fails", function* () {
  const reader = yield* TextReader.fromStream(Stream.make("a", "bcd", "e"))
  const [units, characters] = [new Uint16Array(3), ["-", "-", "-", "-"]]
  expect([yield* reader.readInto(units, 1), (yield* Effect.flip(reader.readFullyInto(characters)))._tag]).toEqual([
    2,
    "EOFException"
  ])
  yield* reader.readFullyInto(characters, 1, 2)
  expect([units, characters.join(""), yield* reader.readInto(characters)]).toEqual([
    Uint16Array.of(0, 97, 98),
    "-cd-",
    1
  ])
  expect((yield* Effect.flip(reader.readInto(new Uint8Array(1)))).reason).toBe("BadArgument")
})
