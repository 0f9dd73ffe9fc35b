import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import { Closeable, IOUtils } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { connect, createServer } from "node:net"
import { Duplex, PassThrough } from "node:stream"
import * as tls from "node:tls"
import { expect, vi } from "vitest"
import { eventually, fork, isSame, noise, test } from "#test/run"
import { listening } from "#test/server"

const connected = (handle) =>
  Effect.flatMap(
    listening(createServer({ allowHalfOpen: true }, (socket) => handle(socket.on("error", () => {})))),
    (port) => {
      const socket = connect(port, "127.0.0.1")
      return Effect.map(NodeIO.duplex(socket), (ends) => ({ ...ends, socket }))
    }
  )

test("a socket that is still connecting echoes more than any buffer holds, and close ends only the sending side", function* () {
  const data = noise(12_000_000)
  const { reader, writer } = yield* connected((socket) => socket.pipe(socket))
  const [, echoed] = yield* Effect.all(
    [Effect.andThen(writer.write(data), writer.close), IOUtils.toByteArray(reader.rest)],
    { concurrency: 2 }
  )
  expect(isSame(echoed, data)).toBe(true)
})

test("an answer can follow the other side's end, and the scope sends it and destroys the socket", function* () {
  let answer = ""
  const port = yield* listening(
    createServer({ allowHalfOpen: true }, (peer) => peer.end("ping").on("data", (bytes) => (answer += bytes)))
  )
  const socket = connect(port, "127.0.0.1")
  yield* Closeable.scoped(
    Effect.flatMap(NodeIO.duplex(socket), ({ reader, writer }) =>
      Effect.flatMap(IOUtils.toString(reader.rest), (text) => writer.writeString(`${text}!`))
    )
  )
  yield* eventually(() => answer === "ping!")
  expect(socket.destroyed).toBe(true)
})

test("both sides have back-pressure", function* () {
  const { reader, socket, writer } = yield* connected((peer) => peer.write(new Uint8Array(64_000_000)))
  yield* reader.readUint8
  expect(yield* Effect.timeoutOption(writer.write(new Uint8Array(64_000_000)), 200)).toEqual(Option.none())
  expect([socket.bytesRead, socket.writableLength].every((count) => count < 8_000_000)).toBe(true)
  yield* Effect.ignore(writer.close)
})

test("a scope that ends well delivers all, though the other side has sent what nobody reads", function* () {
  let count = 0
  const late = (peer) =>
    setTimeout(
      () =>
        peer
          .on("data", ({ length }) => (count += length))
          .on("end", () => peer.end())
          .write("hello"),
      50
    )
  const port = yield* listening(createServer({ allowHalfOpen: true }, late))
  yield* Closeable.scoped(
    Effect.flatMap(NodeIO.duplex(connect(port, "127.0.0.1")), ({ writer }) => writer.write(new Uint8Array(1_000_000)))
  )
  expect(count).toBe(1_000_000)
})

test("a scope that fails, or has nothing to send, does not wait for the other side", function* () {
  const deaf = () => NodeIO.duplex(new Duplex({ read() {}, write() {}, final() {} }))
  const failing = Effect.flatMap(deaf(), ({ writer }) => Effect.andThen(writer.writeLine("x"), Effect.fail("no")))
  expect(yield* Effect.flip(Closeable.scoped(Effect.andThen(Closeable.scoped(deaf()), failing)))).toBe("no")
})

test("a reset is a typed error, with or without data before it", function* () {
  for (const before of ["", "some"]) {
    const { reader, writer } = yield* connected((peer) =>
      peer.once("data", () => peer.write(before, () => peer.resetAndDestroy()))
    )
    yield* Effect.andThen(writer.writeLine("go"), writer.flush)
    expect(yield* Effect.flip(IOUtils.consume(reader.rest)), before).toMatchObject({ reason: "Closed" })
  }
})

test("a refused connection is ConnectionFailed, and any Duplex will do", function* () {
  const port = yield* Effect.scoped(listening(createServer()))
  expect(yield* Effect.flip((yield* NodeIO.duplex(connect(port, "127.0.0.1"))).reader.readUint8)).toMatchObject({
    reason: "ConnectionFailed"
  })
  const { reader, writer } = yield* NodeIO.duplex(new PassThrough())
  yield* Effect.andThen(writer.writeLine("a"), writer.close)
  expect([yield* reader.readLine(), yield* reader.exhausted]).toEqual([Option.some("a"), true])
  expect((yield* Effect.flip(NodeIO.duplex("a"))).reason).toBe("BadArgument")
})

test("a small write reaches a slow peer that then sends something", function* () {
  let count = 0
  const slow = (peer) =>
    setTimeout(() => {
      peer.write("hi")
      setTimeout(() => peer.on("data", ({ length }) => (count += length)).on("end", () => peer.end()), 50)
    }, 2500)
  const port = yield* listening(createServer({ allowHalfOpen: true }, slow))
  yield* Closeable.scoped(
    Effect.flatMap(NodeIO.duplex(connect(port, "127.0.0.1")), ({ writer }) => writer.write(new Uint8Array(60_000)))
  )
  expect(count).toBe(60_000)
})

test("a socket that was handed on to TLS closes cleanly", function* () {
  // A pre-shared key needs no certificate.
  const shared = { ciphers: "PSK-AES128-GCM-SHA256", maxVersion: "TLSv1.2", checkServerIdentity: () => undefined }
  const psk = Buffer.alloc(16, 1)
  const secure = tls.createServer({ ...shared, pskCallback: () => psk }, (peer) => peer.pipe(peer))
  const upgrade = (peer) => peer.once("data", () => peer.write("go\n", () => secure.emit("connection", peer)))
  const socket = connect(yield* listening(createServer(upgrade)), "127.0.0.1")
  const exchange = Effect.fnUntraced(function* (stream, line) {
    const { reader, writer } = yield* NodeIO.duplex(stream)
    yield* Effect.andThen(writer.writeLine(line), writer.flush)
    return Option.getOrThrow(yield* reader.readLine())
  })
  const startTls = () => tls.connect({ ...shared, socket, pskCallback: () => ({ psk, identity: "test" }) })
  const both = Effect.zip(
    exchange(socket, "STARTTLS"),
    Effect.suspend(() => exchange(startTls(), "secret"))
  )
  expect([yield* Closeable.scoped(both), socket.destroyed]).toEqual([["go", "secret"], true])
})

test("a socket that is destroyed with our bytes on their way still fails the scope", function* () {
  const destroyed = Effect.gen(function* () {
    const { socket, writer } = yield* connected(() => {})
    yield* Effect.andThen(writer.writeLine("a"), writer.flush)
    socket.destroy()
  })
  expect((yield* Effect.flip(Closeable.scoped(destroyed))).reason).toBe("Closed")
})

test("a reset while the scope waits for the other side fails it, unless an answer came first", function* () {
  const outcome = Effect.fnUntraced(function* (answer) {
    const reset = (peer) =>
      peer.once("data", () => peer.write(answer, () => setTimeout(() => peer.resetAndDestroy(), 50)))
    const port = yield* listening(createServer({ allowHalfOpen: true }, reset))
    const send = Effect.flatMap(NodeIO.duplex(connect(port, "127.0.0.1")), ({ writer }) => writer.writeLine("a"))
    return yield* Effect.match(Closeable.scoped(send), { onSuccess: () => "sent", onFailure: ({ reason }) => reason })
  })
  expect([yield* outcome(""), yield* outcome("ok")]).toEqual(["Closed", "sent"])
})

/** Writes to a peer that sends `answer` and never ends, and returns the fiber once its scope is waiting. */
const writeToSilentPeer = Effect.fnUntraced(function* (answer) {
  let hasEnded = false
  const peer = (socket) => socket.once("data", () => socket.write(answer)).on("end", () => (hasEnded = true))
  const socket = connect(yield* listening(createServer({ allowHalfOpen: true }, peer)), "127.0.0.1")
  const fiber = yield* fork(
    Closeable.scoped(Effect.flatMap(NodeIO.duplex(socket), ({ writer }) => writer.writeLine("a")))
  )
  yield* eventually(() => hasEnded && socket.bytesRead === answer.length)
  return { fiber, socket }
})

test("a peer that neither ends nor answers within 30 seconds fails the scope", function* () {
  const real = setTimeout
  const timers = vi.spyOn(globalThis, "setTimeout").mockImplementation((run, ms) => real(run, ms === 30_000 ? 300 : ms))
  yield* Effect.addFinalizer(() => Effect.sync(() => timers.mockRestore()))
  expect((yield* Effect.flip(Fiber.join((yield* writeToSilentPeer("")).fiber))).reason).toBe("TimedOut")
  expect(Exit.isSuccess(yield* Fiber.await((yield* writeToSilentPeer("ok")).fiber))).toBe(true)
})

test("the wait for the peer's end can be interrupted, which closes the socket", function* () {
  const { fiber, socket } = yield* writeToSilentPeer("")
  yield* Fiber.interrupt(fiber)
  const exit = yield* Fiber.await(fiber)
  expect([Exit.isFailure(exit), JSON.stringify(exit).includes("TimedOut"), socket.destroyed]).toEqual([
    true,
    false,
    true
  ])
})

test("a write to a peer that has closed the connection fails the scope", function* () {
  const session = Effect.gen(function* () {
    const { reader, writer } = yield* connected((peer) => peer.destroy())
    expect(yield* reader.exhausted).toBe(true)
    yield* writer.writeLine("lost")
  })
  expect((yield* Effect.flip(Closeable.scoped(session))).reason).toBe("Closed")
})

test("destroying the socket after the answer ends the scope without an error", function* () {
  const session = Effect.gen(function* () {
    const { reader, socket, writer } = yield* connected((peer) => peer.on("data", () => peer.write("ok\n")))
    yield* Effect.andThen(writer.writeLine("question"), writer.flush)
    return yield* Effect.tap(reader.readLine(), () => Effect.sync(() => socket.destroy()))
  })
  expect((yield* Closeable.scoped(session)).value).toBe("ok")
})
