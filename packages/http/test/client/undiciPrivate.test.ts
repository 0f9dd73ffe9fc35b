/** If the first tests fail on a new version of Node, its undici has changed something that `undiciPrivate.ts` relies on. */
import * as Effect from "effect/Effect"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import { gzipSync } from "node:zlib"
import { expect, vi } from "vitest"
import { test } from "#test/run"
import { serve } from "#test/server"
import { hiddenEncoding, isNodesOwn, rawInit } from "../../src/internal/client/undiciPrivate.js"

const compressed = gzipSync("hello")
const serveCompressed = serve((_, response) => response.setHeader("content-encoding", "gzip").end(compressed))

test("Node's own fetch is recognised", function* () {
  const { url } = yield* serveCompressed
  yield* Effect.promise(async () => (await fetch(url)).text())
  expect([isNodesOwn(fetch), isNodesOwn((...args) => fetch(...args))]).toEqual([true, false])
})

test("our dispatcher makes fetch give the raw bytes", function* () {
  const { url } = yield* serveCompressed
  const response = yield* Effect.promise(() => fetch(url, rawInit(fetch, {})))
  expect(response.headers.get(hiddenEncoding)).toBe("gzip")
  expect(Buffer.from(yield* Effect.promise(() => response.arrayBuffer()))).toEqual(compressed)
})

test("a version of fetch that ignores our dispatcher is refused for a compressed body", function* () {
  const { url } = yield* serveCompressed
  const real = fetch
  vi.stubGlobal("fetch", (target, init) =>
    real(target, { ...init, dispatcher: undefined, from: "internal/deps/undici" })
  )
  yield* Effect.addFinalizer(() => Effect.sync(vi.unstubAllGlobals))
  const { message } = yield* Effect.flip(makeHttp(fetchTransport, disk).toString(url))
  expect(message).toContain("cannot check that it is complete")
})
