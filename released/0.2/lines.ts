/** The line calls and line options that are new in 0.2. */
import { Effect, Option, Stream } from "effect"
import { ByteReader, IOUtils, Text, TextReader } from "effect-ioutils"
import type { LineEndOptions, LineOptions, LocatedLine, OnLine, Unterminated, UnterminatedError } from "effect-ioutils"
import { Model } from "effect-ioutils/testing"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "../0.1/pins.js"
import { all, fails, give, type Mine, mine, report, run, same, utf8 } from "../0.1/support.js"

const bytes = mine(utf8("a\r\nb\r"), utf8("c"))
const text = mine("a\r\nb\r", "c")
type OfText = Mine | Limit | IO
type OfBytes = OfText | Coding

const endings: LineEndOptions = { keepEndings: true, splitOnCR: false, unterminated: "drop" }
const strict: LineOptions<"fail"> = { unterminated: "fail" }
const either: LineOptions<Unterminated> = { unterminated: "emit" }
export const added: [UnterminatedError<"drop">] extends [never] ? UnterminatedError<"fail">["_tag"] : never =
  "EOFException"

const options = Effect.gen(function* () {
  yield* give(["a\r\n"], all(stream<string, OfBytes>()(IOUtils.lineIterator(bytes, endings))))
  yield* give(["a\r\n"], all(stream<string, OfText>()(text.pipe(Text.lineIterator(endings)))))
  yield* give(["a", "b", "c"], effect<Array<string>, OfBytes | EOF>()(IOUtils.readLines(bytes, either)))
  yield* fails({ _tag: "EOFException" }, all(stream<string, OfBytes | EOF>()(bytes.pipe(IOUtils.lineIterator(strict)))))
  yield* fails({ _tag: "EOFException" }, effect<Array<string>, OfText | EOF>()(Text.readLines(text, strict)))

  const located = [
    { text: "a", number: 1, offset: 0 },
    { text: "b", number: 2, offset: 3 }
  ]
  const locating = stream<LocatedLine, OfBytes>()
  yield* give(located, all(locating(IOUtils.locatedLines(bytes, { unterminated: "drop" }))))
  yield* give(located, all(locating(bytes.pipe(IOUtils.locatedLines({ unterminated: "drop" })))))
  same(Model.locatedLines(utf8("a\r\nb\r")), { value: located })
  same(Model.lineIterator(utf8("a\r\nb\rc"), endings), { value: ["a\r\n"] })
})

const callbacks = Effect.gen(function* () {
  const seen: Array<string> = []
  const keep: OnLine = (line) => void seen.push(line)
  yield* give(3, effect<number, OfBytes>()(IOUtils.forEachLine(bytes, keep)))
  yield* give(3, effect<number, OfText>()(text.pipe(Text.forEachLine(async (line) => seen.push(line)))))
  same(seen, ["a", "b", "c", "a", "b", "c"])
  yield* give(1, effect<number, OfBytes | "report">()(bytes.pipe(IOUtils.forEachLine(report, endings))))
  yield* fails(
    { _tag: "EOFException" },
    effect<number, OfText | "report" | EOF>()(Text.forEachLine(text, report, strict))
  )
  same([Model.forEachLine(utf8("a\nb"), keep), Model.Text.forEachLine("a", keep)], [{ value: 2 }, { value: 1 }])

  // A callback whose Effect is narrower than the declared result, and explicit type arguments.
  const declared: Effect.Effect<number, OfBytes | "report" | "other"> = IOUtils.forEachLine(bytes, report)
  yield* give(3, declared, IOUtils.forEachLine<Mine, never, "report", never>(bytes, report))
})

/** A wrapper that is generic in what its callback needs. */
export const eachWord = <E, R>(onWord: OnLine<E, R>): Effect.Effect<number, OfBytes | E, R> =>
  IOUtils.forEachLine(bytes, onWord)

const readers = Effect.gen(function* () {
  const byteReader = yield* ByteReader.fromStream(bytes)
  yield* give(Option.some("a\r\n"), effect<Option.Option<string>, OfBytes>()(byteReader.readLine(endings)))
  yield* give(Option.some("b"), effect<Option.Option<string>, OfBytes | EOF>()(byteReader.readLine(strict)))
  yield* fails({ _tag: "EOFException" }, byteReader.readLine(strict))

  const textReader = yield* TextReader.fromStream(text)
  const [units, letters] = [new Uint16Array(2), ["", ""]]
  yield* give(1, effect<number, Mine | IO>()(textReader.readInto(units, 1, 1)))
  yield* effect<void, Mine | EOF | IO>()(textReader.readFullyInto(letters))
  same([units[1], letters], [97, ["\r", "\n"]])
  yield* give(Option.some("b"), effect<Option.Option<string>, OfText | EOF>()(textReader.readLine(strict)))
  yield* give(0, Stream.runCount(Text.lineIterator(textReader.rest, endings)))
})

await run(Effect.all([options, callbacks, readers]))
