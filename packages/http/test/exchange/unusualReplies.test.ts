import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as fs from "node:fs"
import { expect, test as plainTest } from "vitest"
import { onEachClient } from "#test/clients"
import { isSame, noise } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder, textOf } from "#test/system"
import { retryAfterMillis, strongValidator } from "../../src/internal/exchange/protocol.js"

const body = noise(100_000)

onEachClient((Http, test) => {
  test("a download refuses a success that does not carry the resource, and reading takes its body", function* () {
    for (const [status, text] of [
      [202, "queued"],
      [202, ""],
      [204, ""],
      [205, ""]
    ]) {
      const path = yield* tempFolder({ file: "good" })
      const { url } = yield* serve((_, response) => response.writeHead(status).end(text))
      for (const resume of [false, true])
        expect(yield* Effect.flip(Http.download(url, path("file"), { resume }))).toMatchObject({
          reason: "HttpStatus",
          status
        })
      expect([fs.readdirSync(path()), textOf(path("file")), yield* Http.toString(url)]).toEqual([
        ["file"],
        "good",
        text
      ])
    }
  })

  test("an ETag without quotes resumes, seeks, and shows a change", function* () {
    let etag = "0x8D0000000000001"
    const { requests, url } = yield* serve((request, response, index) => {
      delete request.headers["if-range"]
      sendResource(request, response, body, { headers: { etag }, cutAt: index === 0 ? 30_000 : Infinity })
    })
    expect([isSame(yield* Http.toByteArray(url), body), requests[1].headers.range]).toEqual([true, "bytes=30000-"])
    const file = yield* Http.open(url)
    expect(yield* file.readFully(5, 2)).toEqual(body.slice(5, 7))
    etag = "0x8D0000000000002"
    expect((yield* Effect.flip(file.readFully(5, 2))).reason).toBe("ResourceChanged")
  })

  test("a 416 without a Content-Range at offset 0 is checked with a plain request", function* () {
    const serving = (answer) =>
      Effect.map(
        serve((request, response) => (request.headers.range ? response.writeHead(416).end() : answer(response))),
        ({ url }) => url
      )
    for (const answer of [(response) => response.end(), (response) => (response.flushHeaders(), response.end())]) {
      const url = yield* serving(answer)
      expect([yield* Http.toString(url, { length: 5 }), yield* (yield* Http.open(url)).size]).toEqual(["", 0])
    }
    expect(yield* Http.toString(yield* serving((response) => response.end("abcdef")), { length: 2 })).toBe("ab")
    const refusing = yield* serving((response) => response.writeHead(416).end())
    expect((yield* Effect.flip(Http.toString(refusing, { length: 2 }))).status).toBe(416)
  })

  test("headers that are too large get advice, and no retry", function* () {
    const { requests, url } = yield* serve((_, response) => response.setHeader("x-big", "a".repeat(20_000)).end())
    const { message } = yield* Effect.flip(Http.toString(url, { retry: Schedule.recurs(2) }))
    expect([message, requests.length]).toEqual([expect.stringContaining("--max-http-header-size"), 1])
  })
})

plainTest("HTTP dates are UTC in every time zone", ({ onTestFinished }) => {
  const { TZ } = process.env
  onTestFinished(() => void (TZ === undefined ? delete process.env.TZ : (process.env.TZ = TZ)))
  const replyWith = (headers) => ({ header: (name) => ({ date: "Thu, 01 Jan 2026 10:00:00 GMT", ...headers })[name] })
  for (const zone of ["Asia/Tokyo", "America/New_York"]) {
    process.env.TZ = zone
    const forms = [
      (time) => `Thu Jan  1 ${time} 2026`,
      (time) => `Thursday, 01-Jan-26 ${time} GMT`,
      (time) => `Thu, 01 Jan 2026 ${time}`,
      (time) => `2026-01-01T${time}`
    ]
    for (const form of forms) {
      expect(strongValidator(replyWith({ "last-modified": form("09:59:30") }))).toBeUndefined()
      expect(strongValidator(replyWith({ "last-modified": form("09:58:00") }))).toBe(form("09:58:00"))
      expect(retryAfterMillis(replyWith({ "retry-after": form("10:00:03") }), 0)).toBe(3000)
    }
  }
})
