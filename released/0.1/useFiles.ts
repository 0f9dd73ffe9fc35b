/** Every call and option of `Files`, for any adapter. `folder` exists and is empty. */
import { Effect, Option, type Scope, Stream } from "effect"
import { type ByteReader, type ByteWriter, Closeable, IOUtils } from "effect-ioutils"
import type { Files as FilesOf, RandomAccessFile } from "effect-ioutils/files"
import { type Coding, effect, type EOF, type IO, type Limit, sink, stream } from "./pins.js"
import { all, type Bytes, fails, give, type Mine, mine, report, same, utf8 } from "./support.js"

/** Never run: it stands for the services of an adapter, which must reach the type of each call. */
export const needs = (Files: FilesOf<"fs">): unknown => [
  stream<Bytes, IO, "fs">()(Files.stream("a")),
  sink<number, Bytes, IO, "fs">()(Files.sink("a")),
  effect<number, IO, "fs">()(Files.copy("a", "b")),
  effect<RandomAccessFile, IO, "fs" | Scope.Scope>()(Files.open("a")),
  stream<string, Coding | Limit | IO, "fs">()(Files.lines("a"))
]

export const useFiles = (Files: FilesOf, folder: string) =>
  Effect.gen(function* () {
    const path = `${folder}/deep/a.txt`
    const url = new URL(`file://${path}`)
    const textOf = (name: string) => IOUtils.toString(Files.stream(name))

    const file = sink<number, Bytes, IO>()
    yield* give(4, Stream.run(mine(utf8("old\n")), file(Files.sink(path, { createParents: true, mode: 0o600 }))))
    yield* IOUtils.write("one\n", file(Files.sink(url, { atomic: true, sync: false })))
    yield* IOUtils.write("two\n", file(Files.sink(path, { append: true, sync: true })))
    const bytes = stream<Bytes, IO>()
    yield* give("one\ntwo\n", IOUtils.toString(bytes(Files.stream(url))), IOUtils.toString(Files.stream(url.href)))
    yield* give("tw", IOUtils.toString(bytes(Files.stream(path, { offset: 4n, length: 2, bufferSize: 1 }))))
    yield* fails({ reason: "NotFound", path: `${folder}/none` }, textOf(`${folder}/none`))
    yield* fails({ reason: "SameFile" }, IOUtils.copy(Files.stream(path), Files.sink(path)))
    const upper = Stream.map(Files.lines(path), (line) => line.toUpperCase())
    yield* IOUtils.writeLines(upper, Files.sink(path, { atomic: true }))

    const lines = stream<string, Coding | Limit | IO>()
    const decoding = { charset: "UTF-8", fallbackCharset: "latin1", onMalformed: "fail", keepBom: false } as const
    const lineOptions = { ...decoding, maxLineLength: 3 }
    yield* give(["ONE", "TWO"], all(lines(Files.lines(path))), all(lines(Files.lines(path, lineOptions))))
    yield* give(["TWO"], all(lines(Files.lines(path, { start: 1, end: 8n }))))
    yield* give(["TWO", "ONE"], all(lines(Files.linesReversed(path))), all(Files.linesReversed(path, lineOptions)))
    const followed = lines(Files.follow(path, { ...lineOptions, from: "start", pollInterval: "1 millis" }))
    yield* give(["ONE", "TWO"], all(Stream.take(followed, 2)))
    yield* give(Option.none(), Effect.timeoutOption(Stream.runHead(lines(Files.follow(path, { from: "end" }))), 20))

    const copy = `${folder}/copies/b.txt`
    yield* give(8, effect<number, IO>()(Files.copy(url, copy, { createParents: true, mode: 0o640, sync: false })))
    yield* give(8, effect<number, IO>()(Files.copy(path, copy)))
    yield* give(8, effect<number, "report" | IO>()(Files.copy(path, copy, { atomic: false, onProgress: report })))
    yield* give("ONE\nTWO\n", textOf(copy))
    yield* fails({ reason: "SameFile" }, Files.copy(path, path))

    const withHandles = Effect.gen(function* () {
      const openReader = effect<ByteReader.ByteReader, IO, Scope.Scope>()
      yield* give(Option.some("ONE"), (yield* openReader(Files.reader(path))).readLine())
      yield* give(utf8("TW"), (yield* Files.reader(path, { offset: 4, length: 2, bufferSize: 1 })).read(9))

      const openWriter = effect<ByteWriter.ByteWriter<never, number>, IO, Scope.Scope>()
      const options = { atomic: true, bufferSize: 1, createParents: true, mode: 0o600, sync: true }
      const writer = yield* openWriter(Files.writer(`${folder}/w/c.bin`, options))
      yield* effect<void, IO>()(writer.writeUint16BE(0x6162))
      yield* give(2, effect<number, IO>()(writer.close))
      yield* (yield* Files.writer(`${folder}/w/c.bin`, { append: true })).writeString("c")

      const open = effect<RandomAccessFile, IO, Scope.Scope>()
      const index = yield* open(Files.open(`${folder}/index`, { create: true }))
      yield* effect<void, IO>()(index.write(1n, utf8("abc")))
      yield* effect<void, IO>()(index.truncate(3))
      yield* effect<void, IO>()(index.sync)
      yield* (yield* open(Files.open(`${folder}/index`, { write: true }))).write(0, utf8(">"))
      yield* give(3, effect<number, IO>()((yield* Files.open(`${folder}/index`)).size))
      yield* give(
        utf8("ab"),
        effect<Bytes, IO>()(index.read(1, 9)),
        effect<Bytes, EOF | IO>()(index.readFully(1, 2)),
        IOUtils.toByteArray(bytes(index.stream({ offset: 1, length: 2, bufferSize: 1 })))
      )

      const spool = effect<Stream.Stream<Bytes, IO>, Mine | IO, Scope.Scope>()
      yield* give("kept", IOUtils.toString(yield* spool(Files.spool(mine(utf8("kept"))))))
      yield* give("kept", IOUtils.toString(yield* spool(Files.spool(mine(utf8("kept")), { threshold: 1 }))))
    })
    yield* Closeable.scoped(withHandles)
    yield* give("abc", textOf(`${folder}/w/c.bin`))

    const base = `file://${folder}/module.js`
    same((yield* effect<URL, IO>()(Files.resourceToURL("deep/a.txt", base))).href, url.href)
    const resource = effect<Bytes, Limit | IO>()
    yield* give(utf8("abc"), resource(Files.resourceToByteArray("w/c.bin", new URL(base))))
    yield* fails({ option: "maxBytes" }, resource(Files.resourceToByteArray("w/c.bin", base, { maxBytes: 1 })))
    const resourceText = effect<string, Coding | Limit | IO>()
    yield* give("abc", resourceText(Files.resourceToString("w/c.bin", base)))
    yield* give("abc", resourceText(Files.resourceToString("w/c.bin", base, decoding)))
  })
