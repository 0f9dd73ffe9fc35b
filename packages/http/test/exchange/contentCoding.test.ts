import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import * as fs from "node:fs"
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib"
import { expect } from "vitest"
import { onEachClient } from "#test/clients"
import { isSame, noise, test as plainTest, utf8 } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder } from "#test/system"

const content = noise(50_000)
const zipped = gzipSync(content)
const encodings = [
  ["gzip", zipped],
  ["X-Gzip", zipped],
  ["deflate", deflateSync(content)],
  ["deflate", deflateRawSync(content)],
  ["br", brotliCompressSync(content)],
  ["gzip, br", brotliCompressSync(zipped)]
]
const serving = (encoding, body) =>
  Effect.map(
    serve((_, response) => response.setHeader("content-encoding", encoding).write(body, () => response.end())),
    ({ url }) => url
  )

onEachClient((Http, test) => {
  test("every coding is undone, and half of one in whole framing is EOFException", function* () {
    for (const [encoding, body] of encodings) {
      expect(isSame(yield* Http.toByteArray(yield* serving(encoding, body)), content), encoding).toBe(true)
      expect(
        (yield* Effect.flip(Http.toByteArray(yield* serving(encoding, body.subarray(0, 25_000)))))._tag,
        encoding
      ).toBe("EOFException")
    }
    expect([
      yield* Http.toString(yield* serving("gzip", "")),
      yield* Http.toString(yield* serving("utf-8", "a"))
    ]).toEqual(["", "a"])
  })

  test("a corrupt body is InvalidData, and so is a coding that cannot be undone", function* () {
    const damaged = Buffer.from(zipped).fill(0, 30_000, 30_010)
    for (const [encoding, body] of [
      ["gzip", damaged],
      ["gzip", "plain text"],
      ["compress", "\x1f\x9d"]
    ])
      expect(yield* Effect.flip(Http.toByteArray(yield* serving(encoding, body)))).toMatchObject({
        reason: "InvalidData"
      })
  })

  test("a target such as .tar.gz keeps the bytes as they were sent, through a cut too", function* () {
    const path = yield* tempFolder()
    const headers = { etag: '"v1"', "content-encoding": "gzip" }
    const { requests, url } = yield* serve((request, response, index) =>
      sendResource(request, response, zipped, { headers, cutAt: index === 0 ? 999 : Infinity })
    )
    for (const [name, options, expected] of [
      ["x.tar.gz", {}, zipped],
      ["x.TGZ", {}, zipped],
      ["x.tar", {}, content],
      ["x.tar", { decompress: false }, zipped],
      ["x.gz", { decompress: true }, content]
    ]) {
      yield* Http.download(url, path(name), options)
      expect(isSame(fs.readFileSync(path(name)), expected), name).toBe(true)
    }
    expect(requests[1].headers.range).toBe("bytes=999-")
    expect(isSame(yield* Http.toByteArray(url, { decompress: false }), zipped)).toBe(true)
  })
})

const decodingClient = (headers, extra) =>
  makeHttp(
    {
      get: () =>
        Effect.succeed({
          status: 200,
          header: (name) => headers[name],
          body: Stream.make(utf8("abc"), utf8("defgh")),
          decompresses: true,
          ...extra
        })
    },
    disk
  )

plainTest("a client that cannot give raw bytes says so", function* () {
  const path = yield* tempFolder()
  const error = yield* Effect.flip(
    decodingClient({ "content-encoding": "gzip" }).download("http://127.0.0.1/", path("x.gz"))
  )
  expect([error.message, fs.readdirSync(path())]).toEqual([expect.stringContaining("raw bytes"), []])
})

plainTest("a body whose encoding may be hidden is never cut to Content-Length", function* () {
  for (const [length, extra] of [
    ["3", {}],
    ["4", { mayHideEncoding: true }],
    ["28", { mayHideEncoding: true }]
  ])
    expect(yield* decodingClient({ "content-length": length }, extra).toString("http://127.0.0.1/")).toBe("abcdefgh")
})
