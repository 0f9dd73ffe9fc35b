import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils, Text, TextReader } from "effect-ioutils"
import { Faulty } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { collect, hex, test, utf8 } from "#test/run"

const MiB = 2 ** 20
const repeated = (text, length) => Stream.succeed(Buffer.alloc(length, text))

describe("default limits", () => {
  test("an endless line meets the default limit", function* () {
    const error = yield* Effect.flip(IOUtils.readLines(Stream.forever(repeated("a", MiB))))
    expect(error).toMatchObject({ limit: 64 * MiB, option: "maxLineLength" })
  })

  test("text that no string can hold is a typed error", function* () {
    const endless = Stream.forever(Stream.succeed("a".repeat(MiB)))
    // Which of the two limits comes first depends on the size of the heap.
    const { limit, reason } = yield* Effect.flip(Text.toString(endless))
    expect([2 ** 29 - 24, "OutOfMemory"]).toContain(limit ?? reason)
    expect(yield* Effect.flip(Text.readFully(endless, 2 ** 29))).toMatchObject({ reason: "OutOfMemory" })
  })
})

describe("awkward shapes", () => {
  test("one line of 50 MiB", function* () {
    const line = repeated("a", 50 * MiB)
    expect((yield* IOUtils.readLines(line)).map(({ length }) => length)).toEqual([50 * MiB])
    expect((yield* collect(IOUtils.split(line, "\r\n"))).map(({ length }) => length)).toEqual([50 * MiB])
    expect(Option.getOrThrow(yield* (yield* ByteReader.fromStream(line)).readLine()).length).toBe(50 * MiB)
    expect(Option.getOrThrow(yield* (yield* TextReader.fromStream(IOUtils.decode(line))).readLine()).length).toBe(
      50 * MiB
    )
  })

  test("only terminators", function* () {
    for (const ending of ["\n", "\r"])
      expect(yield* Stream.runCount(IOUtils.lineIterator(repeated(ending, 2 * MiB)))).toBe(2 * MiB)
  })

  test("a byte at a time, and many empty chunks", function* () {
    const text = "0123456789".repeat(5000)
    expect(yield* IOUtils.readLines(Faulty.oneAtATime(utf8(text)).stream)).toEqual([text])
    expect(yield* IOUtils.consume(Faulty.stream(Array.from({ length: 100_000 }, () => hex(""))).stream)).toBe(0)
  })

  test("a job that never waits can still be interrupted by a timer", function* () {
    for (const job of [IOUtils.consume, (stream) => Stream.runDrain(IOUtils.lineIterator(stream))]) {
      const { probe, stream } = Faulty.stream(Array(100_000).fill(Buffer.alloc(MiB, "line\n")))
      expect(yield* Effect.timeoutOption(job(stream), 20)).toEqual(Option.none())
      expect(probe.released).toBe(1)
    }
  })

  test("in-memory work of any size runs under runSync", function* () {
    expect(Effect.runSync(IOUtils.toString(repeated("a", 9 * MiB)))).toHaveLength(9 * MiB)
    expect(Effect.runSync(IOUtils.copy(repeated("a", 9 * MiB), Sink.drain))).toBe(9 * MiB)
    yield* Effect.void
  })
})
