import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { Arbitrary, Faulty } from "effect-ioutils/testing"
import * as fc from "fast-check"
import * as zlib from "node:zlib"
import { expect } from "vitest"
import { byteSources } from "#test/backends"
import { hex, isSame, join, noise, observeJoined, property, test, utf8 } from "#test/run"

const noBytes = new Uint8Array()
const peers = {
  gzip: "gunzip",
  deflate: "inflate",
  "deflate-raw": "inflateRaw",
  brotli: "brotliDecompress",
  ...(zlib.zstdDecompress && { zstd: "zstdDecompress" })
}
const formats = Object.keys(peers)
const packed = (input, format, options) => IOUtils.toByteArray(NodeIO.compress(Stream.succeed(input), format, options))
const unpacked = (pieces, format) => observeJoined(noBytes, NodeIO.decompress(Faulty.stream(pieces).stream, format))

property(
  "each format is read back by zlib and by us; cut it is EOFException, and with more after it InvalidData",
  [fc.constantFrom(...formats), Arbitrary.utf8, Arbitrary.chunking, fc.nat()],
  function* (format, input, cut, seed) {
    const whole = yield* packed(input, format)
    expect([isSame(zlib[`${peers[format]}Sync`](whole), input), yield* unpacked(cut(whole), format)]).toEqual([
      true,
      { value: input }
    ])
    expect((yield* unpacked(cut(whole.slice(0, seed % whole.length)), format)).error._tag).toBe("EOFException")
    expect(yield* unpacked(cut(join(noBytes, [whole, utf8("# signed")])), format)).toEqual({
      value: input,
      error: { _tag: "IOException", reason: "InvalidData" }
    })
  }
)

test("all of a large member comes before the complaint about what follows it", function* () {
  const content = utf8("line\n".repeat(300_000))
  const { error, value } = yield* unpacked([join(noBytes, [zlib.gzipSync(content), utf8("# signed")])], "gzip")
  expect([error.reason, isSame(value, content)]).toEqual(["InvalidData", true])
})

property(
  "a gzip header may have every optional field",
  [Arbitrary.chunking],
  function* (cut) {
    const header = hex("1F8B081E 00000000 0003 0200 4142 6E616D6500 686900")
    const sum = Buffer.alloc(2)
    sum.writeUint16LE(zlib.crc32(header) & 0xffff)
    const member = (check) => join(noBytes, [header, check, zlib.gzipSync("abc").subarray(10)])
    expect(yield* unpacked(cut(member(sum)), "gzip")).toEqual({ value: utf8("abc") })
    expect((yield* unpacked(cut(member(hex("0000"))), "gzip")).error.reason).toBe("InvalidData")
  },
  10
)

property(
  "auto unpacks what has magic bytes, and passes text through",
  [byteSources, Arbitrary.utf8, fc.constantFrom("none", ...formats.filter((format) => /gzip|zstd/.test(format)))],
  function* (open, input, format) {
    const text = join(noBytes, [utf8("BZh"), input])
    const part = format === "none" ? text : yield* packed(text, format)
    expect(yield* IOUtils.toByteArray(NodeIO.decompress(yield* open(join(noBytes, [part, part]))))).toEqual(
      join(noBytes, [text, text])
    )
  },
  30
)

test("auto refuses other formats by name, and waits for no byte that cannot matter", function* () {
  for (const [name, magic] of [
    ["xz", "FD377A585A00"],
    ["bzip2", "425A6839314159265359"],
    ["Zip from", "504B0304"],
    ["lz4", "04224D18"]
  ])
    expect((yield* Effect.flip(IOUtils.consume(NodeIO.decompress(Stream.succeed(hex(magic)))))).message).toContain(name)
  expect(yield* IOUtils.read(NodeIO.decompress(Stream.concat(Stream.succeed(utf8("a")), Stream.never)), 1)).toEqual(
    utf8("a")
  )
  expect([yield* unpacked([]), yield* unpacked([hex("1F")])]).toEqual([{ value: noBytes }, { value: hex("1F") }])
})

test("with flush, each chunk of a live source gets through", function* () {
  for (const format of formats) {
    const live = NodeIO.compress(Stream.concat(Stream.succeed(utf8("hello\n")), Stream.never), format, { flush: true })
    expect((yield* (yield* ByteReader.fromStream(NodeIO.decompress(live, format))).readLine()).value).toBe("hello")
  }
})

test("gzip on several threads is one member, at most 1% larger, and the same under any chunking", function* () {
  const words = Array.from(noise(600_000), (byte) => `word${byte} `)
  for (const input of [noBytes, utf8(words.join(""))]) {
    const whole = yield* packed(input, "gzip", { concurrency: 2, level: 1 })
    const cut = yield* IOUtils.toByteArray(
      NodeIO.gzip(IOUtils.buffer(Stream.succeed(input), 77_777), { concurrency: 3, level: 1 })
    )
    expect([
      isSame(zlib.inflateRawSync(whole.subarray(10)), input),
      isSame(zlib.gunzipSync(whole), input),
      isSame(whole, cut)
    ]).toEqual([true, true, true])
    expect(whole.length).toBeLessThanOrEqual(zlib.gzipSync(input, { level: 1 }).length * 1.01)
  }
})

test("a bad format or option is BadArgument", function* () {
  for (const [format, options] of [
    ["xz"],
    ["brotli", { level: 12 }],
    ["deflate", { concurrency: 2 }],
    ["gzip", { concurrency: 0 }],
    ["gzip", { concurrency: 2, flush: true }]
  ])
    expect(yield* Effect.flip(packed(noBytes, format, options))).toMatchObject({ reason: "BadArgument" })
  expect((yield* unpacked([], "xz")).error.reason).toBe("BadArgument")
})

test("plain input that auto passes on is in memory of its own, as its type says", function* () {
  const shared = new Uint8Array(new SharedArrayBuffer(9000)).fill(97)
  const buffers = []
  yield* Stream.runForEach(NodeIO.decompress(Stream.make(shared, shared)), ({ buffer }) =>
    Effect.sync(() => buffers.push(buffer))
  )
  expect(new Set(buffers.map((buffer) => buffer.constructor))).toEqual(new Set([ArrayBuffer]))
})

if (zlib.zstdDecompress)
  test("a zstd frame with a window above the limit is not called damaged", function* () {
    // A frame that declares a window of 2 GiB, and holds one raw block.
    const frame = Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, 21 << 3, 9, 0, 0, 97)
    const { message } = yield* Effect.flip(IOUtils.consume(NodeIO.decompress(Stream.make(frame))))
    expect([message.includes("window above the limit of 128 MiB"), message.includes("damaged")]).toEqual([true, false])
  })
