// echo.js [MESSAGE...]: sends length-prefixed messages to a server on loopback, which sends each one back.
import { NodeSink, NodeStream } from "@effect/platform-node"
import { Console, Effect, Stream } from "effect"
import { Closeable, IOUtils } from "effect-ioutils"
import { once } from "node:events"
import { type AddressInfo, connect, createServer, type Socket } from "node:net"
import { runMain } from "./runMain.js"

const format = { prefix: "u32be", maxLength: 1_000_000 } as const
const toError = (cause: unknown): Error => new Error(String(cause))

const receive = (socket: Socket): Stream.Stream<Uint8Array, Error> =>
  IOUtils.frames(
    NodeStream.fromReadable(() => socket, toError, { closeOnDone: false }),
    format
  )

const send = (socket: Socket, messages: Stream.Stream<Uint8Array, Error>): Effect.Effect<number, Error> =>
  IOUtils.copy(
    IOUtils.encodeFrames(messages, format),
    NodeSink.fromWritable(() => socket, toError)
  )

const program = Effect.gen(function* () {
  const server = createServer({ allowHalfOpen: true }, (socket) => Effect.runFork(send(socket, receive(socket))))
  yield* Closeable.acquire(
    Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
    () => server.close()
  )
  const socket = connect((server.address() as AddressInfo).port, "127.0.0.1")
  const messages = Stream.fromIterable(process.argv.slice(2).map((text) => Buffer.from(text)))
  const print = Stream.runForEach(receive(socket), (message) => Console.log(`echo: ${Buffer.from(message)}`))
  yield* Effect.all([send(socket, messages), print], { concurrency: 2 })
})

runMain(Closeable.scoped(program))
