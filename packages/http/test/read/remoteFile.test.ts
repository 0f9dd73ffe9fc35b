import * as Effect from "effect/Effect"
import { IOUtils } from "effect-ioutils"
import { Files, Http as NodeHttp } from "effect-ioutils/node"
import { Arbitrary } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { onEachClient } from "#test/clients"
import { collect, isSame, noise, property, utf8 } from "#test/run"
import { sendResource, serve } from "#test/server"
import { tempFolder } from "#test/system"

const body = noise(300_000)
const serving = (content, options) => serve((request, response) => sendResource(request, response, content, options))

onEachClient((Http, test) => {
  test("a remote file reads as a local one does, asking only for what is read", function* () {
    const { requests, url } = yield* serving(body)
    const file = yield* Http.open(url)
    expect([
      yield* file.size,
      yield* file.read(5, 3),
      yield* file.read(299_999, 9),
      yield* file.read(400_000, 1)
    ]).toEqual([300_000, body.slice(5, 8), body.slice(-1), new Uint8Array()])
    expect(isSame(yield* IOUtils.toByteArray(file.stream({ offset: 7 })), body.subarray(7))).toBe(true)
    expect(requests.map(({ headers }) => headers.range)).toEqual(
      ["0-0", "5-7", "299999-299999", "7-299999"].map((range) => `bytes=${range}`)
    )
    expect(yield* Effect.flip(file.readFully(299_998, 3))).toMatchObject({
      _tag: "EOFException",
      expected: 3,
      actual: 2,
      position: 300_000
    })
    expect(yield* (yield* Http.open((yield* serving(new Uint8Array())).url)).size).toBe(0)
    const closed = yield* Effect.scoped(Http.open(url))
    for (const use of [closed.size, closed.read(0, 1)])
      expect(yield* Effect.flip(use)).toMatchObject({ reason: "Closed" })
  })

  test("a read waits for a server that has answered before and is restarting", function* () {
    const { server, url } = yield* serving(body)
    const file = yield* Http.open(url)
    server.close().closeAllConnections()
    const restart = setTimeout(() => server.listen(Number(new URL(url).port), "127.0.0.1"), 400)
    yield* Effect.addFinalizer(() => Effect.sync(() => clearTimeout(restart)))
    yield* Effect.sleep(20)
    expect(yield* file.read(5, 3)).toEqual(body.slice(5, 8))
  })

  test("an error names the part that was being read", function* () {
    const { url } = yield* serving(Uint8Array.of(...utf8("ab\ncd\n"), 0xff, 10))
    const file = yield* Http.open(url)
    const errors = [
      yield* Effect.flip(collect(Http.lines(url, { start: 2 }))),
      yield* Effect.flip(IOUtils.toString(file.stream({ offset: 3 }))),
      yield* Effect.flip(IOUtils.toString(file.stream({ offset: 3, length: 4 })))
    ]
    expect(errors.map(({ message }) => message.slice(url.length, message.search(/(?<=byte \d)/)))).toEqual([
      " is not valid UTF-8 at byte 6",
      " (from offset 3) is not valid UTF-8 at byte 3",
      " (offsets 3 to 7) is not valid UTF-8 at byte 3"
    ])
  })

  test("it is pinned to one version, and needs ranges and a validator", function* () {
    for (const next of [body, body.subarray(0, 3)]) {
      const { url } = yield* serve((request, response, index) =>
        sendResource(request, response, index === 0 ? body : next, { headers: { etag: `"v${index}"` } })
      )
      expect(yield* Effect.flip((yield* Http.open(url)).read(5, 3))).toMatchObject({ reason: "ResourceChanged" })
    }
    for (const options of [{ ranges: false }, { headers: {} }])
      expect(yield* Effect.flip(Http.open((yield* serving(body, options)).url))).toMatchObject({
        reason: "NotSeekable"
      })
  })

  test("a charset inside another parameter of Content-Type does not count", function* () {
    const { url } = yield* serving(Uint8Array.of(0x80), {
      headers: { "content-type": 'text/plain; name="a;charset=koi8-r"; Charset="latin1"' }
    })
    expect(yield* Http.toString(url)).toBe("€")
  })

  test("a range of lines has the charset of Content-Type", function* () {
    const { url } = yield* serving(Uint8Array.of(97, 10, 0x80, 10, 98), {
      headers: { etag: '"1"', "content-type": "text/plain; charset=latin1" }
    })
    expect(yield* collect(Http.lines(url, { start: 1, end: 3 }))).toEqual(["€"])
  })
})

property(
  "adjacent ranges of a remote file give the lines that those of a local one do",
  [Arbitrary.text, fc.boolean(), fc.array(fc.nat(60), { maxLength: 2 })],
  function* (text, isWide, cuts) {
    const content = isWide ? Buffer.from(`\ufeff${text}`, "utf16le") : utf8(`\ufeff${text}`)
    const [{ url }, path] = [yield* serving(content), (yield* tempFolder({ content }))("content")]
    const bounds = [0, ...cuts.toSorted((a, b) => a - b), Infinity]
    const parts = (lines, from) =>
      Effect.forEach(bounds.slice(1), (end, i) => collect(lines(from, { start: bounds[i], end })))
    const remote = yield* parts(NodeHttp.lines, url)
    expect([remote, remote.flat()]).toEqual([yield* parts(Files.lines, path), yield* collect(NodeHttp.lines(url))])
  },
  25
)
