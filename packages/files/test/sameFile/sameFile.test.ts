import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils, Text, TextReader } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { NodeIO } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { eventually, fork, isSame, test, utf8 } from "#test/run"
import { fileAdapters, tempFolder } from "#test/system"

const append = { append: true }
const atomic = { atomic: true }
const small = "one\n"
const large = `${"a line of text ".repeat(200)}\n`.repeat(500)
const heading = Stream.succeed(utf8("heading\n"))
const same = (chunk) => chunk
const refused = { reason: "SameFile", message: expect.stringContaining("atomic: true") }

const backends = [
  ...fileAdapters.map(({ Files, name }) => ({
    name,
    make: (content) => Effect.map(tempFolder({ f: content }), (path) => ({ Files, f: path("f") }))
  })),
  {
    name: "the memory disk",
    // The size limit turns a loop into a failure.
    make: (content) =>
      Effect.succeed({ Files: makeFiles(MemoryDisk.make({ "/f": content }, { maxFileSize: 9_000_000 })), f: "/f" })
  }
]

const linesFrom = (reader) =>
  Stream.takeWhile(Stream.forever(Stream.fromEffect(reader.readLine())), Option.isSome).pipe(
    Stream.map(({ value }) => utf8(`${value}\n`))
  )

/** Ways for the content of `f` to reach a Sink. */
const routes = {
  "an operator": (Files, f) => Stream.map(Files.stream(f), same),
  "a child fiber": (Files, f) => Stream.buffer(Files.stream(f), { capacity: 2 }),
  "a fiber for each pull": (Files, f) => Stream.timeout(Files.stream(f), "1 minute"),
  gzip: (Files, f) => NodeIO.gzip(Files.stream(f), { level: 0 }),
  "a range of lines": (Files, f) => Stream.map(Files.lines(f, { start: 0 }), utf8),
  "reversed lines": (Files, f) => Stream.map(Files.linesReversed(f), utf8),
  "a reader": (Files, f) => Stream.flatMap(Stream.fromEffect(Files.reader(f)), (reader) => reader.rest),
  "a reader's lines": (Files, f) => Stream.flatMap(Stream.fromEffect(Files.reader(f)), linesFrom),
  "a reader of a child fiber": (Files, f) =>
    Stream.flatMap(
      Stream.fromEffect(ByteReader.fromStream(Stream.buffer(Files.stream(f), { capacity: 2 }))),
      (reader) => reader.rest
    ),
  "random access": (Files, f) => Stream.flatMap(Stream.fromEffect(Files.open(f)), (file) => file.stream())
}

test("a write leaves the file intact for as long as its input is still opening that file", function* () {
  const isIntactAfter = Effect.fnUntraced(function* (through) {
    const disk = MemoryDisk.make({ "/f": large })
    const open = (...args) => Effect.andThen(Effect.sleep(150), disk.open(...args))
    const input = Stream.concat(heading, through(makeFiles({ ...disk, open }), "/f"))
    const { reason } = yield* Effect.flip(Effect.scoped(IOUtils.copy(input, makeFiles(disk).sink("/f"))))
    return reason === "SameFile" && isSame(disk.files()["/f"], utf8(large))
  })
  const results = yield* Effect.forEach(Object.values(routes), isIntactAfter, { concurrency: "unbounded" })
  expect(Object.keys(routes).filter((_, i) => !results[i])).toEqual([])
})

describe.each(backends)("on $name", ({ make }) => {
  const holds = (Files, f, content) =>
    Effect.map(IOUtils.toByteArray(Files.stream(f)), (bytes) => isSame(bytes, utf8(content)))
  // So does this, on a real disk.
  const capped = (stream) => Stream.take(stream, 400)

  const drivers = {
    copy: (stream, sink) => IOUtils.copy(capped(stream), sink),
    "Stream.run": (stream, sink) => Stream.run(capped(stream), sink),
    "a wrapped Sink": (stream, sink) => IOUtils.copy(capped(stream), Sink.map(sink, String))
  }

  for (const [route, through] of Object.entries(routes)) {
    test(`a file that reaches its own Sink through ${route} is SameFile, and intact`, function* () {
      const { f, Files } = yield* make(large)
      for (const [driver, run] of Object.entries(drivers)) {
        for (const options of [{}, append]) {
          for (const input of [through(Files, f), Stream.concat(heading, through(Files, f))]) {
            const error = yield* Effect.flip(Effect.scoped(run(input, Files.sink(f, options))))
            const what = `${driver} ${JSON.stringify(options)}`
            expect([error, yield* holds(Files, f, large)], what).toMatchObject([refused, true])
          }
        }
      }
    })
  }

  test("a plain copy onto its source is SameFile, whatever its size", function* () {
    for (const content of ["", small, large]) {
      const { f, Files } = yield* make(content)
      const calls = [{}, append].map((options) => IOUtils.copy(Files.stream(f), Files.sink(f, options)))
      for (const call of [...calls, Files.copy(f, f, { atomic: false })])
        expect([yield* Effect.flip(call), yield* holds(Files, f, content)]).toMatchObject([refused, true])
    }
  })

  test("a reader that has given its last byte does not go on to read what it feeds", function* () {
    const { f, Files } = yield* make(small)
    const feeding = [
      (reader) => IOUtils.copy(capped(reader.rest), Files.sink(f, append)),
      (reader) => Stream.run(capped(linesFrom(reader)), Files.sink(f, append))
    ]
    for (const feed of feeding)
      expect(yield* Effect.flip(Effect.scoped(Effect.flatMap(Files.reader(f), feed)))).toMatchObject(refused)
    expect(yield* holds(Files, f, small)).toBe(true)
  })

  test("when the input opens the file after it was emptied, the message says that the content is gone", function* () {
    const gone = { reason: "SameFile", message: expect.stringMatching(/content is gone.*atomic: true/) }
    const { f, Files } = yield* make(small)
    const long = Stream.succeed(utf8(large))
    expect(yield* Effect.flip(IOUtils.copy(Stream.concat(long, Files.stream(f)), Files.sink(f)))).toMatchObject(gone)
    const throughWriter = Effect.gen(function* () {
      const writer = yield* Files.writer(f)
      yield* writer.writeLine("heading")
      yield* (yield* Files.reader(f)).copyTo(writer)
    })
    expect(yield* Effect.flip(Effect.scoped(throughWriter))).toMatchObject(gone)
  })

  test("an input that swallows the refusal does not turn it into success", function* () {
    const { f, Files } = yield* make(small)
    const content = Stream.fromEffect(Effect.orElseSucceed(IOUtils.toByteArray(Files.stream(f)), () => utf8("none")))
    for (const run of Object.values(drivers)) {
      const error = yield* Effect.flip(run(Stream.concat(heading, content), Files.sink(f)))
      expect([error, yield* holds(Files, f, small)]).toMatchObject([refused, true])
    }
  })

  test("a new file cannot be its own input either", function* () {
    const { f, Files } = yield* make("")
    const loop = IOUtils.copy(capped(Stream.concat(heading, Files.stream(`${f}2`))), Files.sink(`${f}2`))
    expect(yield* Effect.flip(loop)).toMatchObject(refused)
  })

  test("a live input reaches the file without waiting for more, and so does one that fails", function* () {
    const { f, Files } = yield* make(small)
    const fiber = yield* fork(Stream.run(Stream.concat(heading, Stream.never), Files.sink(f)))
    const file = yield* Files.open(f)
    while ((yield* file.size) !== 8) yield* Effect.sleep(5)
    yield* Fiber.interrupt(fiber)
    yield* Effect.flip(IOUtils.copy(Stream.concat(heading, Stream.fail("no")), Files.sink(f, append)))
    expect(yield* holds(Files, f, "heading\nheading\n")).toBe(true)
  })

  test("emptying harms a reader in any fiber; appending only one that the writing fiber holds", function* () {
    const { f, Files } = yield* make("one\ntwo\n")
    const reader = yield* Files.reader(f)
    yield* reader.readLine()
    const elsewhere = (effect) => Effect.flatMap(fork(effect), Fiber.join)
    expect(yield* Effect.flip(elsewhere(IOUtils.write("x", Files.sink(f))))).toMatchObject(refused)
    expect(yield* Effect.flip(IOUtils.write("x", Files.sink(f, append)))).toMatchObject(refused)
    expect(yield* Effect.flip(Files.writer(f, append))).toMatchObject(refused)
    expect(yield* Effect.flip(Stream.run(heading, Files.sink(f, append)))).toMatchObject(refused)
    yield* elsewhere(Stream.run(Stream.empty, Files.sink(f, append)))
    yield* elsewhere(IOUtils.write("three\n", Files.sink(f, append)))
    expect(yield* IOUtils.readLines(reader.rest)).toEqual(["two", "three"])
  })

  test("a writer that was opened first is refused when it would append to what its fiber reads", function* () {
    const { f, Files } = yield* make(large)
    const loop = Effect.flatMap(Files.writer(f, append), (writer) =>
      Stream.runForEach(capped(Files.stream(f)), writer.write)
    )
    expect([yield* Effect.flip(Effect.scoped(loop)), yield* holds(Files, f, large)]).toMatchObject([refused, true])
  })

  test("an atomic write may take any part of its own file", function* () {
    const parts = [
      [(Files, f) => Files.stream(f, { offset: 3 }), "def"],
      [(Files, f) => Files.stream(f, { offset: 0 }), "abcdef"],
      [(Files, f) => Files.stream(f, { length: 2 }), "ab"],
      [(Files, f) => IOUtils.skipFully(Files.stream(f), 1), "bcdef"],
      [(Files, f) => Stream.concat(heading, Files.stream(f)), "heading\nabcdef"]
    ]
    for (const [part, expected] of parts) {
      const { f, Files } = yield* make("abcdef")
      yield* IOUtils.copy(part(Files, f), Files.sink(f, atomic))
      expect(yield* IOUtils.toString(Files.stream(f))).toBe(expected)
      yield* IOUtils.copy(Files.stream(f), Files.sink(f, atomic), { length: 1 })
      expect(yield* IOUtils.toString(Files.stream(f))).toBe(expected[0])
    }
  })

  test("a reader at the end blocks no write, and reads nothing of a new content", function* () {
    const toTheEnd = [
      (Files, f) => Effect.tap(Files.reader(f), (reader) => IOUtils.consume(reader.rest)),
      (Files, f) => Effect.tap(Files.reader(f), (reader) => reader.readFully(4)),
      (Files, f) => Effect.tap(Files.reader(f), (reader) => reader.skipFully(4)),
      (Files, f) => Effect.tap(Files.reader(f, { length: 2 }), (reader) => reader.readFully(2)),
      (Files, f) => Effect.tap(TextReader.fromStream(IOUtils.decode(Files.stream(f))), (reader) => reader.readLine())
    ]
    for (const read of toTheEnd) {
      const { f, Files } = yield* make(small)
      const reader = yield* read(Files, f)
      yield* IOUtils.write("something longer", Files.sink(f))
      yield* Text.writeLines([""], Text.encodingSink(Files.sink(f, append)))
      expect([yield* reader.exhausted, yield* holds(Files, f, "something longer\n")]).toEqual([true, true])
    }
  })

  test("a journal that was replayed to its last byte takes one record after another", function* () {
    const { f, Files } = yield* make(small)
    yield* (yield* Files.reader(f)).readLine()
    const writer = yield* Files.writer(f, append)
    for (const record of ["two", "three"]) yield* Effect.andThen(writer.writeLine(record), writer.sync)
    expect(yield* holds(Files, f, "one\ntwo\nthree\n")).toBe(true)
  })

  test("an input that reads the file through an open handle is refused too", function* () {
    const { f, Files } = yield* make(small)
    const file = yield* Files.open(f)
    const input = Stream.concat(heading, Stream.fromEffect(file.read(0, 4)))
    expect([yield* Effect.flip(IOUtils.copy(input, Files.sink(f))), yield* holds(Files, f, small)]).toMatchObject([
      refused,
      true
    ])
    expect(yield* Effect.flip(Files.open("/dev/stdout", { write: true }))).toMatchObject({ reason: "NotSeekable" })
  })

  test("a writer that has emptied the file does not let its fiber chase what it writes", function* () {
    const { f, Files } = yield* make(small)
    const loop = Effect.gen(function* () {
      const writer = yield* Files.writer(f, { bufferSize: 1 })
      yield* writer.writeLine("heading")
      yield* Stream.runForEach(capped(Files.stream(f)), writer.write)
    })
    expect((yield* Effect.flip(Effect.scoped(loop))).message).toMatch(/content is gone.*atomic: true/)
  })

  test("a follower, an idle handle and a reader that was read whole block no write", function* () {
    const { f, Files } = yield* make(small)
    const seen = []
    const follow = Files.follow(f, { from: "start", pollInterval: 1 })
    yield* fork(Stream.runForEach(follow, (line) => Effect.sync(() => seen.push(line))))
    yield* Files.open(f)
    yield* eventually(() => seen.length === 1)
    yield* IOUtils.copy(Stream.fromEffect(IOUtils.toByteArray(Files.stream(f))), Files.sink(f, append))
    yield* IOUtils.write("new\n", Files.sink(f))
    yield* eventually(() => seen.at(-1) === "new")
  })

  test("the message says who is harmed, and what has happened to the file", function* () {
    const { f, Files } = yield* make("one\ntwo\n")
    const problemOf = (write) =>
      Effect.map(
        Effect.flip(Effect.scoped(write)),
        ({ message }) => /^Cannot write .*?: (.*) To rewrite/.exec(message)[1]
      )
    const whileReading = (options) => Effect.andThen(Files.reader(f), IOUtils.write("x", Files.sink(f, options)))
    const late = (options) =>
      IOUtils.copy(Stream.concat(Stream.succeed(utf8(large)), Files.stream(f)), Files.sink(f, options))
    expect(yield* problemOf(whileReading({}))).toBe(
      "it is still being read. Finish its reader, or end that reader's scope."
    )
    expect(yield* problemOf(whileReading(append))).toMatch(/^this fiber is still reading it.*scope\.$/)
    expect(yield* problemOf(late(append))).toBe(
      "it is also the input of this write. What had already been appended is still in it."
    )
    yield* IOUtils.write("", Files.sink(f))
    expect(yield* problemOf(late({}))).toBe("it is also the input of this write.")
    yield* IOUtils.write(large, Files.sink(`${f}2`))
    expect(yield* holds(Files, `${f}2`, large)).toBe(true)
  })

  test("a reader counts after another has closed, in the fiber that took it over, and behind any wrapper", function* () {
    const { f, Files } = yield* make("one\ntwo\n")
    const reader = yield* Effect.flatMap(fork(Files.reader(f, { bufferSize: 4 })), Fiber.join)
    yield* Effect.scoped(Files.reader(f))
    yield* reader.readLine()
    for (const sink of [Files.sink(f), Files.sink(f, append), Sink.map(Files.sink(f, append), String)])
      expect(yield* Effect.flip(IOUtils.copy(heading, sink))).toMatchObject(refused)
  })

  test("a reader is short of the end while one behind it has a backlog, or if it reads backwards", function* () {
    const readers = [
      (Files, f) =>
        Effect.flatMap(Files.reader(f), (inner) =>
          Effect.tap(ByteReader.fromStream(inner.rest), (outer) => outer.readLine())
        ),
      (Files, f) =>
        Effect.tap(ByteReader.fromStream(Stream.map(Files.linesReversed(f), utf8)), (reader) => reader.readFully(6))
    ]
    for (const read of readers) {
      const { f, Files } = yield* make("one\ntwo\n")
      yield* read(Files, f)
      expect(yield* Effect.flip(IOUtils.write("x", Files.sink(f)))).toMatchObject(refused)
    }
  })

  test("the end of a file is where its writer has moved it", function* () {
    for (const [options, count, isRefused] of [
      [append, 4, true],
      [append, 6, false],
      [{}, 1, true],
      [{}, 2, false]
    ]) {
      const { f, Files } = yield* make(small)
      const writer = yield* Files.writer(f, options)
      const record = Effect.andThen(writer.writeString("ab"), writer.flush)
      yield* record
      yield* (yield* Files.reader(f, { bufferSize: 1 })).readFully(count)
      expect(yield* Effect.match(record, { onFailure: ({ reason }) => reason, onSuccess: () => "written" })).toBe(
        isRefused ? "SameFile" : "written"
      )
    }
  })

  test("an input may have read the file to its end, with a reader that is still open", function* () {
    const { f, Files } = yield* make(small)
    const whole = Effect.flatMap(Files.reader(f), (reader) => IOUtils.toByteArray(reader.rest))
    yield* IOUtils.copy(Stream.fromEffect(whole), Files.sink(f, append))
    expect(yield* holds(Files, f, small + small)).toBe(true)
  })

  test("what a writer has flushed can be read back while it stays open", function* () {
    const { f, Files } = yield* make(small)
    const writer = yield* Files.writer(f)
    for (const expected of ["a", "aa"]) {
      yield* Effect.andThen(writer.writeString("a"), writer.flush)
      expect(yield* IOUtils.toString(Files.stream(f))).toBe(expected)
    }
  })
})

test("the old content is kept for as long as the input takes to open the file", function* () {
  const disk = MemoryDisk.make({ "/f": small })
  const Files = makeFiles({
    ...disk,
    open: (path, access) => Effect.delay(disk.open(path, access), access === "r" ? 200 : 0)
  })
  const error = yield* Effect.flip(IOUtils.copy(Stream.concat(heading, Files.stream("/f")), Files.sink("/f")))
  expect([error, disk.files()["/f"]]).toMatchObject([refused, utf8(small)])
})
