/** Work is counted here instead of timed. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { expect } from "vitest"
import { test } from "#test/run"

test("splitWith on a file shows a long item to the splitter only a few times over", function* () {
  const size = 8 << 20
  const content = new Uint8Array(2 * size + 2)
    .fill(1)
    .fill(0, size, size + 1)
    .fill(0, -1)
  let shown = 0
  const atZero = (bytes) => {
    shown += bytes.length
    const end = bytes.indexOf(0)
    return end === -1 ? undefined : { item: end, length: end + 1 }
  }
  const items = IOUtils.splitWith(makeFiles(MemoryDisk.make({ "/a": content })).stream("/a"), atZero)
  expect([...(yield* Stream.runCollect(items))]).toEqual([size, size])
  expect(shown).toBeLessThan(5 * content.length)
})

test("thousands of fibers can wait on one reader, and each gets one number", function* () {
  const count = 5000
  const source = Stream.mapEffect(Stream.range(0, count - 1), (n) =>
    Effect.promise(async () => Uint8Array.of(n >> 8, n))
  )
  const reader = yield* ByteReader.fromStream(source)
  const numbers = yield* Effect.all(Array(count).fill(reader.readUint16BE), { concurrency: "unbounded" })
  expect(numbers.toSorted((a, b) => a - b)).toEqual([...Array(count).keys()])
})
