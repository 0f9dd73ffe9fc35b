/** Tests reading a gzip file at any offset. */
import * as Effect from "effect/Effect"
import { MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { expect } from "vitest"
import { isSame, noise, test } from "#test/run"
import { bytesAt } from "../../src/internal/tail/checkpoint.js"
import { openLogFile } from "../../src/internal/tail/openLogFile.js"

const content = noise(3_000_000)
const compressed = gzipSync(content, { level: 0 })

const open = Effect.fnUntraced(function* (bytes) {
  const call = { disk: MemoryDisk.make({ "/log.gz": bytes }), byteCounter: { bytes: 0 } }
  const { file } = yield* openLogFile(call, yield* Effect.scope, { path: "/log.gz", compression: "gzip" })
  return file
})

test("any range can be read, in any order", function* () {
  const file = yield* open(compressed)
  for (const from of [2_000_000, 0, 1000, 1024, 1_950_000, 70_000, 2_999_950, 3_000_000, 5000])
    expect(isSame(yield* bytesAt(file, from, from + 100), content.subarray(from, from + 100)), `${from}`).toBe(true)
})

test("the first KiB and the last 64 KiB can be read again without decompressing the file again", function* () {
  const file = yield* open(compressed)
  yield* bytesAt(file, 2_900_000, 2_900_001)
  const costOf = Effect.fnUntraced(function* (from, length) {
    const before = file.byteCounter.bytes
    yield* file.handle.read(new Uint8Array(length), from)
    return file.byteCounter.bytes - before
  })
  expect([yield* costOf(0, 1024), yield* costOf(2_900_000 - 65_536, 1)]).toEqual([0, 0])
  expect(yield* costOf(100_000, 1)).toBeGreaterThan(0)
})

test("a truncated gzip file is InvalidData, like a corrupt one", function* () {
  const file = yield* open(compressed.subarray(0, 100))
  expect(yield* Effect.flip(bytesAt(file, 0, 200))).toMatchObject({
    _tag: "IOException",
    reason: "InvalidData",
    operation: "read",
    path: "/log.gz"
  })
})
