/** Whoever reads all the bytes gets the check, even without asking for the end of the Stream. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { Arbitrary, Faulty } from "effect-ioutils/testing"
import * as fc from "fast-check"
import * as zlib from "node:zlib"
import { expect } from "vitest"
import { noise, property, test, utf8 } from "#test/run"

const exactReads = [
  (stream, length) => IOUtils.readFully(stream, length),
  (stream, length) => Effect.flatMap(ByteReader.fromStream(stream), (reader) => reader.readFully(length))
]

property("verify", [Arbitrary.chunking, fc.constantFrom(1, 2, 300)], function* (cut, size) {
  const checksum = NodeIO.checksum("md5", "0".repeat(32))
  for (const read of exactReads) {
    const error = yield* Effect.flip(read(IOUtils.verify(Faulty.stream(cut(noise(size))).stream, checksum), size))
    expect(error.reason).toBe("ChecksumMismatch")
  }
})

/** Each format, and the distance of its checksum from the end. */
const formats = [["gzip", 8], ["deflate", 4], ...(zlib.createZstdCompress ? [["zstd", 4]] : [])]

property(
  "decompression of data with a wrong checksum",
  [Arbitrary.chunking, fc.constantFrom(...formats), fc.constantFrom(1, 300)],
  function* (cut, [format, distance], size) {
    const packed = yield* IOUtils.toByteArray(NodeIO.compress(Stream.succeed(noise(size)), format))
    packed[packed.length - distance] ^= 1
    for (const chunks of [cut(packed), [packed.subarray(0, -distance), packed.subarray(-distance)]]) {
      for (const read of exactReads) {
        const error = yield* Effect.flip(read(NodeIO.decompress(Faulty.stream(chunks).stream, format), size))
        expect(error.reason).toBe("InvalidData")
      }
    }
  }
)

test("a flushed message of a live Stream is delivered whole, without waiting for more", function* () {
  for (const [format] of formats) {
    const live = NodeIO.compress(Stream.concat(Stream.succeed(utf8("hello\n")), Stream.never), format, { flush: true })
    expect(yield* IOUtils.readFully(NodeIO.decompress(live, format), 6)).toEqual(utf8("hello\n"))
  }
})

property("whoever reads all the lines gets the check, also if they end in CRLF", [Arbitrary.chunking], function* (cut) {
  const text = utf8("a\r\nb\r\n")
  const packed = Uint8Array.from(zlib.gzipSync(text, { level: 0 }))
  packed[packed.length - 8] ^= 1
  const verified = IOUtils.verify(Faulty.stream(cut(text)).stream, NodeIO.checksum("md5", "0".repeat(32)))
  for (const stream of [verified, NodeIO.gunzip(Faulty.stream(cut(packed)).stream)]) {
    const error = yield* Effect.flip(Stream.runDrain(Stream.take(IOUtils.lineIterator(stream), 2)))
    expect(error.reason).toMatch(/ChecksumMismatch|InvalidData/)
  }
})
