/** A check must not pass a transform that it has not really tested. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { Check, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { collect, test, utf8 } from "#test/run"

const few = { seed: 1, runs: 20 }
const messageOf = (check) => Effect.match(check, { onSuccess: () => "passed", onFailure: ({ message }) => message })

const needsSignature = (bytes) =>
  Stream.unwrap(
    Effect.flatMap(IOUtils.toByteArray(bytes), (all) =>
      all.length > 0 && all[0] !== 0x89 ? Effect.fail("bad signature") : Effect.succeed(Stream.make(all.length))
    )
  )

for (const name of ["wellBehaved", "chunkingIndependent", "propagatesErrors"]) {
  test(`${name} fails if the transform rejects every input that is not empty`, function* () {
    expect(yield* messageOf(Check[name](needsSignature, few))).toMatch(/never succeeded.*bad signature.*option input/s)
    const input = fc.uint8Array({ maxLength: 8 }).map((rest) => Uint8Array.of(0x89, ...rest))
    expect(yield* messageOf(Check[name](needsSignature, { ...few, input }))).toBe("passed")
  })
}

test("a check fails if every input is empty", function* () {
  const check = Check.chunkingIndependent((text) => text, { ...few, input: fc.constant(""), joinsOutput: true })
  expect(yield* messageOf(check)).toContain("Every input was empty")
})

test("streamsLazily fails a transform that emits a header and then collects its input", function* () {
  const transform = (bytes) => Stream.concat(Stream.make("header"), Stream.fromEffect(IOUtils.toString(bytes)))
  expect(yield* messageOf(Check.streamsLazily(transform, few))).toMatch(/^The transform is not lazy/)
})

test("streamsLazily shows the error of a parser that rejects joined samples at their end", function* () {
  const parse = (bytes) =>
    Stream.fromEffect(
      Effect.filterOrFail(
        IOUtils.consume(bytes),
        (size) => size === 2,
        () => "trailing data"
      )
    )
  const check = Check.streamsLazily(parse, { ...few, input: fc.constant(utf8("{}")) })
  expect(yield* messageOf(check)).toMatch(/trailing data.*still valid when they are joined/s)
})

test("a result is captured before the next run refills it", function* () {
  const shared = []
  const lengths = (bytes) =>
    Effect.map(collect(bytes), (chunks) => (shared.splice(0, Infinity, ...chunks.map(({ length }) => length)), shared))
  expect(yield* messageOf(Check.chunkingIndependent(lengths, few))).toMatch(/^The result depends on the chunking/)
})

test("one seed tries the same cases, however long each takes", function* () {
  const casesOf = function* (delayMillis) {
    const cases = []
    const record = (bytes) =>
      Effect.flatMap(collect(bytes), (chunks) => {
        cases.push(chunks.map(({ length }) => length))
        const size = chunks.reduce((sum, { length }) => sum + length, 0)
        return Effect.as(size > 256 && size < 4096 ? Effect.sleep(delayMillis) : Effect.void, size)
      })
    yield* Check.chunkingIndependent(record, { seed: 1, runs: 2 })
    return cases
  }
  const fast = yield* casesOf(0)
  expect(fast.flat().some((length) => length > 65_536)).toBe(true)
  expect(yield* casesOf(40)).toEqual(fast)
})

test("a chunking shrinks to the split that matters", function* () {
  const file = Uint8Array.from({ length: 207 }, (_, index) => index)
  const breaksAt100 = (bytes) => Effect.map(collect(bytes), (chunks) => chunks.some(([first]) => first === 100))
  for (const seed of [1, 2, 3]) {
    const failure = yield* Effect.flip(Check.chunkingIndependent(breaksAt100, { seed, input: fc.constant(file) }))
    expect(failure.counterexample).toEqual([file.slice(0, 100), file.slice(100)])
  }
})

test("the model takes the library's names for its charsets", function* () {
  const names = `utf8 UTF_8 u8 cp65001 utf8mb4 utf-8-sig unicode utf16 UnicodeBigUnmarked ucs-2 x-UTF-16LE-BOM UnicodeLittle
    utf_32_le UTF-32BE-BOM ascii ANSI_X3.4-1968 csASCII latin1 ISO_8859-1:1987 8859_1 IBM819 cp1252 win-1252`
  for (const charset of names.split(/\s+/)) {
    const real = yield* Check.observe(
      IOUtils.toByteArray(IOUtils.toInputStream("a€", { charset, onMalformed: "replace" }))
    )
    expect(Model.toInputStream("a€", { charset, onMalformed: "replace" }), charset).toEqual(real)
  }
})
