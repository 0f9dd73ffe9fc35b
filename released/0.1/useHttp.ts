/** Every call and option of `Http`, for any adapter, against a server on loopback. */
import { Effect, Schedule, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import type { Checksum, DownloadOptions, Http as HttpOf, RequestOptions } from "effect-ioutils/http"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { gzipSync } from "node:zlib"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "./pins.js"
import { all, type Bytes, fails, give, report, same, utf8 } from "./support.js"

/** Never run: it stands for the services of an adapter, which must reach the type of each call. */
export const needs = (Http: HttpOf<"client", "fs">): unknown => [
  stream<Bytes, EOF | IO, "client">()(Http.stream("a")),
  effect<number, EOF | IO, "client" | "fs">()(Http.download("a", "b"))
]

const body = "id\nAda\n"

const listen = async () => {
  let cuts = 0
  const server = createServer(({ headers, url }, response) => {
    const start = Number(/^bytes=(\d+)/.exec(headers.range ?? "")?.[1] ?? 0)
    if (url === "/moved") return response.writeHead(302, { location: "/file" }).end()
    if (url === "/header") return response.end(headers["x-name"])
    if (url === "/zipped") return response.setHeader("content-encoding", "gzip").end(gzipSync(body))
    if (url === "/western")
      return response.setHeader("content-type", "text/plain; charset=cp1252").end("\x80", "latin1")
    if (url === "/silent") return
    if (url !== "/file" && url !== "/cut") return response.writeHead(404).end()
    const range = headers.range === undefined ? {} : { "content-range": `bytes ${start}-6/7` }
    response.writeHead(headers.range === undefined ? 200 : 206, { ...range, etag: '"1"', "content-length": 7 - start })
    if (url === "/cut" && cuts++ === 0) response.write("id", () => setTimeout(() => response.destroy(), 20))
    else response.end(body.slice(start))
  })
  await once(server.listen(0, "127.0.0.1"), "listening")
  return server
}

const lengthIs = (expected: string): Checksum => ({
  expected,
  start: () => {
    let length = 0
    return { update: (bytes) => void (length += bytes.length), digest: () => String(length) }
  }
})

export const useHttp = (Http: HttpOf, folder: string) =>
  Effect.gen(function* () {
    const server = yield* Effect.acquireRelease(Effect.promise(listen), (opened) =>
      Effect.sync(() => opened.close().closeAllConnections())
    )
    const at = (path: string) => `http://127.0.0.1:${(server.address() as AddressInfo).port}/${path}`
    const url = at("file")
    const part: RequestOptions = { offset: 3n, length: 3, retry: Schedule.recurs(0), idleTimeout: "1 minute" }

    const bytes = stream<Bytes, EOF | IO>()
    yield* give(body, IOUtils.toString(bytes(Http.stream(url))), IOUtils.toString(Http.stream(new URL(at("cut")))))
    yield* give("Ada", IOUtils.toString(bytes(Http.stream(url, part))))
    const array = effect<Bytes, EOF | Limit | IO>()
    yield* give(utf8(body), array(Http.toByteArray(at("moved"))), array(Http.toByteArray(at("zipped"))))
    yield* fails({ option: "maxBytes" }, array(Http.toByteArray(url, { ...part, maxBytes: 1 })))
    const text = effect<string, EOF | Coding | Limit | IO>()
    yield* give("Ada", text(Http.toString(at("header"), { headers: { "X-Name": "Ada" } })))
    yield* give("€", text(Http.toString(at("western"))))
    yield* give("Ђ", text(Http.toString(at("western"), { charset: "windows-1251", maxBytes: 1, maxLength: 1 })))
    const lines = stream<string, EOF | Coding | Limit | IO>()
    yield* give(["id", "Ada"], all(lines(Http.lines(url))))
    yield* give(["Ada"], all(lines(Http.lines(url, { ...part, maxLineLength: 3, onMalformed: "replace" }))))
    yield* fails({ reason: "HttpStatus", status: 404 }, Stream.runDrain(Http.stream(at("none"))))
    yield* fails({ reason: "TimedOut" }, Http.toString(at("silent"), { idleTimeout: 20, retry: Schedule.recurs(0) }))

    const path = `${folder}/saved/file`
    const options: DownloadOptions = { createParents: true, mode: 0o600, sync: false, checksum: lengthIs("7") }
    const download = effect<number, EOF | IO>()
    yield* give(7, download(Http.download(url, path, options)), download(Http.download(url, new URL(`file://${path}`))))
    yield* fails({ reason: "ChecksumMismatch" }, download(Http.download(url, path, { checksum: lengthIs("8") })))
    same(readFileSync(path, "utf8"), body)
    yield* give(3, effect<number, "report" | EOF | IO>()(Http.download(url, path, { ...part, onProgress: report })))
    same(readFileSync(path, "utf8"), "Ada")
  })
