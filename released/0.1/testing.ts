/** `effect-ioutils/testing`. */
import { Effect, Option, Stream } from "effect"
import { IOUtils, Text } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Arbitrary, Check, type Delivery, Faulty, MemoryDisk, Model, type Outcome } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { effect, type IO, stream } from "./pins.js"
import { type Bytes, fails, give, run, same, utf8 } from "./support.js"
import { useFiles } from "./useFiles.js"

const ab = utf8("a\nb")

const checks = Effect.gen(function* () {
  const effort: Check.Options = { runs: 10, seed: 1, timeoutMillis: 30_000 }
  const check = effect<void, Check.CheckFailure>()
  yield* check(Check.chunkingIndependent((bytes) => IOUtils.lineIterator(bytes), effort))
  const options = { ...effort, input: Arbitrary.malformedText, joinsOutput: true }
  yield* check(Check.chunkingIndependent((text) => Text.encode(text), options))
  const model = (whole: Bytes) => Model.readLines(whole)
  yield* check(Check.matchesModel((bytes) => IOUtils.readLines(bytes), model, { ...effort, input: Arbitrary.utf8 }))
  const counted = (bytes: Stream.Stream<Bytes, IO>, probe: Faulty.Probe) =>
    Stream.ensuring(Stream.unwrap(Effect.as(probe.acquire, bytes)), probe.release)
  yield* check(Check.releasesOnEarlyExit(counted, effort))
  yield* check(Check.diskConforms(MemoryDisk.make(), effort))
  const failure = yield* Effect.flip(Check.chunkingIndependent((bytes) => Stream.runCount(bytes), effort))
  same([failure._tag, failure.seed, Array.isArray(failure.counterexample)], ["CheckFailure", 1, true])
  yield* give(Model.readFully(ab, 4), effect<unknown, never>()(Check.observe(IOUtils.readFully(Stream.make(ab), 4))))
  yield* give(Model.lineIterator(ab), Check.observeStream(IOUtils.lineIterator(Stream.make(ab))))

  const { chunked, chunking, diskFault, faults, malformedUtf8, text } = Arbitrary
  const [[cut, chunks, whole]] = fc.sample(fc.tuple(chunking, chunked(malformedUtf8), text, faults(3), diskFault(3)), 1)
  same([cut(whole).join(""), Array.isArray(chunks)], [whole, true])
})

const fakes = Effect.gen(function* () {
  const broken = Faulty.stream([ab], { failAt: 2 })
  yield* fails({ reason: "Unknown" }, IOUtils.consume(stream<Bytes, IO>()(broken.stream)))
  same([broken.probe.acquired, broken.probe.released, Faulty.probe().acquired], [1, 1, 0])
  yield* give(Option.none(), Effect.timeoutOption(Text.consume(Faulty.oneAtATime("ab", { stallAt: 1 }).stream), 5))
  yield* fails({ reason: "CloseFailed" }, Text.consume(Faulty.stream(["a"], { failsToClose: true }).stream))
  const short = Faulty.sink<string>("", { stopAt: 1 })
  yield* fails({ reason: "Closed" }, Text.copy(Faulty.oneAtATime("abc").stream, short.sink))
  same([short.received(), short.probe.released], ["a", 1])

  yield* useFiles(makeFiles(MemoryDisk.make({}, { maxTransfer: 2, reportedSize: (size) => size })), "/work")
  const seen: Array<MemoryDisk.DiskCall> = []
  const disk = MemoryDisk.make({ "/a": "old", "/b": ab }, { maxFileSize: 3, afterCall: (call) => seen.push(call) })
  yield* fails({ reason: "NoSpace" }, IOUtils.write("long", makeFiles(disk).sink("/a", { atomic: true })))
  yield* IOUtils.write("new", makeFiles(disk).sink("/a", { atomic: true, sync: false }))
  same([disk.files()["/a"], disk.openHandles(), disk.calls], [utf8("new"), [], seen])
  same(disk.afterPowerCut().files()["/a"], utf8("old"))
  same(disk.afterPowerCut({ keepsNames: true }).files()["/a"], utf8(""))
  const faults: Array<MemoryDisk.DiskFault> = [{ call: "write", code: "ENOSPC" }, { call: 0 }]
  const faulty = makeFiles(MemoryDisk.make({}, { faults }))
  yield* fails({ reason: "Unknown" }, IOUtils.write("a", faulty.sink("/a")))
  yield* fails({ reason: "NoSpace" }, IOUtils.write("a", faulty.sink("/a")))
})

const gives = (value: unknown, ...outcomes: Array<Outcome<unknown> | Delivery<unknown>>): void =>
  outcomes.forEach((outcome) => same(outcome, { value }))

const M = Model
gives(ab, M.read(ab, 9), M.readFully(ab, 3), M.toByteArray(ab, { size: 3, maxBytes: 3 }), M.skip(ab, 0))
gives(ab, M.skipFully(ab, 0), M.bounded(ab, 3), M.copy(ab), M.copyLarge(ab, { offset: 0, length: 3 }), M.tee(ab))
gives(ab, M.progress(ab), M.throttle(ab), M.toBufferedInputStream(ab), M.byteArraySink(ab), M.writeChunked(ab))
gives(ab, M.toInputStream("a\nb", { bom: false }), M.write("a\nb"), M.writeLines(["a\n", "b"], { lineEnding: "" }))
gives("a\nb", M.decode(ab, { charset: "UTF-8" }), M.toString(ab, { maxLength: 3 }))
gives(["a", "b"], M.lineIterator(ab, { maxLineLength: 1 }), M.readLines(ab, { maxLines: 2 }))
gives([ab], M.buffer(ab), M.split(ab, ","), M.frames(M.encodeFrames([ab], { prefix: "u8" }).value, { prefix: "u8" }))
gives(
  [97],
  M.records(ab, 3, (view, offset) => view.getUint8(offset))
)
gives(true, M.contentEquals(ab, ab), M.contentEqualsIgnoreEOL(ab, utf8("a\r\nb")))
gives(Option.none(), M.mismatch(ab, ab))
gives(3, M.consume(ab))
gives(undefined, M.checkFromIndexSize(ab, 0, 3), M.checkFromToIndex(ab, 0, 3))
same(M.charsets.includes("windows-1252"), true)

const T = Model.Text
const s: string = "a\nb"
gives(s, T.read(s, 9), T.readFully(s, 3), T.toString(s), T.skip(s, 0), T.skipFully(s, 0), T.bounded(s, 3), T.copy(s))
gives(s, T.copyLarge(s), T.tee(s), T.progress(s), T.throttle(s), T.toInputStream(s), T.toBufferedInputStream(s))
gives(s, T.stringSink(s), T.write(s), T.writeChunked(s), T.writeLines([s], { lineEnding: "" }))
gives(ab, T.encode(s), T.encodingSink(s), T.toByteArray(s))
gives(["a", "b"], T.lineIterator(s), T.readLines(s), T.split(s, "\n"), T.toCharArray("ab"), T.buffer("ab", 1))
gives(true, T.contentEquals(s, s), T.contentEqualsIgnoreEOL(s, "a\rb"))
gives(Option.none(), T.mismatch(s, s))
gives(3, T.consume(s))

const [line, reader] = Model.stepReader(Model.reader(ab), { call: "readLine" })
gives(Option.some("a"), line)
gives(98, Model.stepReader(reader, { call: "readNumber", format: "Uint8" })[0])
const [, writer] = Model.stepWriter(Model.writer(utf8("")), { call: "writeString", text: s })
same(Model.stepWriter(writer, { call: "close" })[1], { written: ab, flushed: 3, isClosed: true })

await run(Effect.all([checks, fakes]))
