// What a worker can be asked, and how it answers. The same handlers run in a thread and behind a server.
import * as Rpc from "@effect/rpc/Rpc"
import * as RpcGroup from "@effect/rpc/RpcGroup"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import { Files, Http } from "effect-ioutils/node"
import { ErrorSchema } from "effect-ioutils/platform"

export type Counts = Record<string, number>

export const isURL = (source: string): boolean => /^https?:\/\//.test(source)

/** Counts the status codes in the lines of an access log that begin in a range of its bytes. */
export const countRange = (source: string, start: number, end: number) =>
  Effect.suspend(() => {
    const counts: Counts = {}
    const lines = Stream.chunks(
      isURL(source) ? Http.lines(source, { start, end }) : Files.lines(source, { start, end })
    )
    const tally = Stream.map(lines, (chunk) => {
      for (const line of chunk) {
        const status = /" (\d{3}) /.exec(line)?.[1] ?? "none"
        counts[status] = (counts[status] ?? 0) + 1
      }
    })
    return Effect.as(Stream.runDrain(tally), counts)
  })

export const Calls = RpcGroup.make(
  Rpc.make("Count", {
    payload: { source: Schema.String, start: Schema.Int, end: Schema.Int },
    success: Schema.Record({ key: Schema.String, value: Schema.Int }),
    error: ErrorSchema.Any
  })
)

export const Handlers = Calls.toLayer({ Count: ({ end, source, start }) => countRange(source, start, end) })
