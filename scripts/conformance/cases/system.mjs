// The cases for runtimes that have files and sockets.
import { Effect, Layer, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { makeHttp } from "effect-ioutils/http"
import * as node from "effect-ioutils/node"
import { Check } from "effect-ioutils/testing"
import { once } from "node:events"
import * as fs from "node:fs"
import { connect, createServer } from "node:net"
import * as tls from "node:tls"
import { gzipSync } from "node:zlib"
import { platform } from "../major.mjs"
import { fileSystemLayer, nodeHttpLayer } from "../major.node.mjs"
import { content } from "./content.mjs"
import { httpCases } from "./http.mjs"

const { NodeIO } = node
const large = content(1).repeat(40)
const isLarge = (effect) => Effect.map(effect, (text) => text === large)

const fileCases = (disk, Files, folder) => {
  const at = (name) => `${folder}/${name}`
  const withFile = (use) =>
    Effect.suspend(() => {
      fs.writeFileSync(at("file"), large)
      return use(at("file"))
    })
  const failsAndKeeps = (write) =>
    withFile((path) =>
      Effect.flatMap(Effect.exit(write(path)), (exit) =>
        fs.readFileSync(path, "utf8") === large && !fs.readdirSync(folder).some((name) => name.endsWith(".tmp"))
          ? exit
          : Effect.succeed("the file was changed")
      )
    )
  const throughLink = (path) => {
    fs.linkSync(path, at("link"))
    return IOUtils.copy(
      Stream.map(Files.stream(at("link")), (chunk) => chunk),
      Files.sink(path, { atomic: false })
    )
  }
  const failing = Stream.concat(IOUtils.toInputStream("new"), Files.stream(at("missing")))

  const rotateTwice = () => {
    fs.appendFileSync(at("log"), "b\n")
    fs.renameSync(at("log"), at("log.2"))
    fs.writeFileSync(at("log.1.gz"), gzipSync("c\n"))
    fs.writeFileSync(at("log"), "d\n")
  }
  const rotation = Effect.suspend(() => {
    fs.writeFileSync(at("log"), "a\n")
    const lines = Files.follow(at("log"), {
      from: "start",
      pollInterval: 10,
      onGap: () => Effect.fail({ _tag: "Gap" })
    })
    const rotating = Stream.tap(lines, (line) => Effect.sync(() => line === "a" && rotateTwice()))
    return Effect.map(Stream.runCollect(Stream.take(rotating, 4)), (all) => Array.from(all).join())
  })
  const copied = (path) => Effect.andThen(Files.copy(path, at("copy")), IOUtils.toString(Files.stream(at("copy"))))

  const writtenAtOffset = Effect.fnUntraced(function* (path) {
    yield* (yield* Files.open(path, { write: true })).write(2, Uint8Array.of(45))
    return fs.readFileSync(path, "utf8").slice(0, 4)
  })

  return [
    ["a write at an offset", `${large.slice(0, 2)}-${large[3]}`, withFile(writtenAtOffset)],
    [
      "Check.diskConforms",
      "passes",
      Effect.as(
        Effect.flatMap(disk, (each) => Check.diskConforms(each, { runs: 40 })),
        "passes"
      )
    ],
    ["a copy", true, isLarge(withFile(copied))],
    ["a missing file", "NotFound", IOUtils.toString(Files.stream(at("missing")))],
    [
      "a failed atomic write",
      "NotFound",
      failsAndKeeps((path) => IOUtils.copy(failing, Files.sink(path, { atomic: true })))
    ],
    [
      "an atomic write from the file itself",
      large.slice(0, 5),
      withFile((path) =>
        Effect.andThen(
          IOUtils.copy(IOUtils.take(Files.stream(path), 5), Files.sink(path, { atomic: true })),
          IOUtils.toString(Files.stream(path))
        )
      )
    ],
    ["a copy onto another name of the file", "SameFile", failsAndKeeps(throughLink)],
    ["two rotations", "a,b,c,d", rotation]
  ]
}

const compressionCases = [
  ...["gzip", "deflate", "brotli", "zstd"].flatMap((format) => {
    const compressed = NodeIO.compress(IOUtils.toInputStream(large), format, { level: 1 })
    return [
      [`${format} and back`, true, isLarge(IOUtils.toString(NodeIO.decompress(compressed, format)))],
      [
        `truncated ${format}`,
        "EOFException",
        IOUtils.consume(NodeIO.decompress(IOUtils.take(compressed, 9000), format))
      ]
    ]
  }),
  ["a digest", "900150983cd24fb0d6963f7d28e17f72", NodeIO.digest(IOUtils.toInputStream("abc"), "md5")]
]

/**
 * Starts a server that handles connections with `onSocket`, sends it one line, and returns its whole reply. If
 * `closesFirst` is true, the client closes its sending side before it reads the reply.
 */
const exchange = Effect.fnUntraced(function* (onSocket, closesFirst) {
  const server = createServer({ allowHalfOpen: true }, (socket) => onSocket(socket.on("error", () => {})))
  yield* Effect.addFinalizer(() => Effect.sync(() => server.close()))
  yield* Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening"))
  const { reader, writer } = yield* NodeIO.duplex(connect(server.address().port, "127.0.0.1"))
  yield* Effect.andThen(writer.writeLine("hello"), closesFirst ? writer.close : writer.flush)
  return yield* IOUtils.toString(reader.rest)
})

const answerHalfAndReset = (socket) => socket.write("half", () => socket.resetAndDestroy())

const afterStartTls = Effect.fnUntraced(function* (origin, line) {
  const socket = connect(Number(yield* node.Http.toString(`${origin}/tls-port`)), "127.0.0.1")
  const send = Effect.fnUntraced(function* (stream, text) {
    const { reader, writer } = yield* NodeIO.duplex(stream)
    return yield* Effect.as(Effect.andThen(writer.writeLine(text), writer.flush), reader)
  })
  yield* (yield* send(socket, "STARTTLS")).readLine()
  // Skip certificate verification, because the test server uses a self-signed certificate generated for this run.
  return yield* IOUtils.toString((yield* send(tls.connect({ socket, rejectUnauthorized: false }), line)).rest)
})

const socketCases = ({ origin }) => [
  ["STARTTLS", "secret\n", afterStartTls(origin, "secret")],
  ["a reset under TLS", "Closed", afterStartTls(origin, "reset")],
  ["an echo", "hello\n", exchange((socket) => socket.pipe(socket), true)],
  ["a reset", "Closed", exchange((socket) => socket.once("data", () => answerHalfAndReset(socket)), false)],
  [
    "a reset after writer.close",
    "Closed",
    exchange((socket) => socket.resume().on("end", () => answerHalfAndReset(socket)), true)
  ]
]

export const systemGroups = (origins, scratch) => {
  const newFolder = () => fs.mkdtempSync(`${scratch}/files-`)
  const over = (Http) => httpCases({ ...origins, Http, Files: node.Files, folder: newFolder() })
  const on = (disk) => fileCases(Effect.succeed(disk), makeFiles(disk), newFolder())
  return [
    { entry: "/node", name: "disk", cases: on(node.disk) },
    { entry: "/node", name: "blockingDisk", cases: on(node.blockingDisk) },
    { entry: "/node", name: "compression", cases: compressionCases },
    { entry: "/node", name: "sockets", cases: socketCases(origins) },
    { entry: "/node", name: "Http", cases: over(node.Http) },
    { entry: "/node", name: "makeTransport", cases: over(makeHttp(node.makeTransport(), node.disk)) },
    {
      entry: "/platform",
      name: "FileSystem",
      cases: fileCases(platform.disk, platform.Files, newFolder()),
      layer: fileSystemLayer
    },
    {
      entry: "/platform",
      name: "NodeHttpClient",
      cases: over(platform.Http),
      layer: Layer.merge(fileSystemLayer, nodeHttpLayer)
    }
  ]
}
