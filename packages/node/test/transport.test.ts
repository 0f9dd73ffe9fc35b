import * as Effect from "effect/Effect"
import { makeHttp } from "effect-ioutils/http"
import { disk, Http, makeTransport } from "effect-ioutils/node"
import { HttpsProxyAgent } from "https-proxy-agent"
import * as fs from "node:fs"
import * as http from "node:http"
import * as https from "node:https"
import { connect } from "node:net"
import { Agent, MockAgent, setGlobalDispatcher } from "undici"
import { expect, vi } from "vitest"
import { test } from "#test/run"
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

test("a program that has replaced fetch, or its dispatcher, goes on through it", function* () {
  const { requests, url } = yield* serve(hello)
  const keys = [1, 2].map((version) => Symbol.for(`undici.globalDispatcher.${version}`))
  const before = keys.map((key) => globalThis[key])
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => keys.forEach((key, i) => Reflect.set(globalThis, key, before[i] ?? new Agent())))
  )
  const mock = new MockAgent()
  mock.get(new URL(url).origin).intercept({ path: "/file" }).reply(200, "mocked")
  setGlobalDispatcher(mock)
  expect(yield* Http.toString(url)).toBe("mocked")
  for (const agent of [
    new Agent({ connect: { timeout: 999 } }),
    new Agent().compose(
      (dispatch) =>
        (...args) =>
          dispatch(...args)
    ),
    new Agent()
  ]) {
    setGlobalDispatcher(agent)
    yield* Http.toString(url)
  }
  expect(requests.map(({ headers }) => headers["sec-fetch-mode"])).toEqual(["cors", "cors", undefined])
  vi.stubGlobal("fetch", async () => new Response("replaced"))
  expect(
    yield* Effect.ensuring(
      Http.toString(url),
      Effect.sync(() => vi.unstubAllGlobals())
    )
  ).toBe("replaced")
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

test("TLS works with an agent that trusts the server; a bad certificate is not tried again", function* () {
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
  expect([(yield* Effect.flip(Secure.toString(`${url}?down`, { httpsOnly: true }))).message, plain.requests]).toEqual([
    expect.stringContaining("httpsOnly"),
    []
  ])
  expect(yield* Secure.toString(`${url}?down`)).toBe("hello")
})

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
