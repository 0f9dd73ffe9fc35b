/** The calls and options of `Http` that are new in 0.2, for any adapter, against servers on loopback. */
import { Effect, Schedule, type Scope, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import type { DownloadOptions, Http as HttpOf, OnResponse, RemoteFile, ResponseInfo } from "effect-ioutils/http"
import { once } from "node:events"
import { readdirSync, readFileSync } from "node:fs"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import { gzipSync } from "node:zlib"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "../0.1/pins.js"
import { all, type Bytes, fails, give, report, same, utf8 } from "../0.1/support.js"

const body = "id\nAda\n"
const zipped = Uint8Array.from(gzipSync(body))

const listen = (handle: RequestListener) =>
  Effect.map(
    Effect.acquireRelease(
      Effect.promise(async () => {
        const server = createServer(handle)
        await once(server.listen(0, "127.0.0.1"), "listening")
        return server
      }),
      (server) => Effect.sync(() => server.close().closeAllConnections())
    ),
    (server) => `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  )

const told = (): Effect.Effect<void, "told"> => Effect.void

export const useHttp = (Http: HttpOf, folder: string) =>
  Effect.gen(function* () {
    const elsewhere = yield* listen(({ headers }, response) => response.end(headers["x-api-key"] ?? "none"))
    const ranges: Array<string | undefined> = []
    const origin = yield* listen(({ headers, url }, response) => {
      if (url === "/away") return void response.writeHead(302, { location: elsewhere }).end()
      if (url === "/zipped") return void response.setHeader("content-encoding", "gzip").end(zipped)
      const [, from = "0", to = ""] = /^bytes=(\d+)-(\d*)/.exec(headers.range ?? "") ?? []
      const [start, end] = [Number(from), Math.min(7, to === "" ? 7 : Number(to) + 1)]
      const range = headers.range === undefined ? {} : { "content-range": `bytes ${start}-${end - 1}/7` }
      response.writeHead(headers.range === undefined ? 200 : 206, {
        ...range,
        etag: '"1"',
        "content-length": end - start
      })
      if (url === "/cut" && ranges.push(headers.range) === 1)
        response.write("id", () => setTimeout(() => response.destroy(), 200))
      else response.end(body.slice(start, end))
    })
    const url = `${origin}/file`

    const file = yield* effect<RemoteFile, EOF | IO, Scope.Scope>()(Http.open(url))
    yield* give(7, effect<number, IO>()(file.size))
    yield* give(
      utf8("Ada"),
      effect<Bytes, EOF | IO>()(file.read(3, 3)),
      effect<Bytes, EOF | IO>()(file.readFully(3n, 3n))
    )
    yield* give("Ada\n", IOUtils.toString(stream<Bytes, EOF | IO>()(file.stream({ offset: 3, bufferSize: 2 }))))
    yield* effect<RemoteFile, "told" | EOF | IO, Scope.Scope>()(Http.open(url, { onResponse: told }))

    const lines = stream<string, EOF | Coding | Limit | IO>()
    yield* give(["Ada\n"], all(lines(Http.lines(url, { start: 1, end: 7, keepEndings: true, unterminated: "fail" }))))
    yield* fails({ option: "maxBytes" }, all(lines(Http.lines(url, { maxBytes: 1 }))))
    yield* fails({ option: "maxBytes" }, all(stream<Bytes, EOF | Limit | IO>()(Http.stream(url, { maxBytes: 1 }))))

    const seen: Array<unknown> = []
    const note: OnResponse = ({ header, status, url }: ResponseInfo) => void seen.push([url, status, header("ETag")])
    yield* give(body, Http.toString(url, { onResponse: note }))
    same(seen, [[url, 200, '"1"']])
    yield* Stream.runDrain(stream<Bytes, "told" | EOF | IO>()(Http.stream(url, { onResponse: told })))
    yield* Stream.runDrain(stream<string, "told" | EOF | Coding | Limit | IO>()(Http.lines(url, { onResponse: told })))
    yield* effect<Bytes, "told" | EOF | Limit | IO>()(Http.toByteArray(url, { onResponse: told }))
    yield* effect<string, "told" | EOF | Coding | Limit | IO>()(Http.toString(url, { onResponse: told }))

    const headers = { "X-API-Key": "key" }
    yield* give("none", Http.toString(`${origin}/away`, { headers }))
    yield* give("key", Http.toString(`${origin}/away`, { headers, forwardHeaders: ["x-api-key"] }))
    yield* fails({ reason: "BadArgument" }, Http.toString(url, { httpsOnly: true }))
    yield* give(utf8(body), Http.toByteArray(`${origin}/zipped`, { decompress: true }))
    yield* give(zipped, Http.toByteArray(`${origin}/zipped`, { decompress: false }))

    const path = `${folder}/saved/file`
    const resuming: DownloadOptions = { resume: true, createParents: true, retry: Schedule.recurs(0) }
    yield* fails({ _tag: "EOFException" }, effect<number, EOF | IO>()(Http.download(`${origin}/cut`, path, resuming)))
    yield* give(7, Http.download(`${origin}/cut`, path, resuming))
    same(
      [readFileSync(path, "utf8"), ranges, readdirSync(`${folder}/saved`)],
      [body, [undefined, "bytes=2-"], ["file"]]
    )
    yield* fails({ option: "maxBytes" }, effect<number, EOF | Limit | IO>()(Http.download(url, path, { maxBytes: 1 })))
    const both = Http.download(url, path, { onProgress: report, onResponse: told })
    yield* give(7, effect<number, "report" | "told" | EOF | IO>()(both))
  })
