/** What is new in `effect-ioutils/node` in 0.2. */
import { Effect, type Layer, type Scope } from "effect"
import { type ByteReader, type ByteWriter, Closeable, IOUtils } from "effect-ioutils"
import { FilesService, makeFiles } from "effect-ioutils/files"
import { fetchTransport, HttpService, makeHttp } from "effect-ioutils/http"
import { blockingDisk, disk, Files, layer, makeTransport, NodeIO, type TransportOptions } from "effect-ioutils/node"
import { once } from "node:events"
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs"
import { Agent } from "node:http"
import { type AddressInfo, connect, createServer } from "node:net"
import { resolve } from "node:path"
import { pathToFileURL } from "node:url"
import { effect, type EOF, type IO, stream } from "../0.1/pins.js"
import { type Bytes, give, type Mine, mine, run, utf8 } from "../0.1/support.js"
import { useFiles } from "./useFiles.js"
import { useHttp } from "./useHttp.js"

const folder = () => resolve(mkdtempSync("node-"))

const adapters = Effect.gen(function* () {
  const both: Layer.Layer<FilesService | HttpService> = layer
  yield* Effect.provide(
    Effect.flatMap(FilesService, (files) => useFiles(files, folder())),
    both
  )
  yield* Effect.provide(
    Effect.flatMap(HttpService, (http) => useHttp(http, folder())),
    both
  )
  yield* useFiles(makeFiles(blockingDisk), folder())
  const agent = new Agent()
  const choices: Array<TransportOptions | undefined> = [
    undefined,
    { agent },
    { agent: (url) => (url.port ? agent : undefined) }
  ]
  for (const options of choices) yield* useHttp(makeHttp(makeTransport(options), disk), folder())
  yield* useHttp(makeHttp(fetchTransport, disk), folder())

  const root = folder()
  mkdirSync(`${root}/lib`)
  writeFileSync(`${root}/package.json`, "{}")
  yield* give("{}", Files.resourceToString("/package.json", pathToFileURL(`${root}/lib/main.js`)))
  yield* give("input", IOUtils.toString(Files.stream("/dev/stdin")))
})

const compression = Effect.gen(function* () {
  const hi = mine(utf8("hi"))
  const [compressed, restored] = [stream<Bytes, Mine | IO>(), stream<Bytes, Mine | EOF | IO>()]
  const formats: Array<NodeIO.Format> = ["gzip", "deflate", "deflate-raw", "brotli"]
  const options: NodeIO.CompressOptions = { level: 1, flush: true }
  for (const format of formats) {
    yield* give(
      "hi",
      IOUtils.toString(restored(NodeIO.decompress(compressed(NodeIO.compress(hi, format, options)), format)))
    )
    yield* give("hi", hi.pipe(NodeIO.compress(format), NodeIO.decompress(format), IOUtils.toString()))
  }
  yield* give("hi", hi.pipe(NodeIO.gzip({ concurrency: 2 }), NodeIO.decompress(), IOUtils.toString()))
  yield* give("hi", hi.pipe(NodeIO.gzip({ flush: true }), NodeIO.decompress("auto"), IOUtils.toString()))
})

const sockets = Effect.gen(function* () {
  const server = createServer((socket) => socket.pipe(socket))
  yield* Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening"))
  type Ends = { readonly reader: ByteReader.ByteReader; readonly writer: ByteWriter.ByteWriter<never, void> }
  const socket = connect((server.address() as AddressInfo).port, "127.0.0.1")
  const { reader, writer } = yield* effect<Ends, IO, Scope.Scope>()(NodeIO.duplex(socket, { bufferSize: 8 }))
  yield* writer.writeString("echo")
  yield* writer.close
  yield* give("echo", IOUtils.toString(reader.rest))
  server.close()
})

await run(Effect.all([adapters, compression, Closeable.scoped(sockets)]))
