/** The buffers between a socket and its consumer. memory.test.ts measures their total size in real processes. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/memory"
import { NodeIO } from "effect-ioutils/node"
import * as fc from "fast-check"
import { PassThrough, Readable } from "node:stream"
import { expect } from "vitest"
import { BufferClaim } from "#core/pure"
import { claimBuffers } from "#core/runtime"
import { eventually, isSame, noise, property, test } from "#test/run"
import { readerOf } from "../src/internal/readable.js"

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

const chunkSize = fc.oneof(fc.integer({ min: 1, max: 100 * KiB }), fc.constantFrom(1, 32 * KiB, 64 * KiB, 64 * KiB + 1))

property(
  "a reader that reuses memory delivers every byte in order, in buffers no larger than its claim",
  [fc.array(chunkSize, { maxLength: 30, size: "max" }), fc.boolean(), fc.boolean(), fc.boolean()],
  function* (sizes, isBudgetExhausted, startsLate, breaks) {
    if (isBudgetExhausted) yield* exhaustBudget
    let total = 0
    const chunks = sizes.map((size) => content.slice(total, (total += size)))
    const sent = new Set(chunks)
    const failure = new Error("reset")
    const source = Readable.from(
      (async function* () {
        yield* chunks
        if (breaks) throw failure
      })(),
      { highWaterMark: 0 }
    )
    const reader = yield* Effect.acquireRelease(
      Effect.sync(() => readerOf(source)),
      ({ close }) => Effect.sync(close)
    )
    if (startsLate) yield* nextTurn
    reader.reuseMemory()
    let at = 0
    const readAll = Effect.gen(function* () {
      for (let batch; (batch = yield* reader.pull) !== undefined;) {
        // More chunks arrive meanwhile, and they must not overwrite this batch.
        yield* nextTurn
        for (const piece of batch) {
          expect(isSame(piece, content.subarray(at, (at += piece.length)))).toBe(true)
          if (!sent.has(piece))
            expect(piece.buffer.byteLength).toBeLessThanOrEqual((isBudgetExhausted ? 64 : 1024) * KiB)
        }
      }
    })
    const error = yield* Effect.match(readAll, { onFailure: (error) => error, onSuccess: () => undefined })
    expect([at, error]).toEqual([total, breaks ? failure : undefined])
  }
)

test("a duplex whose data has all arrived keeps its share of the buffer budget until the scope closes", function* () {
  const afterArrival = Effect.gen(function* () {
    const stream = new PassThrough().end(content.subarray(0, 500 * KiB))
    yield* NodeIO.duplex(stream)
    yield* eventually(() => stream.readableEnded)
    return isBudgetInUse()
  })
  expect([isBudgetInUse(), yield* Effect.scoped(afterArrival), isBudgetInUse()]).toEqual([false, true, false])
})

test("a download merges the chunks that wait for a slow disk in a buffer with no spare capacity", function* () {
  const chunks = Array.from({ length: 20 }, (_, i) => content.slice(i * 50_000, (i + 1) * 50_000))
  const reply = { status: 200, header: () => undefined, body: Stream.fromIterable(chunks), decompresses: false }
  const disk = MemoryDisk.make()
  const written = []
  const open = (...args) =>
    Effect.map(disk.open(...args), (file) => ({
      ...file,
      write: (piece, at) => (written.push(piece), Effect.andThen(Effect.sleep(5), file.write(piece, at)))
    }))
  yield* makeHttp({ get: () => Effect.succeed(reply) }, { ...disk, open }).download("http://localhost/file", "/file")
  const longest = Math.max(...written.map((piece) => piece.length))
  expect(longest).toBeGreaterThan(50_000)
  expect(Math.max(...written.map((piece) => piece.buffer.byteLength))).toBe(longest)
})
