// Usage: statusCodes/main.js FILE_OR_URL [THREADS_OR_SERVER]
// Counts the status codes in an access log. The second argument chooses where the counting runs:
// - A number sets the number of worker threads. The default is one thread per core.
// - 0 counts on the main thread.
// - The URL of a running server.js sends the work to that server.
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
