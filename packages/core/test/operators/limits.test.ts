import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils, Text } from "effect-ioutils"
import { Faulty } from "effect-ioutils/testing"
import { runInNewContext } from "node:vm"
import { describe, expect } from "vitest"
import { chunks, collect, hex, isSame, noise, test, utf8 } from "#test/run"

const MiB = 2 ** 20

describe("limits", () => {
  const calls = {
    maxLineLength: (stream) => IOUtils.readLines(stream, { maxLineLength: 5000 }),
    maxBytes: (stream) => IOUtils.toByteArray(stream, { maxBytes: 5000 }),
    maxLength: (stream) => IOUtils.toString(stream, { maxLength: 5000 }),
    "maxBytes of toString": (stream) => IOUtils.toString(stream, { maxBytes: 5000 }),
    "maxBytes of readLines": (stream) => IOUtils.readLines(stream, { maxBytes: 5000 }),
    "maxLength of split": (stream) => collect(IOUtils.split(stream, "\n", { maxLength: 5000 })),
    "maxLineLength of readLine": (stream) =>
      Effect.scoped(Effect.flatMap(ByteReader.fromStream(stream), (reader) => reader.readLine({ maxLineLength: 5000 })))
  }
  for (const [name, call] of Object.entries(calls)) {
    test(`endless input fails soon after ${name}, and is released`, function* () {
      let pulled = 0
      const { probe, stream } = Faulty.stream({
        [Symbol.iterator]: () => ({ next: () => ({ value: (pulled++, utf8("a".repeat(1000))) }) })
      })
      const error = yield* Effect.flip(call(stream))
      expect(error).toMatchObject({ _tag: "LimitExceededException", limit: 5000, option: name.split(" ")[0] })
      expect(error.message).toContain(error.option)
      expect(pulled).toBeLessThan(23)
      expect(probe.released).toBe(1)
    })
  }

  test("a length that lies allocates nothing", function* () {
    for (const length of [2 ** 30, 2 ** 50]) {
      const before = process.memoryUsage().arrayBuffers
      const error = yield* Effect.flip(IOUtils.readFully(chunks("61"), length))
      expect(error).toMatchObject({ _tag: "EOFException", expected: length, actual: 1, position: 1 })
      expect(error.message).toMatch(`The input ended at offset 1: expected ${length} bytes, but only 1 remained`)
      expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MiB)
    }
  })

  test("a frame that is too long is refused without waiting for its body", function* () {
    const frames = IOUtils.frames(Stream.concat(chunks("FF FF FF FF"), Stream.never), { prefix: "u32be" })
    expect((yield* Effect.flip(collect(frames))).message).toMatch(
      /frame of 4294967295 bytes, past the maxLength limit of 67108864/
    )
  })
})

describe("bad arguments", () => {
  test("a bad count says what it is and what it must be, and 0 is a real limit", function* () {
    for (const count of [-1, 2.5, Number.NaN]) {
      const error = yield* Effect.flip(IOUtils.readFully(chunks("61"), count))
      expect(error).toMatchObject({ _tag: "IOException", reason: "BadArgument", operation: "readFully" })
      expect(error.message).toBe(`readFully: length must be a whole number from 0 to 2^53 - 1, but is ${count}.`)
    }
    expect(yield* IOUtils.toByteArray(chunks(""), { maxBytes: 0 })).toEqual(hex(""))
    expect(yield* Effect.flip(IOUtils.toByteArray(chunks("61"), { maxBytes: 0 }))).toMatchObject({ limit: 0 })
  })

  test("what plain JavaScript can get wrong is a BadArgument that names it", function* () {
    const mistakes = [
      [
        IOUtils.toByteArray(Stream.make("text")),
        /expected a Uint8Array, but got "text". For strings, use the Text module/
      ],
      [Text.toString(chunks("61")), /expected a string, but got an object \(Uint8Array\)/],
      [IOUtils.consume(Stream.make(null)), /but got null/],
      [IOUtils.consume([hex("61")]), /expected an Effect Stream/],
      [IOUtils.toByteArray(chunks("61"), 1), /pass the size as { size: 1 }/],
      [IOUtils.copy(chunks("61"), Sink.drain, { offset: 0.5 }), /^copy: offset must be a whole number, but is 0.5/],
      [IOUtils.copy(chunks("61"), Sink.drain, { bufferSize: 0 }), /bufferSize must be a whole number from 1/],
      [collect(IOUtils.frames(chunks("61"), { prefix: "u24" })), /prefix must be one of "u8"/],
      [collect(IOUtils.split(chunks("61"), "")), /^split: the delimiter is empty/],
      [collect(IOUtils.throttle(chunks("61"), 0)), /rate must be above 0/],
      [collect(IOUtils.progress(chunks("61"), () => {}, { interval: "soon" })), /interval must be a duration/],
      [
        collect(IOUtils.encodeFrames(Stream.make(noise(256)), { prefix: "u8" })),
        /256 bytes is too long for a prefix of 8 bits/
      ],
      [IOUtils.checkFromIndexSize("abc", 2, 2), /the range \[2, 4\) does not fit in a length of 3/]
    ]
    for (const [mistake, message] of mistakes) {
      expect(yield* Effect.flip(mistake)).toMatchObject({
        reason: "BadArgument",
        message: expect.stringMatching(message)
      })
    }
  })

  test("bytes from another realm are bytes", function* () {
    expect(yield* IOUtils.toString(Stream.succeed(runInNewContext("Uint8Array.of(104, 105)")))).toBe("hi")
  })
})

test("chunks of mixed sizes in one batch keep their order", function* () {
  const parts = [1, 5000, 0, 3, 4095, 4096, 2 * MiB + 1, 7, ...Array.from({ length: 40 }, () => 4000)].map((size, i) =>
    noise(size, i)
  )
  expect(isSame(yield* IOUtils.toByteArray(Stream.fromIterable(parts)), Buffer.concat(parts))).toBe(true)
})

test("a slow callback of forEachLine lets timers run inside one chunk", function* () {
  const busy = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1)
  for (const onLine of [busy, async () => busy()]) {
    let [count, countAtTimer] = [0, Infinity]
    yield* IOUtils.forEachLine(IOUtils.toInputStream("a\n".repeat(200)), () => {
      if (count++ === 5) setTimeout(() => (countAtTimer = count), 1)
      return onLine()
    })
    expect(countAtTimer).toBeLessThan(150)
  }
})

test("what a callback of forEachLine throws is a defect, even an error of the library, and no line follows it", function* () {
  const thrown = yield* Effect.flip(IOUtils.readFully(IOUtils.toInputStream(""), 1))
  const seen = []
  const call = IOUtils.forEachLine(IOUtils.toInputStream("a\nb\nc\n"), (line) => {
    if (seen.push(line) === 2) throw thrown
  })
  const exit = yield* Effect.exit(Effect.catchTag(call, "EOFException", () => Effect.void))
  expect([Cause.squash(exit.cause), seen]).toEqual([thrown, ["a", "b"]])
})
