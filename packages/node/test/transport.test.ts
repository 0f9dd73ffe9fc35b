import * as Effect from "effect/Effect"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { disk, Http, makeTransport } from "effect-ioutils/node"
import { HttpsProxyAgent } from "https-proxy-agent"
import { subscribe, unsubscribe } from "node:diagnostics_channel"
import { once } from "node:events"
import * as fs from "node:fs"
import * as http from "node:http"
import * as https from "node:https"
import { connect, createServer } from "node:net"
import { gzipSync } from "node:zlib"
import { Agent, MockAgent, setGlobalDispatcher } from "undici"
import { expect, vi } from "vitest"
import { testIf } from "#test/capabilities"
import { isSame, noise, test } from "#test/run"
import { listening, serve } from "#test/server"
import { execute, tempFolder } from "#test/system"

const hello = (_, response) => response.end("hello")

test("requests go through node:http, with the headers of fetch, on one kept connection", function* () {
  const { requests, url } = yield* serve(hello)
  yield* Effect.forEach([1, 2, 3], () => Effect.andThen(Http.toString(url), Effect.sleep(5)))
  expect(requests[0].headers).toEqual({
    accept: "*/*",
    "user-agent": "node",
    "accept-encoding": "identity",
    connection: "keep-alive",
    host: new URL(url).host
  })
  expect(new Set(requests.map(({ socket }) => socket)).size).toBe(1)
})

test("a replaced fetch or dispatcher changes nothing, and is used only through fetchTransport", function* () {
  const { url } = yield* serve(hello)
  const keys = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))
  const before = keys.map((key) => globalThis[key])
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => {
      keys.forEach((key, i) => Reflect.set(globalThis, key, before[i] ?? new Agent()))
      vi.unstubAllGlobals()
    })
  )
  const both = Effect.all([Http.toString(url), makeHttp(fetchTransport, disk).toString(url)])
  const mock = new MockAgent()
  mock.get(new URL(url).origin).intercept({ path: "/file" }).reply(200, "mocked")
  setGlobalDispatcher(mock)
  expect(yield* both).toEqual(["hello", "mocked"])
  vi.stubGlobal("fetch", async () => new Response("replaced"))
  expect(yield* both).toEqual(["hello", "replaced"])
})

const secureServer = (handle) =>
  Effect.gen(function* () {
    const path = yield* tempFolder()
    const subject =
      "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    yield* execute("openssl", ["req", "-x509", ...subject.split(" "), "-keyout", path("key"), "-out", path("cert")])
    const [key, cert] = ["key", "cert"].map((name) => fs.readFileSync(path(name)))
    const server = https.createServer({ key, cert }, handle)
    const connections = []
    server.on("connection", (socket) => connections.push(socket))
    return { ca: cert, connections, url: `https://127.0.0.1:${yield* listening(server)}/file` }
  })

testIf("has openssl")(
  "TLS works with an agent that trusts the server; a bad certificate is not tried again",
  function* () {
    const plain = yield* serve(hello)
    const { ca, connections, url } = yield* secureServer((request, response) =>
      request.url.endsWith("?down") ? response.writeHead(302, { location: plain.url }).end() : hello(request, response)
    )
    expect([yield* Effect.flip(Http.toString(url)), connections.length]).toMatchObject([
      { reason: "ConnectionFailed", cause: { code: "DEPTH_ZERO_SELF_SIGNED_CERT" } },
      1
    ])
    const trusting = new https.Agent({ ca })
    const Secure = makeHttp(
      makeTransport({ agent: ({ protocol }) => (protocol === "https:" ? trusting : undefined) }),
      disk
    )
    expect(yield* Secure.toString(url, { httpsOnly: true })).toBe("hello")
    expect([(yield* Effect.flip(Secure.toString(`${url}?down`))).message, plain.requests]).toEqual([
      expect.stringContaining("httpsOnly"),
      []
    ])
    expect(yield* Secure.toString(`${url}?down`, { httpsOnly: false })).toBe("hello")
  }
)

test("an agent takes requests through a proxy, as the manual shows", function* () {
  const { url } = yield* serve(hello)
  const tunnels = []
  const proxy = http.createServer().on("connect", (request, socket) => {
    const { hostname, port } = new URL(`http://${tunnels[tunnels.push(request.url) - 1]}`)
    socket.write("HTTP/1.1 200 OK\r\n\r\n")
    socket
      .on("error", () => {})
      .pipe(connect(Number(port), hostname).on("error", () => {}))
      .pipe(socket)
  })
  const agent = new HttpsProxyAgent(`http://127.0.0.1:${yield* listening(proxy)}`)
  expect([yield* makeHttp(makeTransport({ agent }), disk).toString(url), tunnels]).toEqual([
    "hello",
    [new URL(url).host]
  ])
})

const large = noise(6_000_000)

/** In odd pieces, so that chunks of every size arrive. */
const inPieces = async (_, response) => {
  for (let at = 0, size = 1; at < large.length; at += size, size = (size * 7 + 1) % 300_007) {
    if (!response.write(large.subarray(at, at + size))) await once(response, "drain")
  }
  response.end()
}

test("downloads into a slow and a quick disk are whole, and leave their connection as they found it", function* () {
  const { requests, url } = yield* serve(inPieces)
  const path = yield* tempFolder()
  const agent = new http.Agent({ keepAlive: true })
  yield* Effect.addFinalizer(() => Effect.sync(() => agent.destroy()))
  const slowly = (file) => ({ ...file, write: (...args) => Effect.delay(file.write(...args), 20) })
  const slowDisk = { ...disk, open: (...args) => Effect.map(disk.open(...args), slowly) }
  for (const to of [slowDisk, disk, slowDisk]) {
    yield* makeHttp(makeTransport({ agent }), to).download(url, path("out"), { sync: false })
    expect(isSame(fs.readFileSync(path("out")), large)).toBe(true)
    yield* Effect.sleep(5)
    const sockets = Object.values(agent.freeSockets).flat()
    expect(sockets.map((socket) => socket.listenerCount("data"))).toEqual([0])
  }
  expect(new Set(requests.map(({ socket }) => socket)).size).toBe(1)
})

test("a download leaves the chunks alone that somebody else has seen", function* () {
  const { url } = yield* serve((_, response) => response.setHeader("content-length", large.length).end(large))
  const path = yield* tempFolder()
  const spying = (stream, method, keep) => {
    const original = stream[method]
    stream[method] = (...args) => (args.filter(Buffer.isBuffer).forEach(keep), original.apply(stream, args))
  }
  for (const watch of [
    (response, keep) => {
      // It wraps the download's own listener, so there is still only one.
      const [listener] = response.listeners("data")
      const wrap = (own) => (chunk) => (keep(chunk), own(chunk))
      if (listener !== undefined) return response.off("data", listener).on("data", wrap(listener))
      response.on = (name, own) => response.addListener(name, name === "data" ? wrap(own) : own)
    },
    (response, keep) => response.on("data", keep),
    (response, keep) => response.socket.on("data", keep),
    (response, keep) => spying(response, "push", keep),
    (response, keep) => spying(response.socket, "emit", keep)
  ]) {
    for (const isLate of [false, true]) {
      const kept = []
      let start
      const onResponse = ({ response }) => {
        start = () => void watch(response, (chunk) => kept.push(chunk))
        if (!isLate) start = start()
      }
      subscribe("http.client.response.finish", onResponse)
      yield* Http.download(url, path("out"), { sync: false, onProgress: () => (start = start?.()) })
      unsubscribe("http.client.response.finish", onResponse)
      expect(kept.length).toBeGreaterThan(10)
      expect(kept.filter(({ length }) => length === 0)).toEqual([])
      expect(isSame(fs.readFileSync(path("out")), large)).toBe(true)
    }
  }
})

/** A server whose bodies end with their connection. `send` gets the socket, and how many came before it. */
const withoutLength = (headers, send) => {
  let count = 0
  const server = createServer((socket) =>
    socket.once("data", () =>
      send(
        socket.on("error", () => {}),
        `HTTP/1.1 200 OK\r\n${headers}\r\n`,
        count++
      )
    )
  )
  return Effect.map(listening(server), (port) => `http://127.0.0.1:${port}/`)
}

for (const [when, schedule] of Object.entries({
  "after the data": (reset) => setTimeout(reset, 100),
  "together with the data": (reset) => reset()
}))
  test(`a reset that arrives ${when} is not the end of a body without a length`, function* () {
    const url = yield* withoutLength("", (socket, head, index) =>
      index === 2
        ? socket.end(`${head}whole`)
        : socket.write(`${head}wh`, () => schedule(() => socket.resetAndDestroy()))
    )
    const path = yield* tempFolder()
    expect(yield* Effect.flip(Http.toString(url))).toMatchObject({ _tag: "EOFException" })
    yield* Http.download(url, path("out"))
    expect(fs.readFileSync(path("out"), "utf8")).toBe("whole")
  })

test("a reset after the server has ended a body without a length does no harm", function* () {
  const url = yield* withoutLength("", (socket, head) => socket.end(`${head}whole`, () => socket.resetAndDestroy()))
  expect(yield* Http.toString(url)).toBe("whole")
})

test("a gzip body without a length that ends early was cut, so a download starts again", function* () {
  const packed = gzipSync(large.subarray(0, 200_000))
  const url = yield* withoutLength("content-encoding: gzip\r\n", (socket, head, index) =>
    socket.end(Buffer.concat([Buffer.from(head), packed.subarray(0, index === 0 ? 100_000 : Infinity)]))
  )
  expect(yield* Http.download(url, (yield* tempFolder())("out"))).toBe(200_000)
})

test("a Content-Encoding after a thousand other headers is seen", function* () {
  const headers = [...Array(1100).fill(["a", "b"]), ["content-encoding", "gzip"]]
  const { url } = yield* serve((_, response) => response.writeHead(200, headers.flat()).end(gzipSync("hello")))
  expect(yield* Http.toString(url)).toBe("hello")
})
