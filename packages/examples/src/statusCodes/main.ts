// statusCodes/main.js FILE_OR_URL [THREADS_OR_SERVER]: counts the status codes in an access log, on a thread for each
// core. With 0 it uses no worker, and with the URL of server.js it asks that.
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import { availableParallelism } from "node:os"
import { runMain } from "../runMain.js"
import { countInRanges, onServer, onThreads } from "./count.js"
import { countRange, isURL } from "./protocol.js"

const [source, where = String(availableParallelism())] = process.argv.slice(2)

const program = Effect.gen(function* () {
  const counts = yield* where === "0"
    ? countRange(source, 0, Infinity)
    : isURL(where)
      ? Effect.provide(countInRanges(source, 4), onServer(where))
      : Effect.provide(countInRanges(source, Number(where)), onThreads(Number(where)))
  for (const [status, count] of Object.entries(counts)) yield* Console.log(`${status} ${count}`)
})

runMain(Effect.scoped(program))
