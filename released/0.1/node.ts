/** `effect-ioutils/node`. It is run with "input" on its standard input. */
import { Effect, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import { disk, Files, Http, NodeIO, transport } from "effect-ioutils/node"
import { mkdtempSync } from "node:fs"
import { resolve } from "node:path"
import { effect, type EOF, type IO, sink, stream } from "./pins.js"
import { type Bytes, fails, give, type Mine, mine, run, utf8 } from "./support.js"
import { useFiles } from "./useFiles.js"
import { useHttp } from "./useHttp.js"

const folder = () => resolve(mkdtempSync("node-"))
const abc = mine(utf8("abc"))
const md5 = "900150983cd24fb0d6963f7d28e17f72"

const nodeIO = Effect.gen(function* () {
  yield* give("input", IOUtils.toString(stream<Bytes, IO>()(NodeIO.stdin)))
  const standard = sink<number, Bytes, IO>()
  yield* give(1, Stream.run(mine(utf8(" ")), standard(NodeIO.stdout)))
  yield* give(0, Stream.run(Stream.empty, standard(NodeIO.stderr)))

  const zipped = stream<Bytes, Mine | IO>()
  const unzipped = stream<Bytes, Mine | EOF | IO>()
  const level: NodeIO.GzipOptions = { level: 9 }
  yield* give(
    "abc",
    IOUtils.toString(unzipped(NodeIO.gunzip(zipped(NodeIO.gzip(abc))))),
    IOUtils.toString(NodeIO.gunzip(zipped(NodeIO.gzip(abc, level)))),
    IOUtils.toString(unzipped(zipped(abc.pipe(NodeIO.gzip({ level: 0 }))).pipe(NodeIO.gunzip())))
  )
  const digest = effect<string, Mine | IO>()
  yield* give(
    md5,
    digest(NodeIO.digest(abc, "md5")),
    digest(abc.pipe(NodeIO.digest("md5"))),
    Stream.run(abc, sink<string, Bytes, IO>()(NodeIO.digestSink("md5")))
  )
})

/** A program that mocks `fetch`, as tests do, reaches no network. */
const mockedFetch = Effect.gen(function* () {
  const original = globalThis.fetch
  yield* Effect.addFinalizer(() => Effect.sync(() => (globalThis.fetch = original)))
  globalThis.fetch = async () => new Response("abc")
  const url = "http://127.0.0.1:1/mocked"
  yield* give(3, Http.download(url, `${folder()}/abc`, { checksum: NodeIO.checksum("md5", md5) }))
  const wrong = NodeIO.checksum("md5", "0".repeat(32))
  yield* fails({ reason: "ChecksumMismatch" }, Http.download(url, `${folder()}/abc`, { checksum: wrong }))
})

await run(
  Effect.all([
    useFiles(Files, folder()),
    useFiles(makeFiles(disk), folder()),
    useHttp(Http, folder()),
    useHttp(makeHttp(transport, Effect.succeed(disk)), folder()),
    nodeIO,
    Effect.scoped(mockedFetch)
  ])
)
