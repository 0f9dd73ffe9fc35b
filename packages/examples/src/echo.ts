// Usage: echo.js [MESSAGE...]
// Starts a local echo server, sends it each message as a length-prefixed frame, and prints the replies.
import { Console, Effect, Stream } from "effect"
import { Closeable, IOUtils } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { once } from "node:events"
import { type AddressInfo, connect, createServer } from "node:net"
import { runMain } from "./runMain.js"

const format = { prefix: "u32be", maxLength: 1_000_000 } as const

const program = Effect.gen(function* () {
  const server = createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket))
  yield* Closeable.acquire(
    Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
    () => server.close()
  )

  const { reader, writer } = yield* NodeIO.duplex(connect((server.address() as AddressInfo).port, "127.0.0.1"))
  const messages = Stream.fromIterable(process.argv.slice(2).map((text) => Buffer.from(text)))
  const send = Effect.andThen(Stream.runForEach(IOUtils.encodeFrames(messages, format), writer.write), writer.close)
  const print = Stream.runForEach(IOUtils.frames(reader.rest, format), (message) =>
    Console.log(`echo: ${Buffer.from(message)}`)
  )
  yield* Effect.all([send, print], { concurrency: 2 })
})

runMain(Closeable.scoped(program))
