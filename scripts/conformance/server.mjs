// The HTTP server that every transport is tested against. Its routes misbehave on purpose, for example by truncating a
// body or stalling. It listens on two ports, so that cases can redirect to a different origin.
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { createServer } from "node:http"
import { basename, join } from "node:path"
import { json } from "node:stream/consumers"
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib"
import { startTlsServer } from "./startTls.mjs"
import { content } from "./cases/content.mjs"

const [body, changedBody] = [content(1), content(2)].map((text) => Buffer.from(text))

/** Wraps `data` in a zstd frame that has a single uncompressed block. Building such a frame needs no zstd library. */
const zstdFrame = (data) => {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, 0x38, 0, 0, 0])
  header.writeUIntLE((data.length << 3) | 1, 6, 3)
  return Buffer.concat([header, data])
}

/** Maps the name of each test encoding to `[Content-Encoding header, encoded body]`. */
const codings = {
  gzip: ["gzip", gzipSync(body)],
  deflate: ["deflate", deflateSync(body)],
  "raw deflate": ["deflate", deflateRawSync(body)],
  br: ["br", brotliCompressSync(body)],
  zstd: ["zstd", zstdFrame(body)],
  "deflate and gzip": ["deflate, gzip", gzipSync(deflateSync(body))],
  compress: ["compress", Buffer.from("\x1f\x9d\x90unknown", "latin1")]
}

const firstHalf = (data) => data.subarray(0, data.length >> 1)

/** Sends `data` and then destroys the connection. The 100 ms delay lets the client receive the data first. */
const cutAfter = (response, data) => response.write(data, () => setTimeout(() => response.destroy(), 100))

const sendRange = (request, response, data, etag, isCut) => {
  const isCurrent = (request.headers["if-range"] ?? etag) === etag
  const range = isCurrent ? /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? "") : null
  const start = Number(range?.[1] ?? 0)
  const part = data.subarray(start, range?.[2] ? Number(range[2]) + 1 : undefined)
  if (range) response.setHeader("content-range", `bytes ${start}-${start + part.length - 1}/${data.length}`)
  response.writeHead(range ? 206 : 200, { etag, "content-length": part.length })
  return isCut ? cutAfter(response, firstHalf(part)) : response.end(part)
}

const sendEncoded = (response, name, send, change = (data) => data) => {
  const [coding, data] = codings[name]
  const sent = change(data)
  send(response.writeHead(200, { "content-encoding": coding, "content-length": sent.length }), sent)
}

const whole = (response, data) => response.end(data)

/**
 * The request handlers, keyed by the first segment of the URL path. `argument` is the second segment, and `count` is
 * the number of earlier requests with the same query string.
 */
const routes = {
  plain: ({ response }) => response.end(body),
  ranges: ({ request, response }) => sendRange(request, response, body, '"1"'),
  status: ({ argument, response }) => response.writeHead(Number(argument)).end(),
  encoded: ({ argument, response }) => sendEncoded(response, argument, whole),
  "half-encoded": ({ argument, response }) => sendEncoded(response, argument, whole, firstHalf),
  "cut-encoded": ({ response }) => sendEncoded(response, "gzip", (_, data) => cutAfter(response, firstHalf(data))),
  "wrong-crc": ({ response }) => sendEncoded(response, "gzip", whole, (data) => data.with(-6, ~data.at(-6))),
  cut: ({ response }) => cutAfter(response.writeHead(200, { "content-length": body.length }), firstHalf(body)),
  "cut-chunked": ({ response }) => cutAfter(response, firstHalf(body)),
  "without-length": ({ request }) => request.socket.end("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nwhole"),
  "cut-closing": ({ request }) =>
    request.socket.end("HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\nffff\r\nhalf"),
  "cut-once": ({ count, request, response }) => sendRange(request, response, body, '"1"', count === 0),
  changing: ({ count, request, response }) =>
    count === 0 ? sendRange(request, response, body, '"1"', true) : sendRange(request, response, changedBody, '"2"'),
  empty: ({ request, response }) => response.writeHead(request.headers.range ? 416 : 200).end(),
  "large-headers": ({ response }) => response.setHeader("x-large", "a".repeat(20_000)).end(body),
  silent: () => {},
  stalling: ({ response }) => response.write(firstHalf(body)),
  redirect: ({ argument, response }) => response.writeHead(302, { location: argument }).end(),
  secrets: ({ request: { headers }, response }) => response.end(`${headers.authorization} ${headers["x-api-key"]}`)
}

/**
 * Starts the test servers. Besides the test routes, they serve the browser bundle from `webFolder`, and accept the
 * results that the runtime under test posts to /results.
 */
export const startServer = async (webFolder) => {
  /**
   * The requests so far, keyed by query string. Each entry records the request's `Range` header, and whether the
   * response has finished or its connection has closed.
   */
  const history = new Map()
  const handle = (request, response) => {
    const url = new URL(request.url, "http://127.0.0.1")
    const [, route, argument] = url.pathname.split("/").map(decodeURIComponent)
    response.setHeader("access-control-allow-origin", "*").setHeader("cache-control", "no-store")
    response.setHeader("access-control-allow-headers", "authorization, x-api-key")
    if (request.method === "OPTIONS") return response.end()
    if (route === "results") return json(request).then((results) => servers[0].emit("results", results, response.end()))
    if (route === "tls-port") return response.end(String(tlsServer.address().port))
    if (route === "history") return response.end(JSON.stringify(history.get(url.search) ?? []))
    if (route === "page")
      return response
        .setHeader("content-type", "text/html")
        .end('<script type="module" src="/web/browser.js"></script>')
    if (route === "web")
      return response
        .setHeader("content-type", "text/javascript")
        .end(readFileSync(join(webFolder, basename(argument))))
    if (!(route in routes)) return response.writeHead(404).end()
    const entry = { range: request.headers.range, isOver: false }
    const earlier = history.get(url.search) ?? []
    history.set(url.search, [...earlier, entry])
    response.on("close", () => (entry.isOver = true))
    return routes[route]({ argument, count: earlier.length, request, response })
  }
  const tlsServer = await startTlsServer()
  const servers = [createServer(handle), createServer(handle)]
  for (const server of servers) await once(server.listen(0, "127.0.0.1"), "listening")
  const [origin, otherOrigin] = servers.map((server) => `http://127.0.0.1:${server.address().port}`)
  return {
    origin,
    otherOrigin,
    results: async (signal) => (await once(servers[0], "results", { signal }))[0],
    stop: () => [...servers, tlsServer].forEach((server) => server.close().closeAllConnections?.())
  }
}
