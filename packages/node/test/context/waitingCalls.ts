/**
 * Every kind of call that can wait, set up against a real peer that does nothing until it is told to.
 *
 * A setup gives the `call`, a `release` function that lets it finish, and the `expected` result. `usesClock` says that
 * the call waits on Effect's clock, and `finishesFirst` that an interruption has to wait for the call.
 */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, Closeable, IOUtils } from "effect-ioutils"
import { fromSystemError, makeFiles } from "effect-ioutils/files"
import { NodeIO } from "effect-ioutils/node"
import { execFileSync } from "node:child_process"
import * as fs from "node:fs"
import { connect, createServer, Socket } from "node:net"
import { setTimeout as delay } from "node:timers/promises"
import { system } from "#test/capabilities"
import { clients, using } from "#test/clients"
import { collect, noise, utf8 } from "#test/run"
import { listening, sendResource, serve } from "#test/server"
import { fileAdapters, openDescriptors, tempFolder, textOf } from "#test/system"

const big = noise(200_000)
const hello = utf8("hello\n")

const hasFifos = system("has FIFOs")

const makeGate = () => {
  let release
  const opened = new Promise((resolve) => (release = resolve))
  return { opened, release, wait: Effect.promise(() => opened) }
}

const first = (stream) => collect(Stream.take(stream, 1))

const namedPipe = Effect.map(tempFolder(), (path) => {
  execFileSync("mkfifo", [path("pipe")])
  return path("pipe")
})

const { O_NONBLOCK, O_RDONLY, O_WRONLY } = fs.constants

// The peers of a pipe stay off the thread pool, because the calls that wait for them may hold all of its threads.
const readerOf = (pipe) => new Socket({ fd: fs.openSync(pipe, O_RDONLY | O_NONBLOCK), writable: false })

const writeOnceOpen = async (pipe, bytes) => {
  try {
    const descriptor = fs.openSync(pipe, O_WRONLY | O_NONBLOCK)
    fs.writeSync(descriptor, bytes)
    fs.closeSync(descriptor)
  } catch (error) {
    if (error.code !== "ENXIO") throw error
    await delay(2).then(() => writeOnceOpen(pipe, bytes))
  }
}

/** Counts the bytes of a Node stream, more slowly than they are written. */
const countSlowly = async (readable) => {
  let count = 0
  for await (const chunk of readable) count += await delay(3, chunk.length)
  return count
}

/** The pipe has no reader at first, and then a slow one. The result is the number of bytes that the reader got. */
const toPipe = (write) =>
  function* () {
    const [pipe, { opened, release }] = [yield* namedPipe, makeGate()]
    const received = opened.then(() => countSlowly(readerOf(pipe)))
    const call = Effect.andThen(
      write(pipe),
      Effect.promise(() => received)
    )
    return { call, release, expected: big.length }
  }

const fromPipe = (read, expected) =>
  function* () {
    const pipe = yield* namedPipe
    return { call: read(pipe), release: () => writeOnceOpen(pipe, hello), expected }
  }

const fromLog = (read, initialFiles) =>
  function* () {
    const log = (yield* tempFolder(initialFiles))("app.log")
    return { call: first(read(log)), release: () => fs.appendFileSync(log, hello), expected: ["hello"] }
  }

const lateStream = (gate) => Stream.fromEffect(Effect.as(gate.wait, hello))

const fileCalls = ({ disk, Files, name }) => {
  const following = { from: "start", pollInterval: 5 }
  // Effect's FileSystem opens and reads a named pipe on the thread pool, where nothing can interrupt it.
  const pipeTraits = { finishesFirst: name.startsWith("platform") }
  const pipeWrites = {
    "write to a named pipe": toPipe((pipe) => IOUtils.write(big, Files.sink(pipe))),
    "Stream.run into a named pipe": toPipe((pipe) => Stream.run(Stream.make(big), Files.sink(pipe))),
    "a writer on a named pipe": toPipe((pipe) =>
      Closeable.scoped(Effect.flatMap(Files.writer(pipe, { bufferSize: 1 << 20 }), (writer) => writer.write(big)))
    ),
    "Files.copy to a named pipe": toPipe((pipe) => {
      fs.writeFileSync(`${pipe}.source`, big)
      return Files.copy(`${pipe}.source`, pipe, { atomic: false })
    })
  }
  const pipeReads = {
    "toString of a named pipe": fromPipe((pipe) => IOUtils.toString(Files.stream(pipe)), "hello\n"),
    "the lines of a named pipe": fromPipe((pipe) => collect(Files.lines(pipe)), ["hello"]),
    "a reader on a named pipe": fromPipe(
      (pipe) => Effect.scoped(Effect.flatMap(Files.reader(pipe), (reader) => reader.readString(5))),
      "hello"
    )
  }
  const otherCalls = {
    *"write to a full descriptor"() {
      const [pipe, { opened, release }] = [yield* namedPipe, makeGate()]
      const descriptor = fs.openSync(pipe, "r+")
      const received = opened.then(() => countSlowly(readerOf(pipe)))
      const write = Effect.ensuring(
        IOUtils.write(big, Files.sink(`/dev/fd/${descriptor}`)),
        Effect.sync(() => fs.closeSync(descriptor))
      )
      const call = Effect.andThen(
        write,
        Effect.promise(() => received)
      )
      return { call, release, expected: big.length }
    },
    *"an atomic write whose target is busy"() {
      const path = (yield* tempFolder())("file")
      let isBusy = true
      const busy = Effect.fail(fromSystemError("replace", path, { code: "EBUSY" }))
      const base = Effect.isEffect(disk) ? yield* disk : disk
      const rename = (from, to) => Effect.suspend(() => (isBusy ? busy : base.rename(from, to)))
      const write = IOUtils.write(hello, makeFiles({ ...base, rename }).sink(path, { atomic: true }))
      return { call: Effect.map(write, () => textOf(path)), release: () => (isBusy = false), expected: "hello\n" }
    },
    *"a slow Stream over an existing file"() {
      const [path, gate] = [(yield* tempFolder({ file: "old" }))("file"), makeGate()]
      const copy = IOUtils.copy(Stream.concat(Stream.make(hello), lateStream(gate)), Files.sink(path))
      return { call: Effect.map(copy, () => textOf(path)), release: gate.release, expected: "hello\nhello\n" }
    },
    *spool() {
      const gate = makeGate()
      const call = Effect.scoped(Effect.flatMap(Files.spool(lateStream(gate), { threshold: 1 }), IOUtils.toString()))
      return { call, release: gate.release, expected: "hello\n" }
    }
  }
  const followers = {
    follow: fromLog((log) => Files.follow(log, following), { "app.log": "" }),
    "tail of a missing file": fromLog((log) =>
      Stream.map(Files.tail(log, { ...following, waitForFile: true }), ({ text }) => text)
    )
  }
  if (!hasFifos) delete otherCalls["write to a full descriptor"]
  return [
    ...table(hasFifos ? pipeWrites : {}, name, pipeTraits),
    // Effect 3's FileSystem always reads at a position, so it cannot read a pipe.
    ...table(name === "platform" || !hasFifos ? {} : pipeReads, name, pipeTraits),
    ...table(otherCalls, name),
    ...table(followers, name, { usesClock: true })
  ]
}

const table = (setups, adapter, traits = {}) =>
  Object.entries(setups).map(([name, setup]) => ({ name: adapter ? `${name} (${adapter})` : name, setup, ...traits }))

/** A call on a Stream from elsewhere, whose only chunk is late. */
const onLateStream = (use, expected) =>
  function* () {
    const gate = makeGate()
    return { call: use(lateStream(gate)), release: gate.release, expected }
  }

/** A socket to a server that calls `handle` on its own end. */
const socketTo = Effect.fnUntraced(function* (handle) {
  const port = yield* listening(createServer({ allowHalfOpen: true }, (peer) => handle(peer.on("error", () => {}))))
  return () => connect(port, "127.0.0.1")
})

const streamCalls = {
  readFully: onLateStream(IOUtils.readFully(6), hello),
  contentEquals: onLateStream(IOUtils.contentEquals(Stream.make(hello)), true),
  "gzip and gunzip": onLateStream((late) => IOUtils.toString(NodeIO.gunzip(NodeIO.gzip(late))), "hello\n"),
  "a reader on a Stream": onLateStream(
    (late) => Effect.scoped(Effect.flatMap(ByteReader.fromStream(late), (reader) => reader.readUint8)),
    hello[0]
  ),
  *"copy into a slow Sink"() {
    const { release, wait } = makeGate()
    const sink = Sink.forEach(() => wait)
    return { call: IOUtils.copy(Stream.make(big), sink), release, expected: big.length }
  },
  *"tee into a slow Sink"() {
    const { release, wait } = makeGate()
    const sink = Sink.forEach(() => wait)
    return { call: IOUtils.consume(IOUtils.tee(Stream.make(big), sink)), release, expected: big.length }
  },
  *"a write to a full pipe"() {
    const { release, wait } = makeGate()
    // The writer is opened outside the place where it is used. Its scope is never closed, since it holds only memory.
    const { stream, writer } = yield* Effect.provideService(ByteWriter.pipe(), Scope.Scope, yield* Scope.make())
    yield* Effect.forkScoped(Effect.andThen(wait, Effect.ignore(IOUtils.consume(stream))))
    return { call: Effect.as(Effect.andThen(writer.write(big), writer.close), "closed"), release, expected: "closed" }
  },
  *"a read from a socket"() {
    const { opened, release } = makeGate()
    const open = yield* socketTo((peer) => opened.then(() => peer.end(hello)))
    const call = Closeable.scoped(
      Effect.flatMap(
        Effect.suspend(() => NodeIO.duplex(open())),
        ({ reader }) => IOUtils.toString(reader.rest)
      )
    )
    return { call, release, expected: "hello\n" }
  }
}

/** This wait is in a finalizer, and lasts two seconds at most. */
const closingCalls = {
  *"the close of a socket whose peer is slow"() {
    const [{ opened, release }, received] = [makeGate(), makeGate()]
    const open = yield* socketTo((peer) => opened.then(() => countSlowly(peer)).then(received.release, () => {}))
    let socket
    const exchange = Effect.flatMap(
      Effect.suspend(() => NodeIO.duplex((socket = open()))),
      ({ writer }) => writer.write(big)
    )
    const call = Effect.map(Effect.andThen(Closeable.scoped(exchange), received.wait), (count) => [
      count,
      socket.destroyed
    ])
    return { call, release, expected: [big.length, true] }
  }
}

const throttled = {
  *throttle() {
    const call = IOUtils.consume(IOUtils.throttle(Stream.make(noise(1200)), 1000))
    return { call, release: () => {}, expected: 1200 }
  }
}

const httpCalls = (client) => {
  const { Http } = client
  /** `respond` gets a promise of the release. */
  const request = (respond, use, expected) =>
    function* () {
      const [{ opened, release }, path] = [makeGate(), yield* tempFolder()]
      const { url } = yield* serve((...args) => respond(opened, ...args))
      return { call: using(client, use(url, path("file"))), release, expected }
    }
  const lateHeaders = (opened, request, response) => opened.then(() => sendResource(request, response, hello))
  const lateBody = (opened, _, response) => {
    response.writeHead(200, { etag: '"v1"', "content-length": 6 }).write("hel")
    opened.then(() => response.end("lo\n"))
  }
  const busyAtFirst = (opened, request, response, index) =>
    index === 0 ? response.writeHead(503).end() : lateHeaders(opened, request, response)
  const calls = {
    "Http.toString with late headers": request(lateHeaders, (url) => Http.toString(url), "hello\n"),
    "Http.toByteArray with a late body": request(lateBody, (url) => Http.toByteArray(url), hello),
    "Http.lines with a late body": request(lateBody, (url) => collect(Http.lines(url)), ["hello"]),
    "Http.download with a late body": request(lateBody, (url, path) => Http.download(url, path, { resume: true }), 6),
    "Http.open with late headers": request(
      lateHeaders,
      (url) => Effect.scoped(Effect.flatMap(Http.open(url), (file) => file.readFully(0, 6))),
      hello
    )
  }
  const retries = { "a retried request": request(busyAtFirst, (url) => Http.toString(url), "hello\n") }
  return [...table(calls, client.name), ...table(retries, client.name, { usesClock: true })]
}

export const waitingCalls = [
  ...fileAdapters.flatMap(fileCalls),
  ...table(streamCalls),
  ...table(closingCalls, undefined, { finishesFirst: true }),
  ...table(throttled, undefined, { usesClock: true }),
  ...clients.flatMap(httpCalls)
]

/** Calls whose peer stays silent until their own `idleTimeout` fires. */
export const callsThatTimeOut = clients.flatMap((client) => {
  const silent = (respond) =>
    function* () {
      const { unfinished, url } = yield* serve(respond)
      const call = using(client, client.Http.toString(url, { idleTimeout: 100, retry: Schedule.recurs(0) }))
      return { call, isReleased: () => unfinished.size === 0 }
    }
  const setups = { "no headers": silent(() => {}), "half a body": silent((_, response) => response.write("hel")) }
  return table(setups, client.name)
})

/** Calls that end early, while a helper fiber is still reading a source that has no end or is far from it. */
export const callsThatExitEarly = [
  ...fileAdapters.flatMap(({ Files, name }) => {
    const onFile = (use) =>
      function* () {
        const path = (yield* tempFolder({ file: "line\n".repeat(100_000) }))("file")
        return { call: use(path), isReleased: () => openDescriptors(path).length === 0 }
      }
    const setups = {
      "the first line of a file": onFile((path) => first(Files.lines(path))),
      "the first line of a followed file": onFile((path) => first(Files.follow(path, { from: "start" }))),
      "a reader of a file": onFile((path) =>
        Effect.scoped(Effect.flatMap(Files.reader(path), (reader) => reader.readUint8))
      )
    }
    return table(setups, name)
  }),
  ...clients.flatMap((client) => {
    const onEndlessBody = (use) =>
      function* () {
        const { unfinished, url } = yield* serve((_, response) => response.write(hello))
        return { call: using(client, use(client.Http, url)), isReleased: () => unfinished.size === 0 }
      }
    const setups = {
      "the first line of a reply": onEndlessBody((Http, url) => first(Http.lines(url))),
      "the first bytes of a reply": onEndlessBody((Http, url) => IOUtils.readFully(Http.stream(url), 2))
    }
    return table(setups, client.name)
  }),
  ...table({
    *"a reader of a Stream that never ends"() {
      let isReleased = false
      const endless = Stream.ensuring(
        Stream.concat(Stream.make(hello), Stream.never),
        Effect.sync(() => (isReleased = true))
      )
      const read = (reader) => Effect.andThen(reader.readUint8, Effect.forkScoped(Effect.interruptible(reader.read(9))))
      return { call: Effect.scoped(Effect.flatMap(ByteReader.fromStream(endless), read)), isReleased: () => isReleased }
    },
    *"the first chunk of a tee"() {
      let isReleased = false
      const sink = Sink.ensuring(
        Sink.drain,
        Effect.sync(() => (isReleased = true))
      )
      const call = first(IOUtils.tee(Stream.concat(Stream.make(hello), Stream.never), sink))
      return { call, isReleased: () => isReleased }
    }
  })
]
