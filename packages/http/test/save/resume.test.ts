import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { disk, Http as NodeHttp, NodeIO } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { createHash } from "node:crypto"
import * as fs from "node:fs"
import { expect } from "vitest"
import { onEachClient } from "#test/clients"
import { eventually, fork, isSame, noise, test, utf8 } from "#test/run"
import { sendResource, serve } from "#test/server"
import { programArguments, start, tempFolder, textOf } from "#test/system"
import { hasRoot, nobody } from "#test/user"

const body = noise(200_000)
const other = noise(200_000, 2)
const once = { resume: true, retry: Schedule.recurs(0), sync: false }
const sha256 = (content) => NodeIO.checksum("sha256", createHash("sha256").update(content).digest("hex"))
const named = (path, ending) => path(fs.readdirSync(path()).find((name) => name.endsWith(ending)) ?? "none")
const holdsOnly = (path, content) =>
  expect([fs.readdirSync(path()), isSame(fs.readFileSync(path("file")), content)]).toEqual([["file"], true])

/** A folder with the old file, and what a first try that was cut has left. Later requests go to `later`. */
const afterACut = (Http, later = (request, response) => sendResource(request, response, body), first = {}) =>
  Effect.gen(function* () {
    const path = yield* tempFolder({ file: "old" })
    const server = yield* serve((request, response, index) =>
      index === 0 ? sendResource(request, response, body, { cutAt: 30_000, ...first }) : later(request, response, index)
    )
    const url = `${server.url}?token=SECRET`
    expect([(yield* Effect.flip(Http.download(url, path("file"), once)))._tag, textOf(path("file"))]).toEqual([
      "EOFException",
      "old"
    ])
    return { path, url, ranges: () => server.requests.slice(1).map(({ headers }) => headers.range) }
  })

onEachClient((Http, onClient) => {
  onClient(
    "a later call goes on, with a checksum and progress over the whole file, and stores no secret",
    function* () {
      const { path, ranges, url } = yield* afterACut(Http)
      expect(textOf(named(path, ".resume"))).not.toMatch(/SECRET|127\.0|\/file/)
      const reports = []
      expect(
        yield* Http.download(url, path("file"), {
          ...once,
          checksum: sha256(body),
          onProgress: (report) => reports.push(report)
        })
      ).toBe(200_000)
      expect([ranges(), reports[0].bytes > 30_000, reports.at(-1)]).toMatchObject([
        ["bytes=30000-"],
        true,
        { bytes: 200_000, total: 200_000 }
      ])
      holdsOnly(path, body)
    }
  )

  onClient("it starts again if the resource has changed, with no retry left", function* () {
    const { path, url } = yield* afterACut(Http, (request, response) =>
      sendResource(request, response, other, { headers: { etag: '"v2"' } })
    )
    yield* Http.download(url, path("file"), { ...once, checksum: sha256(other) })
    holdsOnly(path, other)
  })
})

const damages = {
  "zeros in its data": (path) => fs.writeFileSync(named(path, ".part"), new Uint8Array(30_000)),
  "too little data": (path) => fs.truncateSync(named(path, ".part"), 29_999),
  "no data": (path) => fs.rmSync(named(path, ".part")),
  "a record of a later version": (path) =>
    fs.writeFileSync(named(path, ".resume"), textOf(named(path, ".resume")).replace('"version":1', '"version":2')),
  "an empty record": (path) => fs.truncateSync(named(path, ".resume")),
  ...(hasRoot && { "another owner": (path) => fs.chownSync(named(path, ".part"), nobody, nobody) })
}
for (const [damage, apply] of Object.entries(damages)) {
  test(`a partial download with ${damage} is not trusted`, function* () {
    const { path, ranges, url } = yield* afterACut(NodeHttp)
    apply(path)
    yield* NodeHttp.download(url, path("file"), once)
    expect(ranges().at(-1)).toBeUndefined()
    holdsOnly(path, body)
  })
}

test("what lies past the recorded length is dropped", function* () {
  const { path, ranges, url } = yield* afterACut(NodeHttp)
  fs.appendFileSync(named(path, ".part"), new Uint8Array(500_000))
  yield* NodeHttp.download(url, path("file"), once)
  holdsOnly(path, body)
  expect(ranges()).toEqual(["bytes=30000-"])
})

test("nothing is kept without a validator or after a wrong checksum, and another URL starts again", function* () {
  expect(fs.readdirSync((yield* afterACut(NodeHttp, undefined, { headers: {} })).path())).toEqual(["file"])
  const wrong = yield* afterACut(NodeHttp)
  expect(
    yield* Effect.flip(NodeHttp.download(wrong.url, wrong.path("file"), { ...once, checksum: sha256(other) }))
  ).toMatchObject({ reason: "ChecksumMismatch" })
  holdsOnly(wrong.path, utf8("old"))
  const { path, url } = yield* afterACut(NodeHttp, (request, response) => sendResource(request, response, other))
  yield* NodeHttp.download(`${url}2`, path("file"), once)
  holdsOnly(path, other)
})

test("another variant starts again, though it has the same validator", function* () {
  const headers = { etag: '"v1"', vary: "X-Tenant" }
  for (const asked of [{ "Accept-Language": "de" }, { "x-tenant": "2" }]) {
    const { path, url } = yield* afterACut(
      NodeHttp,
      (request, response) => sendResource(request, response, other, { headers }),
      { headers }
    )
    yield* NodeHttp.download(url, path("file"), { ...once, headers: asked })
    holdsOnly(path, other)
  }
})

test("a refusal in between keeps what is stored, and maxBytes counts it", function* () {
  const { path, ranges, url } = yield* afterACut(NodeHttp, (request, response, index) =>
    index === 1 ? response.writeHead(401).end() : sendResource(request, response, body)
  )
  expect(yield* Effect.flip(NodeHttp.download(url, path("file"), once))).toMatchObject({ status: 401 })
  expect(yield* Effect.flip(NodeHttp.download(url, path("file"), { ...once, maxBytes: 199_999 }))).toMatchObject({
    option: "maxBytes"
  })
  yield* NodeHttp.download(url, path("file"), once)
  expect(ranges().at(-1)).toBe("bytes=30000-")
})

// A child process runs the built library, which has no mutants.
if (!process.env.MUTANTS)
  test("a killed process and an interrupted fiber lose nothing that had been written", function* () {
    const path = yield* tempFolder()
    const { requests, url } = yield* serve((request, response, index) => {
      if (index === 2) return sendResource(request, response, body)
      const range = { "content-range": `bytes ${index * 50_000}-199999/200000`, etag: '"v1"' }
      response.writeHead(206, range).write(body.subarray(index * 50_000, (index + 1) * 50_000))
    })
    // The record is read only after the data has been written. Before that, the download replaces the record, which
    // Windows refuses while this test has the record open.
    const stored = (length) =>
      eventually(
        () =>
          fs.statSync(named(path, ".part"), { throwIfNoEntry: false })?.size === length &&
          textOf(named(path, ".resume")).includes(`"length":${length},`)
      )
    const program = `const { Http } = yield* Effect.promise(() => import("effect-ioutils/node")); yield* Http.download(${JSON.stringify(url)}, ${JSON.stringify(path("file"))}, { resume: true })`
    const { child, ended } = yield* start(process.execPath, programArguments(program))
    yield* stored(50_000)
    child.kill("SIGKILL")
    yield* ended
    const fiber = yield* fork(NodeHttp.download(url, path("file"), once))
    yield* Effect.andThen(stored(100_000), Fiber.interrupt(fiber))
    yield* NodeHttp.download(url, path("file"), once)
    holdsOnly(path, body)
    expect([requests.map(({ headers }) => headers.range), fs.statSync(path("file")).mode & 0o777]).toEqual([
      [undefined, "bytes=50000-", "bytes=100000-"],
      0o666 & ~process.umask()
    ])
  })

test("downloads to one path all succeed, and leave one whole file", function* () {
  for (const suffixes of [
    ["", "", ""],
    ["", "2", ""],
    ["2", "3", "2"]
  ]) {
    const { path, url } = yield* afterACut(NodeHttp, (request, response) =>
      sendResource(request, response, request.url.endsWith("T") ? body : other)
    )
    yield* Effect.forEach(suffixes, (suffix) => NodeHttp.download(url + suffix, path("file"), once), { concurrency: 3 })
    holdsOnly(path, fs.readFileSync(path("file"))[0] === body[0] ? body : other)
  }
})

/** Serves `text` from memory, and breaks off at `cutAt`. */
const transportOf = (text, ranges, cutAt = Infinity) => ({
  get: (_, { range }) => {
    const from = Number.parseInt(range?.slice(6) ?? "0")
    ranges.push(range)
    const headers = {
      etag: '"sample"',
      "content-range": from < text.length ? `bytes ${from}-${text.length - 1}/${text.length}` : `bytes */${from}`
    }
    return Effect.succeed({
      status: from < text.length ? 206 : 416,
      header: (name) => headers[name],
      body: Stream.succeed(utf8(text.slice(from, cutAt))),
      decompresses: false
    })
  }
})

test("a fault or a power cut at any call leaves what a later call can finish", function* () {
  const run = (on, cutAt) =>
    makeHttp(transportOf("0123456789", [], cutAt), on).download("http://127.0.0.1/a", "/file", {
      resume: true,
      retry: once.retry
    })
  const twice = (on) => Effect.andThen(Effect.ignore(run(on, 4)), Effect.ignore(run(on)))
  const disks = []
  const sound = MemoryDisk.make(
    { "/file": "old" },
    { afterCall: (_, on) => disks.push(on.afterPowerCut({ keepsNames: true })) }
  )
  yield* twice(sound)
  for (const call of sound.calls.keys())
    yield* twice(disks[disks.push(MemoryDisk.make({ "/file": "old" }, { faults: [{ call }] })) - 1])
  for (const on of disks) {
    expect([utf8("old"), utf8("0123456789")]).toContainEqual(on.files()["/file"])
    yield* Effect.orElseSucceed(run(on), () => 0)
    yield* run(on)
    expect([on.files()["/file"], on.openHandles()]).toEqual([utf8("0123456789"), []])
  }
})

test("a partial download of format version 1 opens", function* () {
  const path = yield* tempFolder()
  fs.cpSync(new URL("version1", import.meta.url), path(), { recursive: true })
  const ranges = []
  yield* makeHttp(transportOf("stored by version 1, and finished today\n", ranges), disk).download(
    "https://example.com/file?v=1",
    path("file"),
    once
  )
  holdsOnly(path, utf8("stored by version 1, and finished today\n"))
  expect(ranges).toEqual(["bytes=20-"])
})
