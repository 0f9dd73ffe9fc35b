/** Every member of the readers and writers. */
import { Effect, Option, type Scope, Sink, Stream } from "effect"
import { ByteReader, ByteWriter, IOUtils, type Reader, Text, TextReader, TextWriter, type Writer } from "effect-ioutils"
import { fromStream as byteReader } from "effect-ioutils/ByteReader"
import { fromSink as byteWriter } from "effect-ioutils/ByteWriter"
import { fromStream as textReader } from "effect-ioutils/TextReader"
import { fromSink as textWriter } from "effect-ioutils/TextWriter"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "./pins.js"
import { type Bytes, fails, give, type Mine, mine, run, same, utf8 } from "./support.js"

const textOf = (data: Bytes | string): string => (typeof data === "string" ? data : new TextDecoder().decode(data))

/** Reads "abcd,efghij" through the interface that both readers share. */
const readShared = (reader: Reader<Bytes, Mine> | Reader<string, Mine>) =>
  Effect.gen(function* () {
    type Data = Bytes | string
    same(textOf(yield* effect<Data, Mine | IO>()(reader.peek(1))), "a")
    same(textOf(yield* effect<Data, Mine | IO>()(reader.read(1))), "a")
    same(textOf(yield* effect<Data, Mine | EOF | IO>()(reader.readFully(1n))), "b")
    same(textOf(yield* effect<Data, Mine | EOF | Limit | IO>()(reader.readUntil(",", { maxLength: 2 }))), "cd")
    same(yield* effect<number, Mine | IO>()(reader.skip(1)), 1)
    yield* effect<void, Mine | EOF | IO>()(reader.skipFully(1))
    same(yield* effect<number, never>()(reader.position), 7)
    same(yield* effect<boolean, Mine | IO>()(reader.exhausted), false)
    const taken: Stream.Stream<Data, unknown> = stream<Data, Mine | EOF | IO>()(reader.take(2))
    same(yield* Stream.mkString(Stream.map(taken, textOf)), "gh")
    const rest: Stream.Stream<Data, unknown> = stream<Data, Mine | IO>()(reader.rest)
    same(yield* Stream.mkString(Stream.map(rest, textOf)), "ij")
    same(yield* effect<Option.Option<Data>, Mine | IO>()(reader.readSome), Option.none())
  })

const readers = Effect.gen(function* () {
  const open = effect<ByteReader.ByteReader<Mine>, never, Scope.Scope>()
  yield* readShared(yield* open(ByteReader.fromStream(mine(utf8("abcd,efghij")))))
  const openText = effect<TextReader.TextReader<Mine>, never, Scope.Scope>()
  yield* readShared(yield* openText(TextReader.fromStream(mine("abcd,efghij"))))

  const reader = yield* byteReader(mine(utf8("abcdef"), Uint8Array.of(0xe9, 0xe9, 10), utf8("x\ny;12345")))
  const buffer = new Uint8Array(2)
  yield* give(2, effect<number, Mine | IO>()(reader.readInto(buffer)))
  yield* give(1, reader.readInto(buffer, 1, 1))
  yield* effect<void, Mine | EOF | IO>()(reader.readFullyInto(buffer))
  yield* reader.readFullyInto(buffer, 0, 1)
  same(buffer, utf8("fe"))
  yield* give("é", effect<string, Mine | EOF | Coding | IO>()(reader.readString(1, { charset: "latin1" })))
  const line = effect<Option.Option<string>, Mine | Coding | Limit | IO>()
  yield* give(Option.some("é"), line(reader.readLine({ charset: "latin1", maxLineLength: 1 })))
  yield* give(Option.some("x"), line(reader.readLine()))
  yield* give(utf8("y"), reader.readUntil(utf8(";")))
  const copy = yield* byteWriter(IOUtils.byteArraySink())
  yield* give(2, effect<number, Mine | Limit | EOF | IO>()(reader.copyTo(copy, { offset: 1, length: 2 })))
  yield* give(2, reader.copyTo(copy))
  yield* give(utf8("2345"), copy.close)

  const lines = yield* textReader(mine("a\r\nb"))
  yield* give(Option.some("a"), effect<Option.Option<string>, Mine | Limit | IO>()(lines.readLine()))
  yield* give(Option.some("b"), lines.readLine({ maxLineLength: 1 }))
})

const numbers = Effect.gen(function* () {
  const small = ["Uint16", "Int16", "Uint32", "Int32", "Float32", "Float64"] as const
  const formats = ["Uint8", "Int8", ...small.flatMap((type) => [`${type}BE`, `${type}LE`] as const)] as const
  const bigFormats = ["BigUint64BE", "BigUint64LE", "BigInt64BE", "BigInt64LE"] as const
  const writer = yield* ByteWriter.fromSink(IOUtils.byteArraySink())
  const write = effect<void, Limit | IO>()
  for (const format of formats) yield* write(writer[`write${format}`](7))
  for (const format of bigFormats) yield* write(writer[`write${format}`](7n))
  yield* write(writer.writeVarint(300n))
  const reader: ByteReader.ByteReader<Mine> = yield* ByteReader.fromStream(mine(yield* writer.close))
  for (const format of formats) yield* give(7, effect<number, Mine | EOF | IO>()(reader[`read${format}`]))
  for (const format of bigFormats) yield* give(7n, effect<bigint, Mine | EOF | IO>()(reader[`read${format}`]))
  yield* give(300, effect<number, Mine | EOF | IO>()(reader.readVarint))
})

const writers = Effect.gen(function* () {
  const open = effect<ByteWriter.ByteWriter<Limit | IO, Bytes>, Limit | IO, Scope.Scope>()
  const writer = yield* open(ByteWriter.fromSink(IOUtils.byteArraySink(), { bufferSize: 2 }))
  const writeText = effect<void, Limit | Coding | IO>()
  yield* writeText(writer.writeString("a", { bom: true, charset: "UTF-8", onMalformed: "fail" }))
  yield* writeText(writer.writeString("b"))
  yield* writeText(writer.writeLine())
  yield* writeText(writer.writeLine(1, { lineEnding: ";", charset: "latin1" }))
  const shared: Writer<Bytes, Limit | IO, Bytes> = writer
  yield* effect<void, Limit | IO>()(shared.write(utf8("c")))
  yield* effect<void, Limit | IO>()(shared.flush)
  yield* give(utf8("\ufeffab\n1;c"), effect<Bytes, Limit | IO>()(shared.close))
  yield* fails({ reason: "Closed" }, shared.flush)

  const openText = effect<TextWriter.TextWriter<Limit | IO, string>, Limit | IO, Scope.Scope>()
  const text = yield* openText(TextWriter.fromSink(Text.stringSink(), { bufferSize: 2n }))
  yield* effect<void, Limit | IO>()(text.writeLine("a", { lineEnding: "\r\n" }))
  yield* text.writeLine()
  yield* give("a\r\n\n", text.close)
  yield* (yield* textWriter(Sink.drain)).write("a")

  const bytePipe = yield* effect<unknown, IO, Scope.Scope>()(ByteWriter.pipe({ bufferSize: 8 }))
  yield* Effect.andThen(bytePipe.writer.writeUint8(97), effect<void, IO>()(bytePipe.writer.close))
  yield* give("a", IOUtils.toString(stream<Bytes, IO>()(bytePipe.stream)))
  const textPipe = yield* effect<unknown, IO, Scope.Scope>()(TextWriter.pipe())
  yield* Effect.andThen(textPipe.writer.write("a"), effect<void, IO>()(textPipe.writer.close))
  yield* give("a", Text.toString(stream<string, IO>()(textPipe.stream)))
})

await run(Effect.all([readers, numbers, writers]))
