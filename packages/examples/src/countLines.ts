// countLines.js FILE: counts lines on two threads, each taking half of the bytes.
import { Effect, Stream } from "effect"
import { Files } from "effect-ioutils/node"
import { once } from "node:events"
import { stat } from "node:fs/promises"
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads"

if (isMainThread) {
  const path = process.argv[2]
  const middle = Math.floor((await stat(path)).size / 2)
  const workers = [{ end: middle }, { start: middle }].map(
    (range) => new Worker(new URL(import.meta.url), { workerData: { path, range } })
  )
  const [[first], [second]] = await Promise.all(workers.map((worker) => once(worker, "message")))
  console.log(String(first + second))
} else {
  parentPort?.postMessage(await Effect.runPromise(Stream.runCount(Files.lines(workerData.path, workerData.range))))
}
