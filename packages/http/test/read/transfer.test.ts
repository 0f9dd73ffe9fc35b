import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import * as fs from "node:fs"
import { inspect } from "node:util"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { system } from "#test/capabilities"
import { onEachClient } from "#test/clients"
import { collect, eventually, hex, isSame, noise, observeJoined, randomInts, traced, utf8 } from "#test/run"
import { cutAfter, sendResource, serve } from "#test/server"
import { tempFolder, textOf } from "#test/system"

const noBytes = new Uint8Array()
const eight = utf8("abcdefgh")
const other = utf8("ABCDEFGH")
const retry = Schedule.recurs(2)
const rangesOf = (requests) => requests.map(({ headers }) => headers.range)
const cutOnce = (options) => (request, response, index) =>
  sendResource(request, response, eight, { ...options, cutAt: index === 0 ? 3 : Infinity })

onEachClient((Http, test) => {
  test("reads a body in every form, asking for identity, with one span each", function* () {
    const { requests, url } = yield* serve((_, response) => response.end("a\r\né\n"))
    const target = (yield* tempFolder())("new/file")
    const reports = []
    const download = Http.download(url, target, { createParents: true, onProgress: (report) => reports.push(report) })
    const { exit, spans } = yield* traced(
      Effect.all([
        Http.toByteArray(url),
        Http.toString(new URL(url)),
        collect(Http.lines(url)),
        IOUtils.consume(Http.stream(url)),
        download
      ])
    )
    expect([...exit.value, textOf(target)]).toEqual([utf8("a\r\né\n"), "a\r\né\n", ["a", "é"], 6, 6, "a\r\né\n"])
    expect(spans.map(({ attributes, name }) => `${name} ${attributes.get("io.bytes")}`)).toEqual(
      ["toByteArray", "toString", "lines", "stream", "download"].map((name) => `Http.${name} 6`)
    )
    expect(reports.at(-1)).toMatchObject({ bytes: 6, total: 6, done: true })
    expect(requests[0].headers["accept-encoding"]).toBe("identity")
  })

  test("the charset is the option's, else the mark's, else the Content-Type's", function* () {
    const text = (charset, bytes, options) =>
      Effect.flatMap(
        serve((_, response) => response.setHeader("content-type", `text/plain; Charset="${charset}"`).end(hex(bytes))),
        ({ url }) => Http.toString(url, options)
      )
    expect(yield* text("windows-1252", "80")).toBe("€")
    expect(yield* text("windows-1252", "EF BB BF C3 A9")).toBe("é")
    expect(yield* text("windows-1252", "80", { charset: "windows-1251" })).toBe("Ђ")
    expect(yield* text("klingon", "FF FE 61 00")).toBe("a")
    for (const label of ["klingon", "binary"]) expect(yield* text(label, "C3 A9")).toBe("é")
    for (const label of ["latin1", "us-ascii", "iso-8859-9", "tis-620"]) expect(yield* text(label, "92")).toBe("\u2019")
    expect(yield* text("utf-16", "E5 65")).toBe("日")
  })

  test("an empty body is empty, and an endless one meets its limit and is aborted", function* () {
    for (const status of [200, 204])
      expect(yield* Http.toString((yield* serve((_, response) => response.writeHead(status).end())).url)).toBe("")
    const { unfinished, url } = yield* serve((_, response) => {
      const more = () => response.write(noise(10_000), (error) => error || setImmediate(more))
      more()
    })
    expect(yield* Effect.flip(Http.toByteArray(url, { maxBytes: 50_000 }))).toMatchObject({ option: "maxBytes" })
    yield* Stream.runHead(Http.stream(url))
    yield* eventually(() => unfinished.size === 0)
  })

  test("an error page is HttpStatus, is not retried, and leaves the old file", function* () {
    const path = yield* tempFolder({ file: "old" })
    for (const status of [404, 501, 304]) {
      const { requests, url } = yield* serve((_, response) => response.writeHead(status).end("page"))
      expect(yield* Effect.flip(Http.download(url, path("file")))).toMatchObject({
        reason: "HttpStatus",
        status,
        path: url
      })
      expect(requests).toHaveLength(1)
    }
    expect(textOf(path("file"))).toBe("old")
  })

  test("follows redirects, keeps credentials from another origin, and gives up on a loop", function* () {
    const far = yield* serve((_, response) => response.end("there"))
    const near = yield* serve((request, response) =>
      response.writeHead(302, { location: request.url === "/file" ? "/next" : far.url }).end("moved")
    )
    expect(yield* Http.toString(near.url.replace("//", "//me:p%40ss@"), { headers: { "X-Trace": "1" } })).toBe("there")
    const sent = [...near.requests, ...far.requests].map(({ headers }) => [headers.authorization, headers["x-trace"]])
    expect(sent).toEqual([
      [`Basic ${btoa("me:p@ss")}`, "1"],
      [`Basic ${btoa("me:p@ss")}`, "1"],
      [undefined, undefined]
    ])
    for (const location of ["/file", "file:///nothing"]) {
      const { url } = yield* serve((_, response) => response.writeHead(301, { location }).end())
      expect(yield* Effect.flip(Http.toString(url))).toMatchObject({ reason: "ConnectionFailed" })
    }
  })

  test("a range is right whether or not the server honours it", function* () {
    for (const ranges of [true, false]) {
      const { requests, url } = yield* serve((request, response) => sendResource(request, response, eight, { ranges }))
      const parts = [
        { offset: 2, length: 3 },
        { offset: 6 },
        { length: 99 },
        { offset: 8 },
        { offset: 20 },
        { offset: 1, length: 0 }
      ]
      expect(yield* Effect.forEach(parts, (part) => Http.toString(url, part))).toEqual([
        "cde",
        "gh",
        "abcdefgh",
        "",
        "",
        ""
      ])
      expect(rangesOf(requests).slice(0, 3)).toEqual(["bytes=2-4", "bytes=6-", "bytes=0-98"])
    }
  })

  test("a server that caps its ranges is asked for the rest", function* () {
    const { url } = yield* serve((request, response) => {
      const start = Number.parseInt(request.headers.range.slice(6))
      sendResource({ headers: { ...request.headers, range: `bytes=${start}-${start + 1}` } }, response, eight)
    })
    expect(yield* Http.toString(url, { offset: 1, retry })).toBe("bcdefgh")
  })

  test("Content-Range is believed whatever the status, and a body that belies it is refused", function* () {
    const answering = (status, range, body) =>
      Effect.flatMap(
        serve((_, response) =>
          response.writeHead(status, { "content-range": range }).write(body, () => response.end())
        ),
        ({ url }) => Http.toString(url, { offset: 3, retry })
      )
    expect(yield* answering(200, "bytes 3-7/8", "defgh")).toBe("defgh")
    expect(yield* answering(200, "items 3-7/8", "abcdefgh")).toBe("defgh")
    for (const [status, range, body] of [
      [206, "bytes 3-7/8", "abcdefgh"],
      [200, "bytes 4-7/8", "efgh"],
      [200, "bytes 7-3/8", "defgh"]
    ])
      expect(yield* Effect.flip(answering(status, range, body))).toMatchObject({ reason: "InvalidData" })
  })

  test("capped parts of an unknown total are followed until the end is proven, with no retry", function* () {
    const body = noise(5000)
    for (const [etag, past] of [
      ['"v1"', "bytes */5000"],
      ['"v1"', undefined],
      ['W/"v1"', undefined]
    ]) {
      const { url } = yield* serve(({ headers }, response) => {
        if (headers.range === undefined) return response.end(body)
        const start = Number.parseInt(headers.range.slice(6))
        if (start >= body.length) return response.writeHead(416, past && { "content-range": past }).end()
        const part = body.subarray(start, start + 1024)
        response.writeHead(206, { etag, "content-range": `bytes ${start}-${start + part.length - 1}/*` }).end(part)
      })
      expect(isSame(yield* Http.toByteArray(url, { offset: 3, retry: Schedule.recurs(0) }), body.subarray(3))).toBe(
        true
      )
    }
  })

  test("the URL goes out as given, and raw UTF-8 in Location is escaped once", function* () {
    const query = "?a=b%20c~&flag&plus=1+2&s=%2F%3d"
    const { requests, url } = yield* serve((_, response, index) =>
      response.writeHead(index === 0 ? 302 : 200, { location: `/\xc3\xbc${query}` }).end()
    )
    yield* Http.toString(`${url}${query}#part`)
    expect(requests.map((request) => request.url)).toEqual([`/file${query}`, `/%C3%BC${query}`])
  })

  describe("behind a redirect", () => {
    const redirecting = (targetOf, answer) =>
      serve((request, response, index) =>
        request.url === "/file"
          ? response.writeHead(302, { location: targetOf(index) }).end()
          : answer(request, response, index)
      )

    test("a body is resumed where its first bytes came from", function* () {
      const { requests, url } = yield* redirecting(
        (index) => (index === 0 ? "/a" : "/b"),
        (request, response, index) =>
          sendResource(request, response, request.url === "/a" ? eight : other, { cutAt: index === 1 ? 3 : 9 })
      )
      expect([yield* Http.toString(url, { retry }), requests.map((request) => request.url)]).toEqual([
        "abcdefgh",
        ["/file", "/a", "/a"]
      ])
    })

    test("an expired signature is renewed, but only for the same path", function* () {
      const expiring = (renewed) =>
        redirecting(
          (index) => (index === 0 ? "/a?sig=old" : renewed),
          (request, response, index) =>
            index === 2
              ? response.writeHead(403).end()
              : sendResource(request, response, request.url.startsWith("/a") ? eight : other, {
                  cutAt: index === 1 ? 3 : 9
                })
        )
      expect(yield* Http.toString((yield* expiring("/a?sig=new")).url, { retry })).toBe("abcdefgh")
      expect(yield* Effect.flip(Http.toString((yield* expiring("/b")).url, { retry }))).toMatchObject({
        reason: "ResourceChanged"
      })
      const target = (yield* tempFolder())("file")
      yield* Http.download((yield* expiring("/b")).url, target, { retry })
      expect(textOf(target)).toBe("ABCDEFGH")
    })
  })

  test("408, 500, 502 and 504 between two tries of a body are tried again", function* () {
    const statuses = [408, 500, 502, 504]
    const { url } = yield* serve((request, response, index) =>
      statuses[index - 1] === undefined
        ? cutOnce()(request, response, index)
        : response.writeHead(statuses[index - 1]).end()
    )
    expect(yield* Http.toString(url, { retry: Schedule.recurs(5) })).toBe("abcdefgh")
  })

  test("maxBytes refuses a declared size before the body, and counts after decoding", function* () {
    const path = yield* tempFolder({ file: "old" })
    const exceeded = { _tag: "LimitExceededException", option: "maxBytes", limit: 1000 }
    const declared = yield* serve((_, response) => response.setHeader("content-length", 1001).flushHeaders())
    const bomb = yield* serve((_, response) =>
      response.setHeader("content-encoding", "gzip").end(gzipSync(new Uint8Array(1001)))
    )
    for (const { url } of [declared, bomb]) {
      expect(yield* Effect.flip(Http.download(url, path("file"), { maxBytes: 1000 }))).toMatchObject(exceeded)
      for (const call of [Http.stream, Http.lines])
        expect(yield* Effect.flip(Stream.runDrain(call(url, { maxBytes: 1000, charset: "UTF-8" })))).toMatchObject(
          exceeded
        )
      expect(yield* Effect.flip(Http.open(url, { maxBytes: 1000 }))).toMatchObject({ reason: "BadArgument" })
    }
    expect([textOf(path("file")), yield* IOUtils.consume(Http.stream(bomb.url, { maxBytes: 1001 }))]).toEqual([
      "old",
      1001
    ])
  })

  test("an error in a range says where the range starts", function* () {
    const { url } = yield* serve((request, response) => sendResource(request, response, Buffer.from("héllo")))
    expect((yield* Effect.flip(Http.toString(url, { offset: 2 }))).message).toContain("(from offset 2) is not valid")
  })

  test("onResponse sees the reply whose body is used, and can refuse it", function* () {
    const { url } = yield* serve((request, response, index) =>
      index < 2
        ? response.writeHead([503, 302][index], { location: "/next?a" }).end()
        : cutOnce()(request, response, index - 2)
    )
    const seen = []
    const onResponse = async ({ header, status, url: final }) =>
      void seen.push([final, status, header("ETag"), header("constructor")])
    expect(yield* Http.toString(url, { onResponse, retry })).toBe("abcdefgh")
    expect(seen).toEqual([[url.replace("file", "next?a"), 200, '"v1"', undefined]])
    const path = yield* tempFolder()
    expect([
      yield* Effect.flip(Http.download(url, path("a"), { onResponse: () => Effect.fail("no") })),
      fs.readdirSync(path())
    ]).toEqual(["no", []])
  })

  describe("a broken body", () => {
    test("is resumed with Range and If-Range", function* () {
      const modified = "Tue, 15 Nov 1994 12:45:26 GMT"
      for (const headers of [{ etag: '"v1"' }, { "last-modified": modified }]) {
        const { requests, url } = yield* serve(cutOnce({ headers }))
        expect(yield* Http.toString(url, { retry })).toBe("abcdefgh")
        expect(requests[1].headers).toMatchObject({ range: "bytes=3-", "if-range": Object.values(headers)[0] })
      }
    })

    test("that was chunked is resumed to the size that a later part states", function* () {
      const { url } = yield* serve((request, response, index) =>
        index === 0
          ? cutAfter(response.setHeader("etag", '"v1"'), eight.subarray(0, 3))
          : sendResource(index === 1 ? { headers: { range: "bytes=3-4" } } : request, response, eight)
      )
      expect(yield* Http.toString(url, { retry })).toBe("abcdefgh")
    })

    test("arrives identical after 20 cuts, on the default schedule", function* () {
      const body = noise(3_000_000)
      const cuts = randomInts(body.length, 20).toSorted((a, b) => a - b)
      const { requests, url } = yield* serve((request, response, index) =>
        sendResource(request, response, body, { cutAt: cuts[index] })
      )
      const target = (yield* tempFolder())("file")
      expect(yield* Http.download(url, target)).toBe(body.length)
      expect([isSame(fs.readFileSync(target), body), requests.length]).toEqual([true, 21])
    })

    test("without a strong validator is EOFException for a Stream, and a fresh start for a download", function* () {
      const now = new Date().toUTCString()
      for (const headers of [
        {},
        { etag: 'W/"v1"', "last-modified": "Tue, 15 Nov 1994 12:45:26 GMT" },
        { "last-modified": now }
      ]) {
        const streamed = yield* serve(cutOnce({ headers }))
        const error = { _tag: "EOFException", expected: 8, actual: 3, position: 3 }
        expect(yield* observeJoined(noBytes, Http.stream(streamed.url, { retry }))).toEqual({
          value: utf8("abc"),
          error
        })
        const { requests, url } = yield* serve(cutOnce({ headers }))
        const target = (yield* tempFolder())("file")
        yield* Http.download(url, target, { retry })
        expect([textOf(target), streamed.requests.length, rangesOf(requests)]).toEqual([
          "abcdefgh",
          1,
          [undefined, undefined]
        ])
      }
    })

    test("that never completes ends within the schedule, and the old file stays", function* () {
      const path = yield* tempFolder({ file: "old" })
      for (const options of [{}, { headers: {} }]) {
        const { requests, url } = yield* serve((request, response) =>
          sendResource(request, response, eight, { ...options, cutAt: 3 })
        )
        expect(yield* Effect.flip(Http.download(url, path("file"), { retry }))).toMatchObject({
          _tag: "EOFException",
          expected: 8,
          actual: 3
        })
        expect([requests.length, fs.readdirSync(path()), textOf(path("file"))]).toEqual([3, ["file"], "old"])
      }
      const chunked = yield* serve((_, response) => cutAfter(response, eight))
      expect((yield* Effect.flip(Http.toString(chunked.url, { retry })))._tag).toBe("EOFException")
    })

    const partial = (headers) => (_, response) =>
      response.writeHead(206, { etag: '"v1"', "content-range": "bytes 3-7/8", ...headers }).end(other.subarray(3))
    const betrayals = {
      "ignores Range": (request, response) => sendResource(request, response, other, { ranges: false }),
      "has a new version": (request, response) => sendResource(request, response, other, { headers: { etag: '"v2"' } }),
      "ignores If-Range": partial({ etag: '"v2"' }),
      "gives another size": partial({ "content-range": "bytes 3-7/9" }),
      "skips ahead": partial({ "content-range": "bytes 4-8/9" }),
      "gives no Content-Range": partial({ "content-range": "" }),
      "has shrunk": (_, response) => response.writeHead(416, { "content-range": "bytes */2" }).end()
    }
    for (const [name, second] of Object.entries(betrayals)) {
      test(`is never spliced when the server ${name}`, function* () {
        const handle = (request, response, index) =>
          (index === 0 ? cutOnce() : index === 1 ? second : betrayals["has a new version"])(request, response, index)
        const outcome = yield* observeJoined(noBytes, Http.stream((yield* serve(handle)).url, { retry }))
        expect(outcome).toMatchObject({
          value: utf8("abc"),
          error: { reason: expect.stringMatching(/ResourceChanged|InvalidData/) }
        })
        const target = (yield* tempFolder())("file")
        expect(yield* Http.download((yield* serve(handle)).url, target, { retry })).toBe(8)
        expect(textOf(target)).toBe("ABCDEFGH")
      })
    }

    if (system("has /dev/null"))
      test("that went into a device is not started again", function* () {
        const { requests, url } = yield* serve(cutOnce({ headers: {} }))
        expect([(yield* Effect.flip(Http.download(url, "/dev/null", { retry })))._tag, requests.length]).toEqual([
          "EOFException",
          1
        ])
      })
  })

  test("a compressed reply has no false length error, and is never resumed or ranged by decoded offset", function* () {
    const body = noise(100_000)
    const zipped = gzipSync(body)
    const headers = { etag: '"v1"', "content-encoding": "gzip" }
    const whole = yield* serve((request, response) => sendResource(request, response, zipped, { headers }))
    expect(isSame(yield* Http.toByteArray(whole.url), body)).toBe(true)
    expect(yield* Http.toByteArray(whole.url, { offset: 5, length: 9 })).toEqual(body.slice(5, 14))
    const cut = yield* serve((request, response) => sendResource(request, response, zipped, { headers, cutAt: 50_000 }))
    expect((yield* Effect.flip(Http.toByteArray(cut.url, { retry })))._tag).toBe("EOFException")
    expect(rangesOf(cut.requests).filter(Boolean)).toEqual([])
  })

  test("429 and 503 are retried, no sooner than Retry-After", function* () {
    const times = []
    const { url } = yield* serve((_, response, index) => {
      times.push(Date.now())
      response.writeHead([429, 503, 200][index], index === 0 ? { "retry-after": "1" } : {}).end("done")
    })
    expect(yield* Http.toString(url, { retry })).toBe("done")
    expect(times[1] - times[0]).toBeGreaterThanOrEqual(990)
    for (const [wait, count] of [
      ["0", 3],
      [new Date(Date.now() + 3_600_000).toUTCString(), 1]
    ]) {
      const busy = yield* serve((_, response) => response.writeHead(503, { "retry-after": wait }).end())
      expect([(yield* Effect.flip(Http.toString(busy.url, { retry }))).status, busy.requests.length]).toEqual([
        503,
        count
      ])
    }
  })

  test("a silent server is TimedOut, but a slow consumer is not", function* () {
    for (const handle of [() => {}, (_, response) => response.write("a")]) {
      const { unfinished, url } = yield* serve(handle)
      expect(yield* Effect.flip(Http.toString(url, { idleTimeout: "40 millis", retry }))).toMatchObject({
        reason: "TimedOut"
      })
      yield* eventually(() => unfinished.size === 0)
    }
    let open
    const { url } = yield* serve((_, response) => (open = response).write("a"))
    const slowly = Stream.tap(Http.stream(url, { idleTimeout: 300 }), () =>
      open.writableEnded ? Effect.void : Effect.map(Effect.sleep(600), () => open.end("b"))
    )
    expect(yield* IOUtils.toString(slowly)).toBe("ab")
  })

  test("a checksum is verified before the file is replaced", function* () {
    const path = yield* tempFolder({ file: "old" })
    const { url } = yield* serve(cutOnce())
    const digest = yield* NodeIO.digest(Stream.succeed(eight), "sha256")
    const download = (algorithm, expected) =>
      Http.download(url, path("file"), { retry, checksum: NodeIO.checksum(algorithm, expected) })
    expect(yield* Effect.flip(download("sha256", "00".repeat(32)))).toMatchObject({
      reason: "ChecksumMismatch",
      message: expect.stringContaining(digest)
    })
    for (const bad of [download("rot13", "00"), download("sha256", "00"), download("sha256", `x${digest.slice(1)}`)])
      expect(yield* Effect.flip(bad)).toMatchObject({ reason: "BadArgument" })
    expect([fs.readdirSync(path()), textOf(path("file"))]).toEqual([["file"], "old"])
    expect(yield* download("sha256", digest.toUpperCase())).toBe(8)
  })

  test("no failure shows a password, a query string or a header value", function* () {
    const gone = yield* Effect.scoped(serve(() => {}))
    const handlers = [
      (_, response) => response.writeHead(403).end(),
      (_, response) => cutAfter(response, eight),
      (request) => request.destroy(),
      () => {}
    ]
    const urls = [
      gone.url,
      "ftp://127.0.0.1/file",
      "//127.0.0.1/file",
      ...(yield* Effect.forEach(handlers, serve)).map(({ url }) => url)
    ]
    const cases = [...urls.map((url) => [url, "SECRET"]), [urls[3], "SECRET\n"]]
    for (const [url, key] of cases) {
      const { exit, spans } = yield* traced(
        Http.toString(`${url.replace("//", "//me:SECRET@")}?token=SECRET#SECRET`, {
          headers: { "x-key": key },
          idleTimeout: 100,
          retry: Schedule.recurs(0)
        })
      )
      const error = Cause.squash(exit.cause)
      expect(error._tag).toMatch(/^(IO|EOF)Exception$/)
      expect(
        inspect(
          [
            Cause.pretty(exit.cause),
            error.message,
            { ...error },
            error.cause,
            spans.map(({ attributes }) => attributes)
          ],
          { depth: 9 }
        )
      ).not.toContain("SECRET")
    }
  })
})
