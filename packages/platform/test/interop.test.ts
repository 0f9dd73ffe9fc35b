import { Command, FileSystem, Socket } from "@effect/platform"
import { NodeContext, NodeSink, NodeSocket, NodeStream } from "@effect/platform-node"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Schema, Stream, TestClock } from "effect"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/platform"
import { once } from "node:events"
import { createReadStream, createWriteStream } from "node:fs"
import { createServer } from "node:net"
import { collect } from "#test/run"
import { tempFolder, textOf } from "#test/system"

const live = (name, body) => it.scopedLive(name, () => Effect.provide(Effect.gen(body), NodeContext.layer))

describe("what Effect has composes with ours", () => {
  live("NodeStream, NodeSink and the FileSystem's own Stream and Sink", function* () {
    const path = yield* tempFolder({ in: "héllo" })
    const fs = yield* FileSystem.FileSystem
    yield* IOUtils.copy(
      NodeStream.fromReadable(() => createReadStream(path("in")), String),
      Files.sink(path("a"))
    )
    yield* IOUtils.copy(
      Files.stream(path("a")),
      NodeSink.fromWritable(() => createWriteStream(path("b")), String)
    )
    yield* IOUtils.copy(Stream.concat(Stream.succeed(new Uint8Array()), fs.stream(path("b"))), fs.sink(path("c")))
    expect(textOf(path("c"))).toBe("héllo")
  })

  live("web streams, both ways", function* () {
    const response = new Response(Stream.toReadableStream(IOUtils.toInputStream("a\nb")))
    expect(yield* IOUtils.readLines(Stream.fromReadableStream(() => response.body, String))).toEqual(["a", "b"])
  })

  live("a Command's output, decoded by Schema", function* () {
    const lines = IOUtils.lineIterator(Command.stream(Command.make("printf", "1\\r\\n2\\n")))
    expect(yield* collect(Stream.mapEffect(lines, Schema.decode(Schema.NumberFromString)))).toEqual([1, 2])
  })

  live("a Socket", function* () {
    const server = createServer((socket) => socket.pipe(socket)).listen(0, "127.0.0.1")
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server, "listening")),
      () => Effect.sync(() => server.close())
    )
    const socket = yield* NodeSocket.makeNet({ host: "127.0.0.1", port: server.address().port })
    const echoed = Stream.pipeThroughChannel(
      Stream.concat(IOUtils.toInputStream("ping\n"), Stream.never),
      Socket.toChannel(socket)
    )
    expect(yield* collect(Stream.take(IOUtils.lineIterator(echoed), 1))).toEqual(["ping"])
  })
})

describe("on a test clock", () => {
  it.effect("throttle lets through its rate and no more", () =>
    Effect.gen(function* () {
      let count = 0
      const paced = IOUtils.throttle(Stream.succeed(new Uint8Array(2500)), 1000)
      const fiber = yield* Effect.fork(Stream.runForEach(paced, ({ length }) => Effect.sync(() => (count += length))))
      for (const [millis, expected] of [
        [99, 0],
        [1, 100],
        [900, 1000],
        [1499, 2400],
        [1, 2500]
      ]) {
        yield* TestClock.adjust(millis)
        expect(count).toBe(expected)
      }
      yield* Fiber.join(fiber)
    })
  )

  it.effect("progress reports at most once an interval, and at the end", () =>
    Effect.gen(function* () {
      const reports = []
      const paced = IOUtils.throttle(Stream.succeed(new Uint8Array(1000)), 1000)
      const watched = IOUtils.progress(paced, (report) => Effect.sync(() => reports.push(report)), {
        total: 1000,
        interval: "400 millis"
      })
      const fiber = yield* Effect.fork(IOUtils.consume(watched))
      yield* Effect.andThen(TestClock.adjust("1 second"), Fiber.join(fiber))
      expect(reports).toEqual(
        [100, 500, 900, 1000].map((bytes) => ({ bytes, total: 1000, bytesPerSecond: 1000, done: bytes === 1000 }))
      )
    })
  )
})
