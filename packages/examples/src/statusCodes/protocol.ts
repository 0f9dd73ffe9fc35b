// What a worker can be asked, and how it answers. The same handlers run in a thread and behind a server.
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

/** Counts the status codes in the lines of an access log that begin in a range of its bytes. */
export const countRange = (source: string, start: number, end: number) =>
  Effect.suspend(() => {
    const counts = new Map<string, number>()
    const lines = isURL(source) ? Http.lines(source, { start, end }) : Files.lines(source, { start, end })
    // In Effect 3, `runForEachChunk` can keep every chunk alive until a full collection, which triples the time.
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
