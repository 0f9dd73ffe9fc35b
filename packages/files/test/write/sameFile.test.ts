/** Reading and writing one file at the same time. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { NodeIO } from "effect-ioutils/node"
import { MemoryDisk } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { eventually, fork, test, utf8 } from "#test/run"
import { fileAdapters, tempFolder } from "#test/system"

const append = { append: true }
const inPlace = { atomic: false }
const large = `${"a line of text ".repeat(200)}\n`.repeat(150)
const heading = Stream.concat(Stream.succeed(utf8("heading\n")), Stream.drain(Stream.fromEffect(Effect.sleep(5))))

const backends = [
  ...fileAdapters.map(({ disk, Files, name }) => ({
    name,
    make: (content) =>
      Effect.zipWith(tempFolder({ f: content }), Effect.isEffect(disk) ? disk : Effect.succeed(disk), (path, real) => ({
        Files,
        f: path("f"),
        link: real.link(path("f"), path("link"))
      }))
  })),
  {
    name: "the memory disk",
    make: (content) =>
      Effect.sync(() => {
        // The size limit turns an endless append into a failure.
        const disk = MemoryDisk.make({ "/f": content }, { maxFileSize: 9_000_000 })
        return { Files: makeFiles(disk), f: "/f", link: disk.link("/f", "/link") }
      })
  }
]

const linesFrom = (reader) =>
  Stream.takeWhile(Stream.forever(Stream.fromEffect(reader.readLine())), Option.isSome).pipe(
    Stream.map(({ value }) => utf8(`${value}\n`))
  )
const withEnding = (line) => utf8(`${line}\n`)

/** Ways for the content of `f` to reach a Sink. */
const routes = {
  "no operator": (Files, f) => Files.stream(f),
  "a child fiber": (Files, f) => Stream.buffer(Files.stream(f), { capacity: 2 }),
  gzip: (Files, f) => NodeIO.gunzip(NodeIO.gzip(Files.stream(f), { level: 0 })),
  "a range of lines": (Files, f) => Stream.map(Files.lines(f, { start: 0 }), withEnding),
  "reversed lines": (Files, f) => Stream.map(Files.linesReversed(f), withEnding),
  "a reader's lines": (Files, f) => Stream.flatMap(Stream.fromEffect(Files.reader(f)), linesFrom),
  "random access": (Files, f) => Stream.flatMap(Stream.fromEffect(Files.open(f)), (file) => file.stream())
}

describe.each(backends)("on $name", ({ make }) => {
  const holds = (Files, f, content) => Effect.map(IOUtils.toString(Files.stream(f)), (text) => text === content)
  const drivers = [IOUtils.copy, Stream.run, (stream, sink) => IOUtils.copy(stream, Sink.map(sink, String))]

  for (const [route, through] of Object.entries(routes)) {
    test(`a file can be rewritten from itself, or appended to itself, through ${route}`, function* () {
      for (const run of drivers) {
        for (const isLinked of [false, true]) {
          const { f, Files, link } = yield* make(large)
          if (isLinked) yield* link
          yield* Effect.scoped(run(Stream.concat(heading, through(Files, f)), Files.sink(f)))
          expect(yield* holds(Files, f, `heading\n${large}`)).toBe(true)
        }
        const { f, Files } = yield* make(large)
        yield* Effect.scoped(run(Stream.take(through(Files, f), 999), Files.sink(f, append)))
        expect(yield* holds(Files, f, large + large)).toBe(true)
      }
    })
  }

  test("a writer may be opened before the read that feeds it", function* () {
    for (const [options, expected] of [
      [{}, large],
      [append, large + large]
    ]) {
      const { f, Files } = yield* make(large)
      const rewrite = Effect.flatMap(Files.writer(f, options), (writer) =>
        Stream.runForEach(Stream.take(Files.lines(f), 999), (line) => writer.writeLine(line))
      )
      yield* Effect.scoped(rewrite)
      expect(yield* holds(Files, f, expected)).toBe(true)
    }
  })

  test("a file with an unfinished read is not emptied in place", function* () {
    const { f, Files, link } = yield* make("one\ntwo\n")
    const whileReading = (write) =>
      Effect.scoped(
        Effect.andThen(
          Effect.flatMap(Files.reader(f), (reader) => reader.readLine()),
          write
        )
      )
    const writes = [
      IOUtils.copy(Files.stream(f), Files.sink(f, inPlace)),
      whileReading(Files.writer(f, inPlace)),
      whileReading(IOUtils.write("", Files.sink(f))),
      Effect.andThen(link, whileReading(IOUtils.write("new", Files.sink(f))))
    ]
    for (const write of writes)
      expect([(yield* Effect.flip(write)).reason, yield* holds(Files, f, "one\ntwo\n")]).toEqual(["SameFile", true])
  })

  test("a direct write ends an open read at the size before it, and a later read sees everything", function* () {
    const { f, Files } = yield* make("one\n")
    const [early, file] = [yield* Files.reader(f), yield* Files.open(f, { write: true })]
    yield* IOUtils.write("two\n", Files.sink(f, append))
    const late = yield* Files.reader(f)
    yield* file.write(8, utf8("three\n"))
    const texts = yield* Effect.forEach([early.rest, late.rest, file.stream()], (stream) => IOUtils.toString(stream))
    expect(texts).toEqual(["one\n", "one\ntwo\n", "one\ntwo\nthree\n"])
  })

  test("a follower, an idle handle and a reader at its end block no write, and are not cut short", function* () {
    const { f, Files } = yield* make("one\n")
    const seen = []
    const follow = Files.follow(f, { from: "start", pollInterval: 1 })
    yield* fork(Stream.runForEach(follow, (line) => Effect.sync(() => seen.push(line))))
    const file = yield* Files.open(f)
    yield* IOUtils.consume((yield* Files.reader(f)).rest)
    yield* IOUtils.write("two\n", Files.sink(f, append))
    yield* eventually(() => seen.length === 2)
    yield* IOUtils.write("a new line\n", Files.sink(f, inPlace))
    yield* eventually(() => seen.at(-1) === "a new line")
    expect(yield* file.size).toBe(11)
  })
})
