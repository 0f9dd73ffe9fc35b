import { IOUtils, Text } from "effect-ioutils"
import { expect } from "vitest"
import { compile } from "#test/compiler"
import { test } from "#test/run"

const prelude = `
  import type { Effect, Option, Scope, Sink, Stream } from "effect"
  import { pipe } from "effect"
  import { ByteReader, ByteWriter, Closeable, IOUtils, Text, TextReader, TextWriter } from "effect-ioutils"
  import type { CharacterCodingException as Coding, EOFException as EOF, IOException as IO, LimitExceededException as Limit, LineOptions, LocatedLine } from "effect-ioutils"
  import { Files, Http, NodeIO } from "effect-ioutils/node"
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
  declare const is: <Expected>() => <Actual>(value: Actual, ...proof: Same<Actual, Expected> extends true ? [] : [never]) => void
  declare const report: () => Effect.Effect<void, "e3", "r3">
  type Bytes = Uint8Array
  type Own = Uint8Array<ArrayBuffer>
`

const effect = (value, errors = "never", needs = "never") =>
  `Effect.Effect<${value}, "e" | IO | ${errors}, "r" | ${needs}>`
const stream = (...parts) => effect(...parts).replace("Effect.Effect", "Stream.Stream")

/** For each function: its arguments after the subject, its type, and its subject if that is not `self`. */
const signatures = (A, Own, coding) => ({
  read: ["1", effect(Own)],
  readFully: ["1n", effect(Own, "EOF")],
  toString: ["", effect("string", `Limit | ${coding}`)],
  readLines: ["", effect("Array<string>", `Limit | ${coding}`)],
  lineIterator: ["{ maxLineLength: 1 }", stream("string", `Limit | ${coding}`)],
  consume: [undefined, effect("number")],
  toBufferedInputStream: ["", effect(`Stream.Stream<${Own}>`, "Limit")],
  skip: ["1", stream(A)],
  skipFully: ["1", stream(A, "EOF")],
  bounded: ["1", stream(A, "Limit")],
  buffer: ["", stream(Own)],
  take: ["1", stream(A)],
  forEachLine: ['report, { unterminated: "fail" }', effect("number", `"e3" | EOF | Limit | ${coding}`, '"r3"')],
  split: ['","', stream(Own, "Limit")],
  copy: ["sink, { onProgress: () => [].push() }", effect("number", '"e2" | EOF', '"r2"')],
  copyLarge: ["sink, { onProgress: report }", effect("number", '"e2" | "e3" | EOF', '"r2" | "r3"')],
  write: ["sink", `Effect.Effect<void, "e2" | IO | ${coding}, "r2">`, '"text"'],
  writeChunked: ["sink", 'Effect.Effect<void, "e2" | IO, "r2">', "null"],
  writeLines: ["sink", effect("void", `"e2" | ${coding}`, '"r2"'), "lines"],
  contentEquals: ["that", effect("boolean", '"e2"', '"r2"')],
  mismatch: ["that", effect("Option.Option<number>", '"e2"', '"r2"')],
  contentEqualsIgnoreEOL: ["that", effect("boolean", `"e2" | ${coding}`, '"r2"')],
  tee: ["sink", stream(A, '"e2"', '"r2"')],
  progress: ["report", stream(A, '"e3"', '"r3"')],
  throttle: ["1", stream(A)]
})

const modules = {
  IOUtils: {
    ...signatures("Bytes", "Own", "Coding"),
    toByteArray: ["", effect("Own", "EOF | Limit")],
    decode: ["", stream("string", "Coding")],
    toInputStream: ["", "Stream.Stream<Own, Coding | IO>", '"text"'],
    records: ["4, (view, offset) => view.getBigInt64(offset)", stream("bigint", "EOF")],
    frames: ['{ prefix: "u8" }', stream("Own", "EOF | Limit")],
    splitWith: ["(bytes) => ({ item: bytes, length: 1 })", stream("Own", "EOF | Limit")],
    verify: ['NodeIO.checksum("md5", "")', stream("Bytes")],
    locatedLines: ['{ unterminated: "drop" }', stream("LocatedLine", "Coding | Limit")],
    encodeFrames: ['{ prefix: "varint" }', stream("Own", "Limit")],
    byteArraySink: [undefined, "Sink.Sink<Own, Bytes, never, Limit | IO>", "{}"],
    checkFromIndexSize: ["0, 1", "Effect.Effect<void, IO>", '"text"'],
    checkFromToIndex: ["0, 1", "Effect.Effect<void, IO>", "[1]"]
  },
  Text: {
    ...signatures("string", "string", "never"),
    toByteArray: ["", effect("Own", "Coding | Limit")],
    toCharArray: ["", effect("Array<string>", "Limit")],
    encode: ["", stream("Own", "Coding")],
    toInputStream: [undefined, "Stream.Stream<string, IO>", '"text"'],
    stringSink: [undefined, "Sink.Sink<string, string, never, Limit | IO>", "{}"],
    encodingSink: ["", 'Sink.Sink<"z", string, never, "e2" | Coding | IO, "r2">', "byteSink"]
  }
}

const fileOf = (module, A) => `${prelude}
  declare const self: Stream.Stream<${A}, "e", "r">, that: Stream.Stream<${A}, "e2", "r2">, lines: Stream.Stream<string, "e", "r">
  declare const sink: Sink.Sink<"z", ${A}, never, "e2", "r2">, byteSink: Sink.Sink<"z", Bytes, never, "e2", "r2">
  ${Object.entries(modules[module])
    .flatMap(([name, [rest, type, subject = "self"]]) => [
      `{ const called = ${module}.${name}(${subject}, ${rest ?? ""}); is<${type}>()(called) }`,
      `{ const piped = pipe(${subject}, ${module}.${name}${rest === undefined ? "" : `(${rest})`}); is<${type}>()(piped) }`
    ])
    .join("\n")}
`

const others = `${prelude}
  declare const self: Stream.Stream<Bytes, "e", "r">, sink: Sink.Sink<"z", Bytes, never, "e2", "r2">
  declare const reader: ByteReader.ByteReader<"e">, writer: ByteWriter.ByteWriter<"e2", "z">
  is<Effect.Effect<ByteReader.ByteReader<"e">, never, "r" | Scope.Scope>>()(ByteReader.fromStream(self))
  is<Effect.Effect<ByteWriter.ByteWriter<"e2", "z">, "e2" | IO, "r2" | Scope.Scope>>()(ByteWriter.fromSink(sink))
  is<Effect.Effect<TextReader.TextReader<"e" | Coding | IO>, never, "r" | Scope.Scope>>()(TextReader.fromStream(IOUtils.decode(self)))
  is<Effect.Effect<TextWriter.TextWriter<Limit | IO, string>, Limit | IO, Scope.Scope>>()(TextWriter.fromSink(Text.stringSink()))
  is<Effect.Effect<bigint, "e" | EOF | IO>>()(reader.readBigInt64BE)
  is<Effect.Effect<number, "e" | "e2" | EOF | IO>>()(reader.copyTo(writer))
  is<Effect.Effect<"z", "e2" | IO>>()(writer.close)
  const closed = Closeable.scoped(Closeable.acquire(report(), report))
  is<Effect.Effect<void, "e3" | IO, "r3">>()(closed)
  const listed = IOUtils.writeLines(["a", null], Files.sink("a"))
  is<Effect.Effect<void, Coding | IO>>()(listed)
  const written = pipe(["a"], IOUtils.writeLines(Files.sink("a")))
  is<Effect.Effect<void, Coding | IO>>()(written)
  const copied = IOUtils.copyLarge(Files.stream("a"), Files.sink("b"))
  is<Effect.Effect<number, EOF | IO>>()(copied)
  is<Effect.Effect<number, "e3" | IO, "r3">>()(Files.copy("a", "b", { onProgress: report }))
  is<Effect.Effect<number, EOF | IO>>()(Http.download("a", "b"))
  const digest = self.pipe(NodeIO.gzip(), NodeIO.gunzip(), NodeIO.digest("md5"))
  is<Effect.Effect<string, "e" | EOF | IO, "r">>()(digest)
  declare const plain: LineOptions, either: LineOptions<"emit" | "fail">, limit: { maxBytes?: number }
  const [whole, cut, failing] = [Files.lines("a", plain), Files.follow("a", either), reader.readLine({ unterminated: "fail" })]
  is<Stream.Stream<string, Coding | Limit | IO>>()(whole)
  is<Stream.Stream<string, Coding | Limit | IO | EOF>>()(cut)
  is<Effect.Effect<Option.Option<string>, "e" | Coding | Limit | IO | EOF>>()(failing)
  const pushed = IOUtils.forEachLine(Files.stream("a"), (line) => [""].push(line))
  is<Effect.Effect<number, Coding | Limit | IO>>()(pushed)
  const [bounded, told] = [Http.stream("a", limit), Http.download("a", "b", { onProgress: report, onResponse: () => failing })]
  is<Stream.Stream<Own, EOF | Limit | IO>>()(bounded)
  is<Effect.Effect<number, "e" | "e3" | Coding | Limit | EOF | IO, "r3">>()(told)
  // What was written against the plainest signatures still holds.
  is<Stream.Stream<string, Coding | Limit | IO>>()(null! as ReturnType<typeof Files.lines>)
  is<Effect.Effect<string, EOF | Coding | Limit | IO>>()(null! as ReturnType<typeof Http.toString>)
  export const ownHttp: typeof Http = { ...Http, toString: (url) => Http.toString(url), download: (url, to) => Http.download(url, to) }
  export const ownFiles: typeof Files = { ...Files, lines: (path) => Files.lines(path), follow: (path: string | URL, options?: LineOptions) => Files.lines(path, options) }
  declare const own: ReturnType<typeof reader.read> extends Effect.Effect<infer A, unknown> ? A : never
  export const uses = [new Response(own), new Blob([own]), crypto.subtle.digest("SHA-256", own)]
  // @ts-expect-error The check itself can fail.
  is<Effect.Effect<number, "e", "r">>()(IOUtils.consume(self))
  // @ts-expect-error Bytes are not text.
  Text.toString(self)
`

test("each function has its success, error and requirement types, in both call styles", function* () {
  expect(Object.values(modules).map((each) => Object.keys(each).toSorted())).toEqual(
    [IOUtils, Text].map((each) =>
      Object.keys(each)
        .filter((name) => typeof each[name] === "function")
        .toSorted()
    )
  )
  const { complaints } = yield* compile({
    "bytes.ts": fileOf("IOUtils", "Bytes"),
    "text.ts": fileOf("Text", "string"),
    "others.ts": others
  })
  expect(complaints).toBe("")
})
