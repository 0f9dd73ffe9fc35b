import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils, Text } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { Arbitrary, Check } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { collect, isV4, onClock, test, utf8 } from "#test/run"

const few = { seed: 1, runs: 20 }

const messageOf = (check) => Effect.match(check, { onSuccess: () => "passed", onFailure: ({ message }) => message })
const catching = (stream, f) => (isV4 ? Stream.catch : Stream.catchAll)(stream, f)

/** The lengths of the chunks in each pull, for each run of the transform. */
const deliveriesOf = Effect.fnUntraced(function* (check, options) {
  const deliveries = []
  const record = (input) =>
    Effect.map(collect(Stream.chunks(input)), (pulls) => {
      deliveries.push(pulls.map((chunks) => Array.from(chunks, ({ length }) => length)))
    })
  yield* check(record, options)
  return deliveries
})

const total = (pulls) => pulls.flat().reduce((sum, length) => sum + length, 0)

describe("the inputs", () => {
  test("include several chunks in one pull, and inputs and chunks just past each buffer size", function* () {
    const deliveries = yield* deliveriesOf(Check.chunkingIndependent, few)
    expect(deliveries.some((pulls) => pulls.some((chunks) => chunks.length > 1))).toBe(true)
    for (const size of [256, 4096, 65_536]) {
      const isJustPast = (length) => length > size && length < size + 300
      expect(deliveries.flat(2).some(isJustPast), `${size}`).toBe(true)
      expect(deliveries.some((pulls) => isJustPast(total(pulls)) && pulls.flat().length > 1)).toBe(true)
    }
    expect(deliveries.filter((pulls) => total(pulls) > 256 && pulls.flat().length > 64)).toEqual([])
  })

  test("include every two-way split of a user's input, which is never made longer", function* () {
    const deliveries = yield* deliveriesOf(Check.chunkingIndependent, { ...few, input: fc.constant("a".repeat(200)) })
    const splits = deliveries.filter((pulls) => pulls.length === 2).map(([[first]]) => first)
    expect(splits).toEqual(expect.arrayContaining(Array.from({ length: 199 }, (_, index) => index + 1)))
    expect(new Set(deliveries.map(total))).toEqual(new Set([200]))
  })

  test("cut a user's long input into at most 64 chunks", function* () {
    const deliveries = yield* deliveriesOf(Check.chunkingIndependent, { ...few, input: fc.constant("a".repeat(9000)) })
    expect(Math.max(...deliveries.map((pulls) => pulls.flat().length))).toBe(64)
    expect(new Set(deliveries.map(total))).toEqual(new Set([9000]))
  })

  test("shrink to a run of one letter when a bug needs a long input", function* () {
    const truncates = (bytes) => Stream.map(bytes, (chunk) => chunk.subarray(0, 256))
    const failure = yield* Effect.flip(Check.chunkingIndependent(truncates, { ...few, joinsOutput: true }))
    expect(failure.counterexample).toEqual([utf8("a".repeat(128)), utf8("a".repeat(129))])
    expect(failure.message).toContain("(257 bytes)")
  })

  test("are not spoiled by a transform that changes its chunks in place", function* () {
    const unmask = (chunk) => {
      chunk.forEach((byte, at) => (chunk[at] = byte ^ 0x55))
      return chunk
    }
    yield* Check.wellBehaved((bytes) => Stream.map(bytes, unmask), { ...few, joinsOutput: true })
  })

  test("are shown with their pulls when those matter", function* () {
    const firstOfEachPull = (text) => Stream.map(Stream.chunks(text), (chunks) => [...chunks][0])
    const check = Check.chunkingIndependent(firstOfEachPull, { ...few, input: Arbitrary.text, joinsOutput: true })
    expect(yield* messageOf(check)).toMatch(/Input: \["[^"]+", "[^"]+"\]\nChunks in each pull: 2\n/)
  })
})

describe("propagatesErrors", () => {
  test("accepts a transform that stops early, even if it reads ahead", function* () {
    const readsAhead = (bytes) => IOUtils.read(Stream.buffer(bytes, { capacity: 4 }), 3)
    const reader = (bytes) => Effect.scoped(Effect.flatMap(ByteReader.fromStream(bytes), (own) => own.read(2)))
    for (const transform of [IOUtils.readFully(3), Stream.take(1), readsAhead, reader, () => Effect.void])
      yield* Check.propagatesErrors(transform, few)
  })

  test("accepts another error in place of the source's", function* () {
    yield* Check.propagatesErrors((bytes) => Stream.mapError(bytes, () => "other"), few)
  })

  test("catches a swallowed error, and says where it was", function* () {
    const swallows = (bytes) => IOUtils.consume(catching(bytes, () => Stream.empty))
    expect(yield* messageOf(Check.propagatesErrors(swallows, few))).toMatch(
      /failed at offset 0, but the result is a success.\nGot: { value: 0 }\nWithout the fault: { value: 1 }/
    )
  })

  test("catches a swallowed error that does not change the result", function* () {
    const validates = (bytes) => Effect.ignore(IOUtils.consume(bytes))
    const message = yield* messageOf(Check.propagatesErrors(validates, { ...few, timeoutMillis: 500 }))
    expect(message).toMatch(/^The source's error is swallowed.*did not stop reading early/s)
  })
})

describe("streamsLazily", () => {
  const lazily = (transform, options) => messageOf(Check.streamsLazily(transform, { ...few, ...options }))

  test("accepts transforms that buffer a bounded amount", function* () {
    const transforms = [IOUtils.lineIterator(), IOUtils.buffer(1 << 20), NodeIO.gzip(), Stream.buffer({ capacity: 16 })]
    for (const transform of transforms) expect(yield* lazily(transform)).toBe("passed")
  })

  test("catches one that waits for the end, and one that reads ahead without a limit", function* () {
    const collects = (bytes) => Stream.unwrap(IOUtils.toBufferedInputStream(bytes))
    expect(yield* lazily(collects)).toMatch(/^The transform is not lazy.*No output came before the end/s)
    expect(yield* lazily(Stream.buffer({ capacity: "unbounded" }))).toMatch(/^The transform is not lazy/)
  })

  test("does not take empty pieces for output, with joinsOutput", function* () {
    const givesNothing = (bytes) => Stream.map(bytes, () => "")
    expect(yield* lazily(givesNothing, { joinsOutput: true })).toMatch(/^The transform is not lazy/)
  })

  test("never passes what it cannot judge", function* () {
    expect(yield* lazily(IOUtils.consume)).toContain("returns an Effect")
    expect(yield* lazily(NodeIO.gunzip())).toMatch(/failed with .*not valid gzip.* still valid when they are joined/s)
    expect(yield* lazily((text) => text, { input: fc.constant("") })).toContain("Every sample of the input is empty")
  })
})

describe("wellBehaved", () => {
  test("takes a Stream or an Effect", function* () {
    yield* Check.wellBehaved(IOUtils.lineIterator(), few)
    yield* Check.wellBehaved(IOUtils.toString(), few)
  })

  test("names the check that failed", function* () {
    const scope = yield* Effect.scope
    const leaks = (bytes) => {
      const open = Effect.provideService(ByteReader.fromStream(bytes), Scope.Scope, scope)
      return Effect.flatMap(open, (reader) => reader.read(1))
    }
    const wrong = {
      chunkingIndependent: Stream.runCount,
      propagatesErrors: (bytes) =>
        IOUtils.toString(
          catching(bytes, () => Stream.empty),
          { onMalformed: "replace" }
        ),
      releasesOnEarlyExit: leaks
    }
    for (const [name, transform] of Object.entries(wrong))
      expect(yield* messageOf(Check.wellBehaved(transform, few))).toMatch(new RegExp(`^Check.${name} failed`))
  })
})

describe("roundTrips", () => {
  const lines = { ...few, values: fc.string({ unit: fc.constantFrom("a", "é", "😀") }) }
  const encodeLines = (values) => Text.encode(Stream.map(values, (line) => `${line}\n`))

  test("accepts codecs over bytes and over text, and a compressor", function* () {
    const prefix = { prefix: "varint" }
    yield* Check.roundTrips(IOUtils.encodeFrames(prefix), IOUtils.frames(prefix), { ...few, values: Arbitrary.utf8 })
    yield* Check.roundTrips(encodeLines, IOUtils.lineIterator(), lines)
    yield* Check.roundTrips(
      Stream.map((line) => `${line}\n`),
      Text.lineIterator(),
      lines
    )
    yield* Check.roundTrips(NodeIO.gzip(), NodeIO.gunzip(), { ...few, values: Arbitrary.utf8, joinsOutput: true })
  })

  test("catches a value that the format cannot hold", function* () {
    const check = Check.roundTrips(encodeLines, IOUtils.lineIterator(), { ...few, values: Arbitrary.text })
    expect((yield* Effect.flip(check)).counterexample.values).toEqual(["\n"])
  })

  test("catches a decoder that depends on the chunking", function* () {
    const perChunk = (bytes) => Text.lineIterator(Stream.map(bytes, (chunk) => Buffer.from(chunk).toString()))
    expect(yield* messageOf(Check.roundTrips(encodeLines, perChunk, lines))).toMatch(/^The values do not come back/)
  })

  test("catches an encoder that destroys its values in place", function* () {
    const options = { ...few, values: fc.uint8Array(), joinsOutput: true }
    const check = Check.roundTrips(
      Stream.map((bytes) => bytes.fill(0)),
      (bytes) => bytes,
      options
    )
    expect(yield* messageOf(check)).toMatch(/^The values do not come back/)
  })

  test("catches an encoder that fails, or gives something else than bytes", function* () {
    const decode = IOUtils.lineIterator()
    expect(yield* messageOf(Check.roundTrips(() => Stream.fail("full"), decode, lines))).toContain('failed with "full"')
    expect(yield* messageOf(Check.roundTrips(() => Stream.make(1), decode, lines))).toContain("not bytes or text")
  })
})

describe("under a clock that does not advance", () => {
  const stopped = (check) => onClock(check, () => Effect.never)

  test("a transform that sleeps passes", function* () {
    const sleeps = (bytes) => Stream.unwrap(Effect.as(Effect.sleep(1), IOUtils.lineIterator(bytes)))
    yield* stopped(Effect.andThen(Check.wellBehaved(sleeps, few), Check.streamsLazily(sleeps, few)))
  })

  test("a hang is reported as a hang", function* () {
    const message = yield* stopped(messageOf(Check.chunkingIndependent(() => Effect.never, { timeoutMillis: 5 })))
    expect(message).toMatch(/^A case hangs .*The case did not finish within 5 ms/s)
    expect(message).not.toContain("chunking")
  })
})

test("an arbitrary that throws does not pass", function* () {
  const input = Arbitrary.text.map(() => JSON.parse("{"))
  expect(yield* Effect.exit(Check.chunkingIndependent((text) => text, { input }))).toMatchObject({ _tag: "Failure" })
})
