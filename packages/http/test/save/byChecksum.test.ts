/** A checksum proves a result, so a download that has one may resume on weaker evidence. */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { Http, NodeIO } from "effect-ioutils/node"
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { describe, expect } from "vitest"
import { isSame, noise, test } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder } from "#test/system"

const [body, other] = [noise(200_000), noise(200_000, 2)]
const sha256 = (content) => NodeIO.checksum("sha256", createHash("sha256").update(content).digest("hex"))
const weak = { etag: 'W/"v1"' }
const once = { resume: true, retry: Schedule.recurs(0), sync: false }

/** The nth request gets the nth of `replies`, each a body and the offset at which it is cut. The last is repeated. */
const setUp = Effect.fnUntraced(function* (headers, ...replies) {
  const path = yield* tempFolder()
  const { requests, url } = yield* serve((request, response, index) => {
    const [content, cutAt, own = headers] = replies[index] ?? replies.at(-1)
    sendResource(request, response, content, { headers: own, cutAt })
  })
  return {
    requests,
    download: (options, query = "") => Http.download(url + query, path("file"), options),
    starts: () => requests.map((request) => Number(/\d+/.exec(request.headers.range ?? "0"))),
    holdsOnly: (content) =>
      expect([fs.readdirSync(path()), isSame(fs.readFileSync(path("file")), content)]).toEqual([["file"], true])
  }
})

describe.each([false, true])("a weak ETag, with resume: %s", (resume) => {
  test("resumes within a call, and sends no If-Range", function* () {
    const { download, holdsOnly, requests, starts } = yield* setUp(weak, [body, 30_000], [body])
    yield* download({ resume, checksum: sha256(body) })
    holdsOnly(body)
    expect([starts(), requests[1].headers["if-range"]]).toEqual([[0, 30_000], undefined])
  })

  test("starts again if the joined bytes fail the checksum", function* () {
    const { download, holdsOnly, starts } = yield* setUp(weak, [other, 30_000], [body])
    yield* download({ resume, checksum: sha256(body) })
    holdsOnly(body)
    expect(starts()).toEqual([0, 30_000, 0])
  })

  test("starts again only once", function* () {
    const { download, starts } = yield* setUp(weak, [other, 30_000], [other], [other, 30_000], [other])
    expect((yield* Effect.flip(download({ resume, checksum: sha256(body) }))).reason).toBe("ChecksumMismatch")
    expect(starts()).toEqual([0, 30_000, 0, 30_000])
  })

  test("does not resume without a checksum", function* () {
    const { download, holdsOnly, starts } = yield* setUp(weak, [other, 30_000], [body])
    yield* download({ resume })
    holdsOnly(body)
    expect(starts()).toEqual([0, 0])
  })
})

test("a later call continues under a weak ETag only if it has a checksum too", function* () {
  for (const [checksum, start] of [
    [sha256(body), 29_999],
    [undefined, 0]
  ]) {
    const { download, holdsOnly, starts } = yield* setUp(weak, [body, 30_000], [body])
    yield* Effect.flip(download({ ...once, checksum: sha256(body) }))
    yield* download({ ...once, checksum })
    holdsOnly(body)
    expect(starts()).toEqual([0, start])
  }
})

describe("a newly signed query", () => {
  const strong = { etag: '"v1"' }
  const options = { ...once, checksum: sha256(body) }

  test("continues, over any number of calls", function* () {
    const { download, holdsOnly, starts } = yield* setUp(strong, [body, 30_000], [body, 60_000], [body])
    for (const query of ["?sig=1", "?sig=2"]) yield* Effect.flip(download(options, query))
    yield* download(options, "?sig=3")
    holdsOnly(body)
    // The last byte of each part was still held back for the checksum.
    expect(starts()).toEqual([0, 29_999, 59_999])
  })

  test("starts again if the query chose other content, or the validator or the size differs", function* () {
    for (const first of [
      [other, 30_000],
      [body, 30_000, { etag: '"v0"' }],
      [noise(200_001), 30_000]
    ]) {
      const { download, holdsOnly, starts } = yield* setUp(strong, first, [body])
      yield* Effect.flip(download(options, "?id=1"))
      yield* download(options, "?id=2")
      holdsOnly(body)
      expect(starts()).toEqual([0, 29_999, 0])
    }
  })

  test("never hands bytes from two queries to a later call without a checksum", function* () {
    for (const query of ["?id=1", "?id=2"]) {
      const { download, holdsOnly } = yield* setUp(strong, [other, 30_000], [body, 60_000], [body])
      for (const each of ["?id=1", "?id=2"]) yield* Effect.flip(download(options, each))
      yield* download(once, query)
      holdsOnly(body)
    }
  })
})
