/** A real HTTP server on loopback, which goes with the scope. */
import * as Effect from "effect/Effect"
import { createServer } from "node:http"

/** Starts any server of Node's, and gives its port. */
export const listening = (server) => {
  const sockets = new Set()
  server.on("connection", (socket) => sockets.add(socket))
  const stop = (resolve) => {
    server.close(resolve)
    for (const socket of sockets) socket.destroy()
  }
  return Effect.acquireRelease(
    Effect.promise(() => new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(server.address().port)))),
    () => Effect.promise(() => new Promise(stop))
  )
}

export const serve = (handle) =>
  Effect.suspend(() => {
    const requests = []
    const unfinished = new Set()
    const server = createServer((request, response) => {
      unfinished.add(response.on("close", () => unfinished.delete(response)))
      handle(request, response, requests.push(request) - 1)
    })
    return Effect.map(listening(server), (port) => ({
      server,
      requests,
      unfinished,
      url: `http://127.0.0.1:${port}/file`
    }))
  })

/** Sends `body`, and hangs up in the middle of the reply. The pause lets the client take the bytes first. */
export const cutAfter = (response, body) => response.write(body, () => setTimeout(() => response.destroy(), 15))

/** Answers by RFC 9110, with ranges and If-Range. `cutAt` is the offset in `body` at which to hang up. */
export const sendResource = (
  request,
  response,
  body,
  { cutAt = Infinity, headers = { etag: '"v1"' }, ranges = true } = {}
) => {
  const condition = request.headers["if-range"]
  const isCurrent = condition === undefined || condition === (headers.etag ?? headers["last-modified"])
  const range = ranges && isCurrent ? /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "") : null
  const start = Number(range?.[1] ?? 0)
  const end = Math.min(body.length, range?.[2] ? Number(range[2]) + 1 : Infinity)
  if (range && start >= body.length) return response.writeHead(416, { "content-range": `bytes */${body.length}` }).end()
  response.writeHead(range ? 206 : 200, {
    ...headers,
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${body.length}` }),
    "content-length": end - start
  })
  return cutAt < end ? cutAfter(response, body.subarray(start, cutAt)) : response.end(body.subarray(start, end))
}
