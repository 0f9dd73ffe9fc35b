/** Every function of `IOUtils`, with its subject first and through `pipe`. */
import { Duration, Effect, Option, pipe, Sink, Stream } from "effect"
import { IOUtils, type Progress } from "effect-ioutils"
import { readFully } from "effect-ioutils/IOUtils"
import { type Coding, effect, type EOF, type IO, type Limit, sink, stream } from "./pins.js"
import { all, type Bytes, fails, give, type Mine, mine, report, run, same, utf8 } from "./support.js"

const s = mine(utf8("a\r"), utf8("\nbc"))
const whole = utf8("a\r\nbc")
const western = mine(Uint8Array.of(0x63, 0xe9))
const joined = <E>(chunks: Stream.Stream<Bytes, E>) => IOUtils.toByteArray(chunks)

let received: Array<number> = []
const out = Sink.forEach((chunk: Bytes): Effect.Effect<void, "sink"> => Effect.sync(() => void received.push(...chunk)))
const written = <E>(write: Effect.Effect<unknown, E>) =>
  Effect.suspend(() => {
    received = []
    return Effect.map(write, () => Uint8Array.from(received))
  })

const reading = Effect.gen(function* () {
  const read = effect<Bytes, Mine | IO>()
  yield* give(utf8("a\r\n"), read(IOUtils.read(s, 3)), read(s.pipe(IOUtils.read(3n))))
  const exact = effect<Bytes, Mine | EOF | IO>()
  yield* give(utf8("a"), exact(IOUtils.readFully(s, 1)), exact(s.pipe(IOUtils.readFully(1))), exact(readFully(s, 1n)))
  yield* fails({ _tag: "EOFException", expected: 9, actual: 5, position: 5 }, IOUtils.readFully(s, 9))

  const array = effect<Bytes, Mine | EOF | Limit | IO>()
  yield* give(whole, array(IOUtils.toByteArray(s)), array(s.pipe(IOUtils.toByteArray())))
  yield* give(utf8("a"), array(IOUtils.toByteArray(s, { size: 1 })), array(s.pipe(IOUtils.toByteArray({ size: 1n }))))
  yield* fails({ option: "maxBytes", limit: 2 }, array(IOUtils.toByteArray(s, { maxBytes: 2 })))

  const count = effect<number, Mine | IO>()
  yield* give(5, count(IOUtils.consume(s)), count(s.pipe(IOUtils.consume)))

  const buffered = effect<Stream.Stream<Bytes>, Mine | Limit | IO>()
  for (const call of [buffered(IOUtils.toBufferedInputStream(s)), buffered(s.pipe(IOUtils.toBufferedInputStream()))])
    yield* give(whole, joined(yield* call))
  yield* fails({ option: "maxBytes" }, buffered(IOUtils.toBufferedInputStream(s, { maxBytes: 1 })))
})

const text = Effect.gen(function* () {
  const string = effect<string, Mine | Coding | Limit | IO>()
  yield* give("a\r\nbc", string(IOUtils.toString(s)), string(s.pipe(IOUtils.toString())))
  yield* give(
    "cé",
    string(IOUtils.toString(western, { charset: "windows-1252" })),
    string(western.pipe(IOUtils.toString({ fallbackCharset: "latin1", charset: undefined })))
  )
  yield* give("c\ufffd", string(IOUtils.toString(western, { onMalformed: "replace" })))
  yield* give("\ufeffa", string(IOUtils.toString(mine(utf8("\ufeffa")), { keepBom: true })))
  yield* fails({ _tag: "CharacterCodingException", charset: "UTF-8", position: 1, line: 1 }, IOUtils.toString(western))
  yield* fails({ option: "maxBytes" }, string(IOUtils.toString(s, { maxBytes: 1 })))
  yield* fails({ option: "maxLength" }, string(IOUtils.toString(s, { maxLength: 1 })))

  const decoding = { charset: "UTF-8", fallbackCharset: "cp1252", onMalformed: "fail", keepBom: false } as const
  const list = effect<Array<string>, Mine | Coding | Limit | IO>()
  const lines = stream<string, Mine | Coding | Limit | IO>()
  yield* give(
    ["a", "bc"],
    list(IOUtils.readLines(s)),
    list(s.pipe(IOUtils.readLines())),
    list(s.pipe(IOUtils.readLines(decoding))),
    all(lines(IOUtils.lineIterator(s))),
    all(lines(IOUtils.lineIterator(s, decoding))),
    all(lines(s.pipe(IOUtils.lineIterator()))),
    all(lines(s.pipe(IOUtils.lineIterator({ maxLineLength: Infinity }))))
  )
  yield* fails({ option: "maxLines" }, list(IOUtils.readLines(s, { maxLines: 1 })))
  yield* fails({ option: "maxLength" }, list(IOUtils.readLines(s, { maxLength: 1 })))
  yield* fails({ option: "maxBytes" }, list(IOUtils.readLines(s, { maxBytes: 1 })))
  yield* fails({ option: "maxLineLength" }, list(IOUtils.readLines(s, { maxLineLength: 1 })))
  yield* fails({ option: "maxLineLength" }, all(lines(IOUtils.lineIterator(s, { maxLineLength: 1 }))))

  const decoded = stream<string, Mine | Coding | IO>()
  yield* give("a\r\nbc", Stream.mkString(decoded(IOUtils.decode(s))))
  yield* give("cé", Stream.mkString(decoded(western.pipe(IOUtils.decode(decoding)))))

  const encoded = stream<Bytes, Coding | IO>()
  yield* give(utf8("é"), joined(encoded(IOUtils.toInputStream("é"))), joined(pipe("é", IOUtils.toInputStream())))
  yield* give(utf8("\ufeffa"), joined(encoded(pipe("a", IOUtils.toInputStream({ bom: true })))))
  yield* give(utf8("?"), joined(IOUtils.toInputStream("é", { charset: "US-ASCII", onMalformed: "replace" })))
})

const slicing = Effect.gen(function* () {
  const rest = stream<Bytes, Mine | IO>()
  yield* give(utf8("bc"), joined(rest(IOUtils.skip(s, 3))), joined(rest(s.pipe(IOUtils.skip(3n)))))
  const exactRest = stream<Bytes, Mine | EOF | IO>()
  yield* give(utf8("c"), joined(exactRest(IOUtils.skipFully(s, 4))), joined(exactRest(s.pipe(IOUtils.skipFully(4)))))
  const limited = stream<Bytes, Mine | Limit | IO>()
  yield* give(whole, joined(limited(IOUtils.bounded(s, 5))), joined(limited(s.pipe(IOUtils.bounded(Infinity)))))
  yield* give([whole], all(rest(IOUtils.buffer(s))), all(rest(s.pipe(IOUtils.buffer()))))
  yield* give([utf8("a\r\n"), utf8("bc")], all(rest(IOUtils.buffer(s, 3))), all(rest(s.pipe(IOUtils.buffer(3)))))

  yield* give(
    [utf8("a"), utf8("bc")],
    all(limited(IOUtils.split(s, "\r\n"))),
    all(limited(s.pipe(IOUtils.split(utf8("\r\n"), { maxLength: 2 }))))
  )
  yield* fails({ option: "maxLength" }, all(IOUtils.split(s, "\n", { maxLength: 1 })))
  const numbers = stream<number, Mine | EOF | IO>()
  yield* give(
    [0x63e9],
    all(numbers(IOUtils.records(western, 2, (view, offset) => view.getUint16(offset)))),
    all(numbers(western.pipe(IOUtils.records(2n, (view, offset) => view.getUint16(offset)))))
  )
  const bodies = stream<Bytes, Mine | EOF | Limit | IO>()
  for (const prefix of ["u8", "u16be", "u16le", "u32be", "u32le", "varint"] as const) {
    yield* give(
      [utf8("a\r"), utf8("\nbc")],
      all(bodies(IOUtils.frames(limited(IOUtils.encodeFrames(s, { prefix, maxLength: 3 })), { prefix }))),
      all(bodies(limited(s.pipe(IOUtils.encodeFrames({ prefix }))).pipe(IOUtils.frames({ prefix, maxLength: 3 }))))
    )
  }
})

const writing = Effect.gen(function* () {
  const copied = effect<number, Mine | "sink" | EOF | IO>()
  yield* give(
    5,
    copied(IOUtils.copy(s, out)),
    copied(s.pipe(IOUtils.copy(out))),
    copied(IOUtils.copyLarge(s, out)),
    copied(s.pipe(IOUtils.copyLarge(out, { offset: -1, length: -1 })))
  )
  yield* give(utf8("b"), written(copied(IOUtils.copyLarge(s, out, { offset: 3, length: 1n, bufferSize: 2 }))))
  const reports: Array<Progress> = []
  yield* copied(IOUtils.copy(s, out, { onProgress: (progress) => reports.push(progress) }))
  yield* copied(IOUtils.copy(s, out, { onProgress: async () => {} }))
  yield* effect<number, Mine | "sink" | "report" | EOF | IO>()(IOUtils.copy(s, out, { onProgress: report }))
  const { bytes, bytesPerSecond, done, total } = reports[reports.length - 1]
  same([bytes, typeof bytesPerSecond, done, total], [5, "number", true, undefined])

  const write = effect<void, "sink" | Coding | IO>()
  yield* give(whole, written(write(IOUtils.write(whole, out))), written(write(pipe("a\r\nbc", IOUtils.write(out)))))
  yield* give(utf8(""), written(IOUtils.write(null, out)), written(IOUtils.writeLines(undefined, out)))
  const encoding = { charset: "UTF-16LE", bom: true, onMalformed: "fail" } as const
  yield* give(Uint8Array.of(255, 254, 97, 0), written(write(IOUtils.write("a", out, encoding))))
  const chunked = effect<void, "sink" | IO>()
  yield* give(whole, written(chunked(IOUtils.writeChunked(whole, out))))
  yield* give(whole, written(chunked(pipe(whole, IOUtils.writeChunked(out)))))
  const someLines = ["a", null, 1, 2n, true, undefined]
  const listed = IOUtils.writeLines(someLines, out)
  const piped = pipe(new Set(someLines), IOUtils.writeLines(out))
  yield* give(utf8("a\n\n1\n2\ntrue\n\n"), written(write(listed)), written(write(piped)))
  const streamed = IOUtils.writeLines(mine("a"), out, { ...encoding, lineEnding: ";" })
  yield* give(Uint8Array.of(255, 254, 97, 0, 59, 0), written(effect<void, Mine | "sink" | Coding | IO>()(streamed)))

  const collector = sink<Bytes, Bytes, Limit | IO>()
  yield* give(whole, Stream.run(s, collector(IOUtils.byteArraySink())))
  yield* fails({ option: "maxBytes" }, Stream.run(s, collector(IOUtils.byteArraySink({ maxBytes: 1 }))))
})

const others = Effect.gen(function* () {
  const that: Stream.Stream<Bytes, "that"> = Stream.make(utf8("a\nbc\n"))
  const equal = effect<boolean, Mine | "that" | IO>()
  yield* give(false, equal(IOUtils.contentEquals(s, that)), equal(s.pipe(IOUtils.contentEquals(that))))
  const offset = effect<Option.Option<number>, Mine | "that" | IO>()
  yield* give(Option.some(1), offset(IOUtils.mismatch(s, that)), offset(s.pipe(IOUtils.mismatch(that))))
  const alike = effect<boolean, Mine | "that" | Coding | IO>()
  yield* give(
    true,
    alike(IOUtils.contentEqualsIgnoreEOL(s, that)),
    alike(s.pipe(IOUtils.contentEqualsIgnoreEOL(that, { charset: "latin1" })))
  )

  const teed = stream<Bytes, Mine | "sink" | IO>()
  yield* give(whole, written(joined(teed(IOUtils.tee(s, out)))), written(joined(teed(s.pipe(IOUtils.tee(out))))))
  const unchanged = stream<Bytes, Mine | IO>()
  const watched = IOUtils.progress(s, ({ total }) => same(total, 9), { total: 9, interval: "1 second" })
  const reported = s.pipe(IOUtils.progress(report, { interval: Duration.millis(1) }))
  yield* give(whole, joined(unchanged(watched)))
  yield* give(whole, joined(stream<Bytes, Mine | "report" | IO>()(reported)))
  yield* give(whole, joined(unchanged(IOUtils.throttle(s, 1e9))), joined(unchanged(s.pipe(IOUtils.throttle(1e9)))))

  const check = effect<void, IO>()
  yield* give(
    undefined,
    check(IOUtils.checkFromIndexSize(whole, 1, 4)),
    check(pipe("ab", IOUtils.checkFromIndexSize(0, 2))),
    check(IOUtils.checkFromToIndex([1], 0, 1n)),
    check(pipe(whole, IOUtils.checkFromToIndex(5, 5)))
  )
  yield* fails({ _tag: "IOException", reason: "BadArgument" }, IOUtils.checkFromToIndex(whole, 0, 6))
})

await run(Effect.all([reading, text, slicing, writing, others]))
