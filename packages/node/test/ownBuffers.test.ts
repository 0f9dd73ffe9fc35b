/** What a user's own code may do with the memory that it is given. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { Files, Http, NodeIO } from "effect-ioutils/node"
import { createHash } from "node:crypto"
import { subscribe, unsubscribe } from "node:diagnostics_channel"
import { gunzipSync, gzipSync } from "node:zlib"
import { expect } from "vitest"
import { collect, isSame, noise, test } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder } from "#test/system"

const content = noise(5_000_000).map((byte) => byte & 0x3f)
const sha256 = (chunks) => createHash("sha256").update(Buffer.concat(chunks)).digest("hex")

test("a checksum may keep the chunks that it gets", function* () {
  const start = () => {
    const kept = []
    return { update: (chunk) => kept.push(chunk), digest: () => sha256(kept) }
  }
  const checksum = { expected: sha256([content]), start }
  const path = yield* tempFolder({ file: content })
  expect(yield* IOUtils.consume(IOUtils.verify(Files.stream(path("file")), checksum))).toBe(content.length)
  const { requests, url } = yield* serve((request, response, index) =>
    index === 1
      ? response.writeHead(404).end()
      : sendResource(request, response, content, { cutAt: index === 0 ? 4_000_000 : Infinity })
  )
  const download = Http.download(url, path("copy"), { checksum, resume: true })
  yield* Effect.flip(download)
  expect([yield* download, requests.length]).toEqual([content.length, 3])
})

test("a chunk from a file or from compression may be transferred", function* () {
  const path = yield* tempFolder({ file: content, "file.gz": gzipSync(content) })
  const transferred = (stream) =>
    Effect.map(collect(Stream.map(stream, (chunk) => structuredClone(chunk, { transfer: [chunk.buffer] }))), (chunks) =>
      Buffer.concat(chunks)
    )
  const plain = Files.stream(path("file"))
  for (const stream of [plain, NodeIO.decompress(plain), NodeIO.gunzip(Files.stream(path("file.gz")))])
    expect(isSame(yield* transferred(stream), content)).toBe(true)
  for (const stream of [NodeIO.gzip(plain), NodeIO.gzip(plain, { concurrency: 2 })])
    expect(isSame(gunzipSync(yield* transferred(stream)), content)).toBe(true)
})

test("a monitoring tool may keep the chunks of a response", function* () {
  const kept = []
  const keep = ({ response }) => {
    const { push } = response
    response.push = (chunk) => push.call(response, chunk && kept[kept.push(chunk) - 1])
  }
  subscribe("http.client.response.finish", keep)
  yield* Effect.addFinalizer(() => Effect.sync(() => unsubscribe("http.client.response.finish", keep)))
  const { url } = yield* serve((_, response) => response.end(content))
  yield* Http.download(url, (yield* tempFolder())("copy"))
  expect(isSame(Buffer.concat(kept), content)).toBe(true)
})
