/** Data exactly as format version 1 stored it. Every release must continue from it, so never edit these samples. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { disk, Files } from "effect-ioutils/node"
import { readdirSync } from "node:fs"
import { expect } from "vitest"
import { collect, test, utf8 } from "#test/run"
import { tempFolder, textOf } from "#test/system"

/** The checkpoint after the line "one" of a log that held "one" and "two", beside a rotated file that held "old". */
const checkpoint = "tail1.4-6828ff19-e2884db0-e2884db0.4-f121aea3-f817a89f-f817a89f"

test("a version 1 checkpoint resumes with the next line, before and after a rotation", function* () {
  for (const files of [
    { "app.log.1": "old\n", "app.log": "one\ntwo\nthree\n" },
    { "app.log.2": "old\n", "app.log.1": "one\ntwo\n", "app.log": "three\n" }
  ]) {
    const path = yield* tempFolder(files)
    const lines = yield* collect(Files.tail(path("app.log"), { after: checkpoint, until: Effect.void }))
    expect(lines.map(({ text }) => text)).toEqual(["two", "three"])
  }
})

const partialDownload = {
  ".data.txt.8b387909.3b8e853a88d84b62.part": "first half, ",
  ".data.txt.8b387909.resume":
    '{"format":"effect-ioutils partial download","version":1,"id":"3b8e853a88d84b62",' +
    '"request":"401302ace2c70e36531eb79b1a64951694fc362dc6a657b29734239fce9517c9",' +
    '"place":"08c810b7b74de601a0b52086060d616d8565e136d89da3db4b7f524830ac04a1",' +
    '"validator":"\\"frozen\\"","codings":"","vary":"","size":22,"length":12,"crc32":873909500}\n'
}

test("a version 1 partial download requests only its missing bytes", function* () {
  const requests = []
  const headers = { etag: '"frozen"', "content-range": "bytes 12-21/22" }
  const secondHalf = {
    get: (_, sent) =>
      Effect.sync(() => {
        requests.push([sent.range, sent["if-range"]])
        return {
          status: 206,
          header: (name) => headers[name],
          body: Stream.make(utf8("the second")),
          decompresses: false
        }
      })
  }
  const path = yield* tempFolder(partialDownload)
  const Http = makeHttp(secondHalf, disk)
  expect(yield* Http.download("https://example.com/data?v=2", path("data.txt"), { resume: true })).toBe(22)
  expect([textOf(path("data.txt")), readdirSync(path())]).toEqual(["first half, the second", ["data.txt"]])
  expect(requests).toEqual([["bytes=12-", '"frozen"']])
})
