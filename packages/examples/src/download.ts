// Usage: download.js [URL FILE]
// Downloads URL to FILE and shows a progress bar. Without arguments, the program starts a local server and downloads a
// file from that server to a temporary directory.
import { Console, Effect } from "effect"
import { Closeable } from "effect-ioutils"
import { Http } from "effect-ioutils/node"
import { once } from "node:events"
import { createReadStream, statSync } from "node:fs"
import { mkdtemp, rm } from "node:fs/promises"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { progressBar } from "./progressBar.js"
import { runMain } from "./runMain.js"

const ownURL = Effect.gen(function* () {
  const server = createServer((_, response) => {
    createReadStream(process.execPath).pipe(response.setHeader("content-length", statSync(process.execPath).size))
  })
  yield* Closeable.acquire(
    Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
    () => server.close()
  )
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/node`
})

const tempPath = Closeable.acquire(
  Effect.promise(() => mkdtemp(join(tmpdir(), "download-"))),
  (folder) => rm(folder, { recursive: true })
).pipe(Effect.map((folder) => join(folder, "file")))

const program = Effect.gen(function* () {
  const url = process.argv[2] ?? (yield* ownURL)
  const path = process.argv[3] ?? (yield* tempPath)
  const count = yield* Http.download(url, path, { onProgress: progressBar })
  yield* Console.log(`Saved ${count} bytes to ${path}`)
})

runMain(Closeable.scoped(program))
