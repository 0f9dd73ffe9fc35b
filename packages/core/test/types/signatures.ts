/** The expected type of every public call. The calls are source text, which uses the names that `prelude` declares. */

export const prelude = `
  import { Context, Effect, Layer, type Option, pipe, type Scope, type Sink, Stream } from "effect"
  import { ByteReader, ByteWriter, catchReason, Charset, Closeable, IOUtils, Text, TextReader, TextWriter } from "effect-ioutils"
  import type { CharacterCodingException as Coding, EOFException as EOF, IOException as IO } from "effect-ioutils"
  import type { LimitExceededException as Limit, LineOptions, LocatedLine } from "effect-ioutils"
  import { type Files as FilesOf, type FileWriter, makeFiles, type RandomAccessFile, type TailLine } from "effect-ioutils/files"
  import { fetchTransport, type Http as HttpOf, makeHttp, type RemoteFile } from "effect-ioutils/http"
  import { disk, Files, Http, NodeIO } from "effect-ioutils/node"
  import { Arbitrary, Check, type Delivery, Model, type Outcome } from "effect-ioutils/testing"

  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
  declare const is: <Expected>() => <Actual>(value: Actual, ...proof: Same<Actual, Expected> extends true ? [] : [never]) => void

  type Bytes = Uint8Array
  type Own = Uint8Array<ArrayBuffer>
  // A callback's errors are a union of objects, because the compiler simplifies literal types where it leaves these alone.
  interface Full { readonly _tag: "Full" }
  interface Slow { readonly _tag: "Slow" }
  interface Meter { readonly _tag: "Meter" }
  declare const report: () => Effect.Effect<void, Full | Slow, Meter>
  declare const full: Effect.Effect<void, Full, Meter>, slow: Effect.Effect<void, Slow, "r3">, anything: any
  // From this, the compiler would infer the types of the first branch alone.
  declare const branches: () => typeof full | typeof slow | undefined
  declare const reader: ByteReader.ByteReader<"e">, textReader: TextReader.TextReader<"e">
  declare const writer: ByteWriter.ByteWriter<"e2", "z">
  declare const bytes: Stream.Stream<Bytes, "e", "r">, otherBytes: Stream.Stream<Bytes, "e2", "r2">
  declare const text: Stream.Stream<string, "e", "r">, otherText: Stream.Stream<string, "e2", "r2">
  declare const bytesSink: Sink.Sink<"z", Bytes, never, "e2", "r2">, textSink: Sink.Sink<"z", string, never, "e2", "r2">
  declare const open: Effect.Effect<Disposable, "e", "r">, socket: import("node:net").Socket
  declare const plain: LineOptions, either: LineOptions<"emit" | "fail">, limit: { maxBytes?: number }
`

const effect = (value, errors = "never", needs = "never") => `Effect.Effect<${value}, ${errors}, ${needs}>`
const stream = (value, errors = "never", needs = "never") => `Stream.Stream<${value}, ${errors}, ${needs}>`
const sink = (value, input, errors, needs = "never") => `Sink.Sink<${value}, ${input}, never, ${errors}, ${needs}>`

/** The same, for a call whose subject has the error "e" and the requirement "r". */
const effectOfSubject = (value, errors = "never", needs = "never") =>
  effect(value, `"e" | IO | ${errors}`, `"r" | ${needs}`)
const streamOfSubject = (value, errors = "never", needs = "never") =>
  stream(value, `"e" | IO | ${errors}`, `"r" | ${needs}`)

const row = (name, args, type) => ({ name, call: `${name}(${args})`, type })

/** A dual function has a data-first and a data-last row. */
const dual = (name, subject, rest, type) => [
  row(name, `${subject}, ${rest}`, type),
  { name, call: `pipe(${subject}, ${name}(${rest}))`, type }
]

const both = 'Meter | "r3"'
const failing = '{ unterminated: "fail" }'

/** The functions that `IOUtils` and `Text` both have. */
const sharedRows = (module, { coding, input, other, output, self, sink: target }) => {
  const on = (name, rest, type, subject = self) => dual(`${module}.${name}`, subject, rest, type)
  const copies = (name) => [
    on(name, target, effectOfSubject("number", '"e2" | EOF', '"r2"')),
    on(name, `${target}, { onProgress: () => [].push() }`, effectOfSubject("number", '"e2" | EOF', '"r2"')),
    on(
      name,
      `${target}, { onProgress: branches }`,
      effectOfSubject("number", '"e2" | Full | Slow | EOF', `"r2" | ${both}`)
    )
  ]
  const text = `Limit | ${coding}`
  return [
    on("read", "1", effectOfSubject(output)),
    on("readFully", "1n", effectOfSubject(output, "EOF")),
    on("toString", "", effectOfSubject("string", text)),
    on("readLines", "", effectOfSubject("Array<string>", text)),
    on("readLines", failing, effectOfSubject("Array<string>", `EOF | ${text}`)),
    on("lineIterator", "{ maxLineLength: 1 }", streamOfSubject("string", text)),
    on("lineIterator", failing, streamOfSubject("string", `EOF | ${text}`)),
    on("forEachLine", '(line) => [""].push(line)', effectOfSubject("number", text)),
    on("forEachLine", "() => anything", effectOfSubject("number", text)),
    on("forEachLine", "(line) => (line ? full : slow)", effectOfSubject("number", `Full | Slow | ${text}`, both)),
    on("forEachLine", `report, ${failing}`, effectOfSubject("number", `Full | Slow | EOF | ${text}`, "Meter")),
    row(`${module}.consume`, self, effectOfSubject("number")),
    on("toBufferedInputStream", "", effectOfSubject(`Stream.Stream<${output}>`, "Limit")),
    on("skip", "1", streamOfSubject(input)),
    on("skipFully", "1", streamOfSubject(input, "EOF")),
    on("bounded", "1", streamOfSubject(input, "Limit")),
    on("buffer", "", streamOfSubject(output)),
    on("take", "1", streamOfSubject(input)),
    on("split", '","', streamOfSubject(output, "Limit")),
    ...copies("copy"),
    ...copies("copyLarge"),
    on("write", target, effect("void", `"e2" | IO | ${coding}`, '"r2"'), '"text"'),
    on("writeChunked", target, effect("void", '"e2" | IO', '"r2"'), "null"),
    on("writeLines", target, effectOfSubject("void", `"e2" | ${coding}`, '"r2"'), "text"),
    on("writeLines", target, effect("void", `"e2" | IO | ${coding}`, '"r2"'), '["a", null]'),
    on("contentEquals", other, effectOfSubject("boolean", '"e2"', '"r2"')),
    on("mismatch", other, effectOfSubject("Option.Option<number>", '"e2"', '"r2"')),
    on("contentEqualsIgnoreEOL", other, effectOfSubject("boolean", `"e2" | ${coding}`, '"r2"')),
    on("tee", target, streamOfSubject(input, '"e2"', '"r2"')),
    on("progress", "() => {}", streamOfSubject(input)),
    on("progress", "report", streamOfSubject(input, "Full | Slow", "Meter")),
    on("progress", "branches", streamOfSubject(input, "Full | Slow", both)),
    on("throttle", "1", streamOfSubject(input))
  ].flat()
}

const onBytes = (name, rest, type) => dual(name, "bytes", rest, type)

const byteRows = [
  sharedRows("IOUtils", {
    self: "bytes",
    other: "otherBytes",
    sink: "bytesSink",
    input: "Bytes",
    output: "Own",
    coding: "Coding"
  }),
  onBytes("IOUtils.toByteArray", "", effectOfSubject("Own", "EOF | Limit")),
  onBytes("IOUtils.decode", "", streamOfSubject("string", "Coding")),
  onBytes("IOUtils.records", "4, (view, offset) => view.getBigInt64(offset)", streamOfSubject("bigint", "EOF")),
  onBytes("IOUtils.frames", '{ prefix: "u8" }', streamOfSubject("Own", "EOF | Limit")),
  onBytes("IOUtils.encodeFrames", '{ prefix: "varint" }', streamOfSubject("Own", "Limit")),
  onBytes("IOUtils.splitWith", "(item) => ({ item, length: 1 })", streamOfSubject("Own", "EOF | Limit")),
  onBytes("IOUtils.verify", 'NodeIO.checksum("md5", "")', streamOfSubject("Bytes")),
  onBytes("IOUtils.locatedLines", "", streamOfSubject("LocatedLine", "Coding | Limit")),
  onBytes("IOUtils.locatedLines", failing, streamOfSubject("LocatedLine", "Coding | EOF | Limit")),
  dual("IOUtils.toInputStream", '"text"', "", stream("Own", "Coding | IO")),
  dual("IOUtils.checkFromIndexSize", '"text"', "0, 1", effect("void", "IO")),
  dual("IOUtils.checkFromToIndex", "[1]", "0, 1", effect("void", "IO")),
  row("IOUtils.byteArraySink", "", sink("Own", "Bytes", "Limit | IO")),
  // The expected type of a call reaches the calls among its arguments.
  row("IOUtils.copyLarge", 'Http.stream("a"), Files.sink("b")', effect("number", "EOF | IO")),
  row("Text.consume", 'Files.lines("a").pipe(Text.progress(() => {}))', effect("number", "Coding | Limit | IO"))
]

const textRows = [
  sharedRows("Text", {
    self: "text",
    other: "otherText",
    sink: "textSink",
    input: "string",
    output: "string",
    coding: "never"
  }),
  dual("Text.toByteArray", "text", "", effectOfSubject("Own", "Coding | Limit")),
  dual("Text.toCharArray", "text", "", effectOfSubject("Array<string>", "Limit")),
  dual("Text.encode", "text", "", streamOfSubject("Own", "Coding")),
  dual("Text.encodingSink", "bytesSink", "", sink('"z"', "string", '"e2" | Coding | IO', '"r2"')),
  row("Text.toInputStream", '"text"', stream("string", "IO")),
  row("Text.stringSink", "", sink("string", "string", "Limit | IO"))
]

const scoped = (value, errors, needs = "never") => effect(value, errors, `${needs} | Scope.Scope`)
const pipeOf = (name, input) =>
  `{ readonly writer: ${name}.${name}<never, void>; readonly stream: Stream.Stream<${input}, IO> }`

const resourceRows = [
  dual("catchReason", "open", '"NotFound", report', effect("Disposable | void", '"e" | Full | Slow', '"r" | Meter')),
  row("ByteReader.fromStream", "bytes", scoped('ByteReader.ByteReader<"e">', "never", '"r"')),
  row("TextReader.fromStream", "text", scoped('TextReader.TextReader<"e">', "never", '"r"')),
  row("ByteWriter.fromSink", "bytesSink", scoped('ByteWriter.ByteWriter<"e2", "z">', '"e2" | IO', '"r2"')),
  row("TextWriter.fromSink", "textSink", scoped('TextWriter.TextWriter<"e2", "z">', '"e2" | IO', '"r2"')),
  row("ByteWriter.pipe", "", scoped(pipeOf("ByteWriter", "Bytes"), "IO")),
  row("TextWriter.pipe", "", scoped(pipeOf("TextWriter", "string"), "IO")),
  row("reader.copyTo", "writer", effect("number", '"e" | "e2" | EOF | IO')),
  row("reader.readLine", "", effect("Option.Option<string>", '"e" | Coding | Limit | IO')),
  row("reader.readLine", failing, effect("Option.Option<string>", '"e" | Coding | EOF | Limit | IO')),
  row("textReader.readLine", "", effect("Option.Option<string>", '"e" | Limit | IO')),
  row("textReader.readLine", failing, effect("Option.Option<string>", '"e" | EOF | Limit | IO')),
  {
    name: "Charset.fromBom",
    call: "Effect.succeed(Charset.fromBom(new Uint8Array()))",
    type: effect("Option.Option<Charset.Charset>")
  },
  row("Charset.forName", '"UTF-8"', effect("Charset.Charset", "IO")),
  row("Closeable.acquire", "open", scoped("Disposable", '"e"', '"r"')),
  row("Closeable.acquire", "open, () => {}", scoped("Disposable", '"e"', '"r"')),
  row("Closeable.acquire", "open, report", scoped("Disposable", '"e"', '"r" | Meter')),
  row("Closeable.acquire", "open, branches", scoped("Disposable", '"e"', `"r" | ${both}`)),
  row("Closeable.scoped", "Closeable.acquire(open, () => {})", effectOfSubject("Disposable")),
  row("Closeable.closeAll", "writer", effect("void", "IO")),
  row("Closeable.quietly", "writer", effect("void"))
]

const textErrors = "Coding | Limit | IO"

const fileRows = [
  row("Files.stream", '"a"', stream("Own", "IO")),
  row("Files.sink", '"a"', sink("number", "Bytes", "IO")),
  row("Files.reader", '"a"', scoped("ByteReader.ByteReader", "IO")),
  row("Files.writer", '"a"', scoped("FileWriter", "IO")),
  row("Files.open", '"a"', scoped("RandomAccessFile", "IO")),
  row("Files.copy", '"a", "b"', effect("number", "IO")),
  row("Files.copy", '"a", "b", { onProgress: () => {} }', effect("number", "IO")),
  row("Files.copy", '"a", "b", { onProgress: branches }', effect("number", "Full | Slow | IO", both)),
  ...Object.entries({ lines: "string", linesReversed: "string", follow: "string", tail: "TailLine" }).map(
    ([name, line]) => [
      row(`Files.${name}`, '"a"', stream(line, textErrors)),
      row(`Files.${name}`, '"a", plain', stream(line, textErrors)),
      row(`Files.${name}`, '"a", either', stream(line, `EOF | ${textErrors}`)),
      row(`Files.${name}`, `"a", ${failing}`, stream(line, `EOF | ${textErrors}`))
    ]
  ),
  ...Object.entries({ follow: "string", tail: "TailLine" }).map(([name, line]) => [
    row(
      `Files.${name}`,
      '"a", { onGap: ({ message }) => message.length, until: Effect.void }',
      stream(line, textErrors)
    ),
    row(
      `Files.${name}`,
      '"a", { onGap: branches, until: open }',
      stream(line, `"e" | Full | Slow | ${textErrors}`, `"r" | ${both}`)
    )
  ]),
  row("Files.spool", "bytes", scoped("Stream.Stream<Own, IO>", '"e" | IO', '"r"')),
  row("Files.resourceToURL", '"a", "b"', effect("URL", "IO")),
  row("Files.resourceToByteArray", '"a", "b"', effect("Own", "Limit | IO")),
  row("Files.resourceToString", '"a", "b"', effect("string", textErrors)),
  row("Effect.succeed", "makeFiles(disk)", effect("FilesOf"))
]

/** A request has a row without a callback, with a plain one, and with one that returns an Effect. */
const request = (name, args, options, kind, value, errors, needs = "never") => [
  row(name, options === "" ? args : `${args}, { ${options} }`, kind(value, errors, needs)),
  row(name, `${args}, { onResponse: () => {}, ${options} }`, kind(value, errors, needs)),
  row(
    name,
    `${args}, { onResponse: branches, ${options} }`,
    kind(value, `Full | Slow | ${errors}`, `${both} | ${needs}`)
  )
]

const httpRows = [
  request("Http.stream", '"a"', "", stream, "Own", "EOF | IO"),
  request("Http.stream", '"a"', "...limit", stream, "Own", "EOF | Limit | IO"),
  request("Http.stream", '"a"', "maxBytes: undefined", stream, "Own", "EOF | IO"),
  request("Http.toByteArray", '"a"', "", effect, "Own", "EOF | Limit | IO"),
  request("Http.toString", '"a"', "", effect, "string", `EOF | ${textErrors}`),
  request("Http.lines", '"a"', "", stream, "string", `EOF | ${textErrors}`),
  request("Http.open", '"a"', "", effect, "RemoteFile", "EOF | IO", "Scope.Scope"),
  request("Http.download", '"a", "b"', "", effect, "number", "EOF | IO"),
  request("Http.download", '"a", "b"', "maxBytes: 1", effect, "number", "EOF | Limit | IO"),
  request("Http.download", '"a", "b"', "onProgress: () => open", effect, "number", '"e" | EOF | IO', '"r"'),
  row("Http.download", '"a", "b", { onProgress: branches }', effect("number", "Full | Slow | EOF | IO", both)),
  row("Effect.succeed", "makeHttp(fetchTransport, disk)", effect("HttpOf"))
]

const duplex = "{ readonly reader: ByteReader.ByteReader; readonly writer: ByteWriter.ByteWriter<never, void> }"

const nodeRows = [
  onBytes("NodeIO.compress", '"brotli"', streamOfSubject("Own")),
  onBytes("NodeIO.decompress", "", streamOfSubject("Own", "EOF")),
  onBytes("NodeIO.gzip", "", streamOfSubject("Own")),
  onBytes("NodeIO.gunzip", "", streamOfSubject("Own", "EOF")),
  onBytes("NodeIO.digest", '"md5"', effectOfSubject("string")),
  row("NodeIO.digestSink", '"md5"', sink("string", "Bytes", "IO")),
  row("NodeIO.duplex", "socket", scoped(duplex, "IO"))
]

const checked = (needs) => effect("void", "Check.CheckFailure", needs)

/** A check has a row for a transform without requirements, and one for a transform with them. */
const check = (name, rest = "") => [
  row(`Check.${name}`, `(input) => IOUtils.lineIterator(input), ${rest}`, checked("never")),
  row(`Check.${name}`, `(input) => Stream.tap(input, report), ${rest}`, checked("Meter"))
]

const kitRows = [
  check("chunkingIndependent"),
  check("matchesModel", "Model.lineIterator"),
  check("releasesOnEarlyExit"),
  check("wellBehaved"),
  check("propagatesErrors"),
  check("streamsLazily"),
  row("Check.wellBehaved", "IOUtils.lineIterator(), { equals: (a, b) => a.trim() === b.trim() }", checked("never")),
  row("Check.wellBehaved", "(input) => IOUtils.consume(input), { equals: (a, b) => a - b === 0 }", checked("never")),
  row(
    "Check.wellBehaved",
    "(input) => (limit ? IOUtils.lineIterator(input) : IOUtils.buffer(input))",
    checked("never")
  ),
  row("Check.roundTrips", "Text.encode(), IOUtils.decode(), { values: Arbitrary.text }", checked("never")),
  row(
    "Check.roundTrips",
    "(values) => Text.encode(values), (input) => Stream.tap(input, report), { values: Arbitrary.text, equals: (a, b) => a.length === b.length }",
    checked("Meter")
  ),
  row("Check.diskConforms", "disk", checked("never")),
  row("Check.observe", "open", effect("Outcome<Disposable, unknown>", "never", '"r"')),
  row("Check.observeStream", "text", effect("Delivery<Array<string>, unknown>", "never", '"r"'))
]

export const rows = [byteRows, textRows, resourceRows, fileRows, httpRows, nodeRows, kitRows].flat(3)
