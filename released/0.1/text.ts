/** Every function of `Text`, with its subject first and through `pipe`. */
import { Effect, Option, pipe, Sink, Stream } from "effect"
import { IOUtils, Text } from "effect-ioutils"
import { toCharArray } from "effect-ioutils/Text"
import { type Coding, effect, type EOF, type IO, type Limit, sink, stream } from "./pins.js"
import { all, type Bytes, fails, give, type Mine, mine, report, run, utf8 } from "./support.js"

const s = mine("a\r", "\nbc")
const whole = "a\r\nbc"
const joined = Stream.mkString

let received = ""
const out = Sink.forEach((chunk: string): Effect.Effect<void, "sink"> => Effect.sync(() => void (received += chunk)))
const written = <E>(write: Effect.Effect<unknown, E>) =>
  Effect.suspend(() => {
    received = ""
    return Effect.map(write, () => received)
  })

const reading = Effect.gen(function* () {
  const read = effect<string, Mine | IO>()
  yield* give("a\r\n", read(Text.read(s, 3)), read(s.pipe(Text.read(3n))))
  const exact = effect<string, Mine | EOF | IO>()
  yield* give("a", exact(Text.readFully(s, 1)), exact(s.pipe(Text.readFully(1))))
  const string = effect<string, Mine | Limit | IO>()
  yield* give(whole, string(Text.toString(s)), string(s.pipe(Text.toString({ maxLength: 5 }))))
  yield* fails({ option: "maxLength" }, Text.toString(s, { maxLength: 1 }))
  const list = effect<Array<string>, Mine | Limit | IO>()
  yield* give([...whole], list(toCharArray(s)), list(s.pipe(Text.toCharArray({ maxLength: 5 }))))
  const lines = stream<string, Mine | Limit | IO>()
  yield* give(
    ["a", "bc"],
    list(Text.readLines(s)),
    list(s.pipe(Text.readLines({ maxLength: 3, maxLineLength: 2, maxLines: 2 }))),
    all(lines(Text.lineIterator(s))),
    all(lines(s.pipe(Text.lineIterator({ maxLineLength: 2 })))),
    all(lines(Text.split(s, "\r\n"))),
    all(lines(s.pipe(Text.split("\r\n", { maxLength: 2 }))))
  )
  const count = effect<number, Mine | IO>()
  yield* give(5, count(Text.consume(s)), count(s.pipe(Text.consume)))
  const buffered = effect<Stream.Stream<string>, Mine | Limit | IO>()
  yield* give(whole, joined(yield* buffered(Text.toBufferedInputStream(s))))
  yield* give(whole, joined(yield* buffered(s.pipe(Text.toBufferedInputStream({ maxLength: 5 })))))
  yield* give(whole, joined(stream<string, IO>()(Text.toInputStream(whole))))
})

const encoding = Effect.gen(function* () {
  const marked = { charset: "UTF-8", bom: true, onMalformed: "replace" } as const
  const array = effect<Bytes, Mine | Coding | Limit | IO>()
  yield* give(utf8(whole), array(Text.toByteArray(s)), array(s.pipe(Text.toByteArray({ maxBytes: 5 }))))
  const encoded = stream<Bytes, Mine | Coding | IO>()
  const encoder = sink<Bytes, string, Coding | Limit | IO>()
  yield* give(utf8(whole), IOUtils.toByteArray(encoded(Text.encode(s))))
  yield* give(utf8(whole), Stream.run(s, encoder(Text.encodingSink(IOUtils.byteArraySink()))))
  yield* give(
    utf8(`\ufeff${whole}`),
    array(Text.toByteArray(s, marked)),
    IOUtils.toByteArray(encoded(s.pipe(Text.encode(marked)))),
    Stream.run(s, encoder(pipe(IOUtils.byteArraySink(), Text.encodingSink(marked))))
  )
})

const slicing = Effect.gen(function* () {
  const rest = stream<string, Mine | IO>()
  yield* give("bc", joined(rest(Text.skip(s, 3))), joined(rest(s.pipe(Text.skip(3)))))
  const exactRest = stream<string, Mine | EOF | IO>()
  yield* give("c", joined(exactRest(Text.skipFully(s, 4))), joined(exactRest(s.pipe(Text.skipFully(4)))))
  const limited = stream<string, Mine | Limit | IO>()
  yield* give(whole, joined(limited(Text.bounded(s, 5))), joined(limited(s.pipe(Text.bounded(5)))))
  yield* give([whole], all(rest(Text.buffer(s))), all(rest(s.pipe(Text.buffer(5)))))
  yield* give(whole, joined(rest(Text.throttle(s, 1e9))), joined(rest(s.pipe(Text.throttle(1e9)))))
  const watched = stream<string, Mine | "report" | IO>()
  const reported = Text.progress(s, report)
  const piped = s.pipe(Text.progress(report, { total: 5, interval: 0 }))
  yield* give(whole, joined(watched(reported)), joined(watched(piped)))
  const teed = stream<string, Mine | "sink" | IO>()
  yield* give(whole, written(joined(teed(Text.tee(s, out)))), written(joined(teed(s.pipe(Text.tee(out))))))
})

const writing = Effect.gen(function* () {
  const copied = effect<number, Mine | "sink" | EOF | IO>()
  yield* give(5, copied(Text.copy(s, out)), copied(s.pipe(Text.copy(out))), copied(s.pipe(Text.copyLarge(out))))
  const part = Text.copyLarge(s, out, { offset: 3, length: 1, bufferSize: 2, onProgress: report })
  yield* give("b", written(effect<number, Mine | "sink" | "report" | EOF | IO>()(part)))
  const write = effect<void, "sink" | IO>()
  const listed = Text.writeLines(["a", "bc"], out)
  yield* give("a\nbc\n", written(write(listed)))
  yield* give(
    whole,
    written(write(Text.write(whole, out))),
    written(write(pipe(whole, Text.write(out)))),
    written(write(Text.writeChunked(whole, out))),
    written(write(pipe(whole, Text.writeChunked(out))))
  )
  yield* give(whole, written(effect<void, Mine | "sink" | IO>()(s.pipe(Text.writeLines(out, { lineEnding: "" })))))
  const collector = sink<string, string, Limit | IO>()
  yield* give(whole, Stream.run(s, collector(Text.stringSink())), Stream.run(s, Text.stringSink({ maxLength: 5 })))
})

const comparing = Effect.gen(function* () {
  const that: Stream.Stream<string, "that"> = Stream.make("a\nbc\n")
  const equal = effect<boolean, Mine | "that" | IO>()
  yield* give(false, equal(Text.contentEquals(s, that)), equal(s.pipe(Text.contentEquals(that))))
  yield* give(true, equal(Text.contentEqualsIgnoreEOL(s, that)), equal(s.pipe(Text.contentEqualsIgnoreEOL(that))))
  const offset = effect<Option.Option<number>, Mine | "that" | IO>()
  yield* give(Option.some(1), offset(Text.mismatch(s, that)), offset(s.pipe(Text.mismatch(that))))
})

await run(Effect.all([reading, encoding, slicing, writing, comparing]))
