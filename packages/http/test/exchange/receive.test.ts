/** The buffer between a socket and its consumer. memory.test.ts measures the total size in real processes. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/memory"
import * as fc from "fast-check"
import { expect } from "vitest"
import { BufferClaim } from "#core/pure"
import { claimBuffers } from "#core/runtime"
import { isSame, noise, property, test } from "#test/run"

const KiB = 2 ** 10
const content = noise(3000 * KiB)

const nextTurn = Effect.promise(() => new Promise((resolve) => setImmediate(resolve)))

/** Claims the buffer budget until the scope closes, so that other streams get only buffers of 64 KiB. */
const exhaustBudget = Effect.gen(function* () {
  const scope = yield* Effect.scope
  for (let i = 0; i < 200; i++) (yield* claimBuffers(scope, 1)).enlarge(4096 * KiB)
})

/** Whether any stream has claimed a share of the budget. The largest claim is a quarter of the free budget. */
const isBudgetInUse = () => {
  const claim = new BufferClaim(1)
  const size = claim.enlarge(10_240 * KiB)
  claim.release()
  return size < 10_240 * KiB
}

const downloadSlowly = Effect.fnUntraced(function* (chunks) {
  const reply = { status: 200, header: () => undefined, body: Stream.fromIterable(chunks), decompresses: false }
  const disk = MemoryDisk.make()
  const written = []
  const open = (...args) =>
    Effect.map(disk.open(...args), (file) => ({
      ...file,
      write: (piece, at) => (written.push(piece), Effect.andThen(nextTurn, file.write(piece, at)))
    }))
  yield* makeHttp({ get: () => Effect.succeed(reply) }, { ...disk, open }).download("http://localhost/file", "/file")
  return { file: disk.files()["/file"], written }
})

const chunkSize = fc.oneof(fc.integer({ min: 1, max: 100 * KiB }), fc.constantFrom(1, 32 * KiB, 64 * KiB, 64 * KiB + 1))

property(
  "a download to a slow disk has every byte in order, in buffers that the budget allows",
  [fc.array(chunkSize, { maxLength: 30, size: "max" }), fc.boolean()],
  function* (sizes, isBudgetExhausted) {
    if (isBudgetExhausted) yield* exhaustBudget
    let total = 0
    const chunks = sizes.map((size) => content.slice(total, (total += size)))
    const { file, written } = yield* downloadSlowly(chunks)
    expect(isSame(file, content.subarray(0, total))).toBe(true)
    for (const piece of written)
      expect(piece.buffer.byteLength).toBeLessThanOrEqual((isBudgetExhausted ? 256 : 4096) * KiB)
  }
)

test("a download joins the chunks that wait for a slow disk, and returns its share of the budget", function* () {
  const chunks = Array.from({ length: 40 }, (_, i) => content.slice(i * 70_000, (i + 1) * 70_000))
  const { written } = yield* downloadSlowly(chunks)
  expect([written.length < 10, isBudgetInUse()]).toEqual([true, false])
})
