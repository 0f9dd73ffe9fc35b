// Defines the RPC that counts status codes, and its handler. The worker threads and the HTTP server both use this
// handler.
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as Chunk from "effect/Chunk"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { Files, Http } from "effect-ioutils/node"
import { ErrorSchema } from "effect-ioutils/platform"

export type Counts = Record<string, number>

export const isURL = (source: string): boolean => /^https?:\/\//.test(source)

const byteCounter = (counts: Map<string, number>, lines: ReadonlyArray<string>): void => {
  for (const line of lines) {
    const status = /" (\d{3}) /.exec(line)?.[1] ?? "none"
    counts.set(status, (counts.get(status) ?? 0) + 1)
  }
}

/** Counts the status codes in an access log, using only the lines that begin in the byte range `[start, end)`. */
export const countRange = (source: string, start: number, end: number) =>
  Effect.suspend(() => {
    const counts = new Map<string, number>()
    const lines = isURL(source) ? Http.lines(source, { start, end }) : Files.lines(source, { start, end })
    // Avoid `runForEachChunk` here. In Effect 3 it can keep every chunk in memory until a full garbage collection,
    // which triples the run time.
    const tallied = Stream.runDrain(
      Stream.map(Stream.chunks(lines), (chunk) => byteCounter(counts, Chunk.toReadonlyArray(chunk)))
    )
    return Effect.map(tallied, (): Counts => Object.fromEntries(counts))
  })

export const Calls = RpcGroup.make(
  Rpc.make("Count", {
    payload: { source: Schema.String, start: Schema.Int, end: Schema.Int },
    success: Schema.Record({ key: Schema.String, value: Schema.Int }),
    error: ErrorSchema.Any
  })
)

export const Handlers = Calls.toLayer({ Count: ({ end, source, start }) => countRange(source, start, end) })
