import * as Effect from "effect/Effect"
import { Worker } from "node:worker_threads"
import { expect } from "vitest"
import { eventually, test } from "#test/run"
import { sendResource, serve } from "#test/server"
import { execute, root, start, tempFolder } from "#test/system"
import { countInRanges, onServer, onThreads } from "../src/statusCodes/count.js"

const script = (name) => `${root}packages/examples/dist/statusCodes/${name}.js`
const log = Buffer.from(
  Array.from({ length: 3000 }, (_, i) => `é${i} "GET /" ${[200, 200, 404][i % 3]} 9\r\n`).join("")
)
const expected = { 200: 2000, 404: 1000 }

test("the count is that of one thread, also when a worker is killed with a range in hand", function* () {
  const path = (yield* tempFolder({ log }))("log")
  expect((yield* execute(process.execPath, [script("main"), path, "0"])).stdout).toBe("200 2000\n404 1000\n")
  let [workers, requests] = [0, 0]
  const spawn = () => {
    const worker = new Worker(script("worker"))
    const post = worker.postMessage.bind(worker)
    workers++
    worker.postMessage = (message, ...rest) =>
      JSON.stringify(message).includes('"Request"') && ++requests === 3 ? worker.terminate() : post(message, ...rest)
    return worker
  }
  expect([yield* Effect.provide(countInRanges(path, 2, 7001), onThreads(2, spawn)), workers]).toEqual([expected, 3])
})

test("a server in another process counts a URL, and its errors arrive as they are", function* () {
  const { url } = yield* serve((request, response) => sendResource(request, response, log))
  const { output } = yield* start(process.execPath, [script("server")])
  yield* eventually(() => output.stdout.includes("\n"))
  const remote = onServer(output.stdout.trim())
  expect(yield* Effect.provide(countInRanges(url, 2, 20_000), remote)).toEqual(expected)
  const bad = (yield* tempFolder({ bad: Buffer.of(97, 0xff, 10) }))("bad")
  expect(yield* Effect.flip(Effect.provide(countInRanges(bad, 1), remote))).toMatchObject({
    _tag: "CharacterCodingException",
    position: 1
  })
})
