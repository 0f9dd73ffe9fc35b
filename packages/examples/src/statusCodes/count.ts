// Splits a log into byte ranges, and sends each range to a worker thread or an HTTP server that implements the RPC
// protocol in protocol.ts. Effect provides the worker pool, its queue and the retries.
import * as NodeWorker from "@effect/platform-node/NodeWorker"
import * as FetchHttpClient from "@effect/platform/FetchHttpClient"
import * as RpcClient from "@effect/rpc/RpcClient"
import * as RpcSerialization from "@effect/rpc/RpcSerialization"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schedule from "effect/Schedule"
import { Files, Http } from "effect-ioutils/node"
import { Worker } from "node:worker_threads"
import { Calls, type Counts, isURL } from "./protocol.js"

export const startWorker = (): Worker => new Worker(new URL("worker.js", import.meta.url))

export const onThreads = (size: number, spawn: () => Worker = startWorker) =>
  Layer.provide(RpcClient.layerProtocolWorker({ size, concurrency: 1 }), NodeWorker.layerPlatform(spawn))

export const onServer = (url: string) =>
  Layer.provide(RpcClient.layerProtocolHttp({ url }), [FetchHttpClient.layer, RpcSerialization.layerJson])

export const sizeOf = (source: string) =>
  Effect.scoped(
    Effect.gen(function* () {
      return yield* (isURL(source) ? yield* Http.open(source) : yield* Files.open(source)).size
    })
  )

/**
 * Counts the status codes of each byte range through RPC, and adds up the counts. Counting has no side effects, so a
 * request is safely retried if its worker dies.
 */
export const countInRanges = (source: string, concurrency: number, rangeSize: number = 128 * 2 ** 20) =>
  Effect.gen(function* () {
    const [client, size] = [yield* RpcClient.make(Calls), yield* sizeOf(source)]
    const starts = Array.from({ length: Math.ceil(size / rangeSize) }, (_, i) => i * rangeSize)
    const count = (start: number) =>
      Effect.retry(client.Count({ source, start, end: start + rangeSize }), {
        schedule: Schedule.exponential(100),
        times: 6,
        while: ({ _tag }) => _tag === "RpcClientError"
      })
    const total: Counts = {}
    for (const counts of yield* Effect.forEach(starts, count, { concurrency })) {
      for (const [status, lines] of Object.entries(counts)) total[status] = (total[status] ?? 0) + lines
    }
    return total
  })
