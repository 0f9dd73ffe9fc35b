import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import * as fs from "node:fs"
import { createServer } from "node:net"
import { expect } from "vitest"
import { onEachClient } from "#test/clients"
import { test, utf8 } from "#test/run"
import { listening, serve } from "#test/server"
import { tempFolder, textOf } from "#test/system"

onEachClient((Http, onClient) => {
  onClient("a compressed response with no length that ends after its headers does not empty the file", function* () {
    const head = "HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nConnection: close\r\n\r\n"
    const port = yield* listening(createServer((socket) => socket.once("data", () => socket.end(head))))
    const path = (yield* tempFolder())("out")
    fs.writeFileSync(path, "old")
    const error = yield* Effect.flip(Http.download(`http://127.0.0.1:${port}/`, path, { retry: Schedule.recurs(1) }))
    expect([error._tag, textOf(path)]).toEqual(["EOFException", "old"])
  })

  onClient("status 304 says that the file has not changed", function* () {
    const { url } = yield* serve((_, response) => response.writeHead(304).end())
    const { message, status } = yield* Effect.flip(Http.toString(url, { headers: { "If-None-Match": '"v1"' } }))
    expect([status, message]).toEqual([304, expect.stringContaining("has not changed")])
  })
})

const reply = (status, headers = {}) => ({
  status,
  header: (name) => headers[name],
  body: Stream.succeed(utf8("body")),
  decompresses: false
})

test("an HTTP/2 stream that is reset before the headers is retried", function* () {
  for (const code of ["ERR_HTTP2_STREAM_ERROR", "UND_ERR_INFO"]) {
    const answers = [Effect.fail(new TypeError("fetch failed", { cause: { code } })), Effect.succeed(reply(200))]
    expect(yield* makeHttp({ get: () => answers.shift() }, disk).toString("https://127.0.0.1/")).toBe("body")
  }
})

test("a request that starts on https: is not redirected to http:, unless that is allowed", function* () {
  const asked = []
  const get = ({ protocol }) => {
    asked.push(protocol)
    return Effect.succeed(protocol === "https:" ? reply(302, { location: "http://127.0.0.1/" }) : reply(200))
  }
  const Http = makeHttp({ get }, disk)
  const { message } = yield* Effect.flip(Http.toString("https://127.0.0.1/"))
  expect([message, asked]).toEqual([expect.stringContaining("httpsOnly: false"), ["https:"]])
  expect(yield* Http.toString("https://127.0.0.1/", { httpsOnly: false })).toBe("body")
})
