// The conformance cases for an HTTP transport. Each case is `[name, expected, effect]`. If the Effect should fail,
// `expected` is the `reason` of the `IOException`, or the `_tag` of any other error.
import { Effect, Schedule, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { content } from "./content.mjs"

const names = new Map([
  [content(1), "the body"],
  [content(2), "the changed body"]
])

const named = (effect) =>
  Effect.map(effect, (text) => names.get(text) ?? (text.length > 50 ? "a part of the body" : text))

const decodable = ["gzip", "deflate", "raw deflate", "br", "zstd", "deflate and gzip"]

/**
 * Returns the cases for one `Http` client. `Files` must use the same disk that `Http` downloads to, and `folder` must
 * be a directory on that disk.
 */
export const httpCases = ({ Files, folder, Http, origin, otherOrigin }) => {
  const urlOf = (route, argument = "") => `${origin}/${route}/${encodeURIComponent(argument)}?${Math.random()}`
  const once = { retry: Schedule.recurs(0), idleTimeout: 5000 }
  const retrying = { retry: Schedule.recurs(2) }
  const text = (url, options) => named(Http.toString(url, { ...once, charset: "UTF-8", ...options }))
  const historyOf = (url) => Effect.map(Http.toString(`${origin}/history${new URL(url).search}`), JSON.parse)

  /**
   * Downloads `url` over an existing file. If the file changed, returns a description of its new content. Otherwise
   * returns the download's own result or error. A failed download that damages the file therefore fails its case.
   */
  const downloaded = Effect.fnUntraced(function* (url, options, name = "file") {
    const path = `${folder}/${name}`
    yield* IOUtils.write("old", Files.sink(path))
    const exit = yield* Effect.exit(Http.download(url, path, { ...once, ...options }))
    const bytes = yield* IOUtils.toByteArray(Files.stream(path))
    const held = bytes[0] === 0x1f && bytes[1] === 0x8b ? "gzip data" : new TextDecoder().decode(bytes)
    return yield* held === "old" ? exit : named(Effect.succeed(held))
  })

  const resumedInSecondCall = Effect.gen(function* () {
    const url = urlOf("cut-once")
    const first = yield* Effect.flip(downloaded(url, { resume: true }))
    if (first._tag !== "EOFException") return yield* first
    const result = yield* downloaded(url, { resume: true })
    return /^bytes=[1-9]/.test((yield* historyOf(url))[1].range) ? result : "started again"
  })

  const afterEarlyExit = Effect.gen(function* () {
    const url = urlOf("stalling")
    yield* Stream.runHead(Http.lines(url))
    for (let tries = 0; tries < 50 && !(yield* historyOf(url))[0].isOver; tries++) yield* Effect.sleep(50)
    return (yield* historyOf(url))[0].isOver ? "closed" : "open"
  })

  const readAt = Effect.flatMap(Http.open(urlOf("ranges")), (file) => IOUtils.toString(file.stream({ length: 10 })))
  const away = (route) => urlOf("redirect", `${otherOrigin}/${route}`)
  const start = content(1).slice(0, 10)

  return [
    ["a plain body", "the body", downloaded(urlOf("plain"))],
    ["a body that ends with its connection", "whole", downloaded(urlOf("without-length"))],
    ...decodable.flatMap((coding) => [
      [`a body in ${coding}`, "the body", downloaded(urlOf("encoded", coding))],
      [`half a body in ${coding}`, "EOFException", downloaded(urlOf("half-encoded", coding))]
    ]),
    ["a body in an unknown coding", "InvalidData", downloaded(urlOf("encoded", "compress"))],
    ["a gzip body with a wrong CRC", "InvalidData", downloaded(urlOf("wrong-crc"))],
    ["a gzip body that is saved as .gz", "gzip data", downloaded(urlOf("encoded", "gzip"), {}, "file.gz")],
    ["a cut body", "EOFException", downloaded(urlOf("cut"))],
    ["a cut chunked body", "EOFException", downloaded(urlOf("cut-chunked"))],
    ["a cut chunked body with Connection: close", "EOFException", downloaded(urlOf("cut-closing"))],
    ["a cut gzip body", "EOFException", downloaded(urlOf("cut-encoded"))],
    ["a cut body that can be resumed", "the body", text(urlOf("cut-once"), retrying)],
    ["a download that a second call resumes", "the body", resumedInSecondCall],
    ["a resource that changes during a read", "ResourceChanged", text(urlOf("changing"), retrying)],
    ["a resource that changes during a download", "the changed body", downloaded(urlOf("changing"), retrying)],
    ...[202, 204, 404].map((status) => [`status ${status}`, "HttpStatus", downloaded(urlOf("status", status))]),
    ["a range", start.slice(2), text(urlOf("ranges"), { offset: 2, length: 8 })],
    ["a range that the server ignores", start.slice(2), text(urlOf("plain"), { offset: 2, length: 8 })],
    ["a range of an empty resource", "", text(urlOf("empty"), { length: 8 })],
    ["a remote file", start, readAt],
    ["20,000 bytes of headers", /^(the body|ConnectionFailed|InvalidData)$/, text(urlOf("large-headers"))],
    ["a redirect", "the body", text(urlOf("redirect", "/plain"))],
    ["a redirect to a gzip body on another origin", "the body", downloaded(away("encoded/gzip"))],
    ["a redirect to a cut body on another origin", "EOFException", downloaded(away("cut"))],
    ["authorization at a redirect", "undefined undefined", text(away("secrets"), { headers: { authorization: "1" } })],
    ["an API key at a redirect", "undefined undefined", text(away("secrets"), { headers: { "x-api-key": "1" } })],
    ["a stall before the headers", "TimedOut", text(urlOf("silent"), { idleTimeout: 200 })],
    ["a stall in the body", "TimedOut", downloaded(urlOf("stalling"), { idleTimeout: 400 })],
    ["the connection after an early exit", "closed", afterEarlyExit]
  ]
}
