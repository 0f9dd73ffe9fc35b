import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ByteWriter, IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { Arbitrary, Check, Faulty } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { createHash } from "node:crypto"
import { constants, gunzipSync, gzipSync } from "node:zlib"
import { expect } from "vitest"
import { byteSources } from "#test/backends"
import { effort, hex, isSame, join, noise, observeJoined, property, test, utf8 } from "#test/run"
import { evaluate, tempFolder } from "#test/system"

const noBytes = new Uint8Array()
const gunzip = (pieces) => observeJoined(noBytes, NodeIO.gunzip(Faulty.stream(pieces).stream))
const members = fc.array(Arbitrary.utf8, { minLength: 1, maxLength: 3 })

property(
  "gzip gives what zlib does",
  [byteSources, Arbitrary.utf8, fc.integer({ min: 1, max: 9 })],
  function* (open, input, level) {
    expect(yield* IOUtils.toByteArray(NodeIO.gzip(yield* open(input), { level }))).toEqual(
      Uint8Array.from(gzipSync(input, { level }))
    )
  },
  20
)

property(
  "gunzip reads every member, and takes padding",
  [members, fc.nat(3), Arbitrary.chunking],
  function* (parts, padding, cut) {
    const zipped = join(noBytes, [...parts.map((part) => gzipSync(part)), new Uint8Array(padding)])
    expect(yield* gunzip(cut(zipped))).toEqual({ value: join(noBytes, parts) })
  },
  30
)

property(
  "a cut member is EOFException, after the same bytes under any chunking",
  [members, fc.nat(), Arbitrary.chunking],
  function* (parts, seed, cut) {
    const zipped = parts.map((part) => gzipSync(part))
    const input = join(noBytes, zipped).slice(0, -1 - (seed % (zipped.at(-1).length - 1)))
    const outcome = yield* gunzip(cut(input))
    expect(outcome.error).toMatchObject({ _tag: "EOFException", position: input.length })
    expect(outcome).toEqual(yield* gunzip([input]))
  },
  30
)

property(
  "damage gives the same error under any chunking, or none if zlib accepts it",
  [members, fc.nat(), fc.nat(255), Arbitrary.chunking],
  function* (parts, seed, byte, cut) {
    const input = join(
      noBytes,
      parts.map((part) => gzipSync(part))
    )
    input[seed % input.length] = byte
    const { error, value } = yield* gunzip(cut(input))
    expect(error).toEqual((yield* gunzip([input])).error)
    if (error === undefined) expect(value).toEqual(join(noBytes, parts))
  },
  30
)

test("what is empty, not gzip, or hidden behind padding fails", function* () {
  expect((yield* gunzip([])).error._tag).toBe("EOFException")
  const zipped = gzipSync("a")
  for (const pieces of [
    [utf8("plain text")],
    [zipped, utf8("junk")],
    [zipped, hex("00"), zipped],
    [Buffer.concat([zipped, hex("00"), zipped])]
  ]) {
    expect((yield* gunzip(pieces)).error).toEqual({ _tag: "IOException", reason: "InvalidData" })
  }
  expect(yield* Effect.flip(IOUtils.consume(NodeIO.gzip(Stream.empty, { level: 10 })))).toMatchObject({
    reason: "BadArgument"
  })
})

test("a large file survives the round trip, and digests agree with node:crypto", function* () {
  const data = noise(3_000_000)
  const path = yield* tempFolder({ data })
  yield* Files.stream(path("data")).pipe(NodeIO.gzip({ level: 1 }), IOUtils.copy(Files.sink(path("data.gz"))))
  expect(isSame(gunzipSync(yield* IOUtils.toByteArray(Files.stream(path("data.gz")))), data)).toBe(true)
  const expected = createHash("sha256").update(data).digest("hex")
  expect(yield* Files.stream(path("data.gz")).pipe(NodeIO.gunzip(), NodeIO.digest("sha256"))).toBe(expected)
  const writer = yield* ByteWriter.fromSink(NodeIO.digestSink("sha256"))
  expect(yield* Effect.andThen(writer.write(data), writer.close)).toBe(expected)
})

test("bounded stops a bomb in constant memory", function* () {
  const bomb = Buffer.concat(Array(64).fill(gzipSync(Buffer.alloc(2 ** 24))))
  const path = (yield* tempFolder({ bomb }))("bomb")
  const { growth, limit } = yield* evaluate(`
    const { limit } = yield* Effect.flip(Files.stream(${JSON.stringify(path)}).pipe(NodeIO.gunzip(), IOUtils.bounded(5e8), IOUtils.consume))
    console.log(JSON.stringify({ limit, growth: memoryGrowth() }))
  `)
  expect(limit).toBe(5e8)
  expect(growth).toBeLessThan(100 * 2 ** 20)
})

test("gzip and gunzip release their source however they end", function* () {
  yield* Check.releasesOnEarlyExit((stream) => NodeIO.gunzip(NodeIO.gzip(stream)), effort(60))
})

test("with concurrency, what came before a failure of the source is given out, and does not pass for whole", function* () {
  const content = noise(3_500_000)
  const failing = Stream.concat(Stream.succeed(content), Stream.fail("no"))
  const parts = []
  const error = yield* Effect.flip(
    Stream.runForEach(NodeIO.gzip(failing, { concurrency: 2 }), (part) => Effect.sync(() => parts.push(part)))
  )
  expect([error, isSame(gunzipSync(Buffer.concat(parts), { finishFlush: constants.Z_SYNC_FLUSH }), content)]).toEqual([
    "no",
    true
  ])
  expect(() => gunzipSync(Buffer.concat(parts))).toThrow("unexpected end")
})
