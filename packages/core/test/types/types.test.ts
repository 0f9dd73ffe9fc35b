import { readFileSync } from "node:fs"
import { join } from "node:path"
import { expect } from "vitest"
import { compile } from "#test/compiler"
import { isV4, test } from "#test/run"
import { root } from "#test/system"
import { prelude, rows } from "./signatures.js"

/** The places where a call is written inline. Each gives the call an expected type, which may mislead inference. */
const places = {
  Effect: [
    (call) => `Effect.all([${call}])`,
    (call) => `Effect.all({ result: ${call} })`,
    (call) => `Effect.raceAll([${call}])`,
    (call) => `Effect.forEach([1], () => ${call})`,
    (call) => `Layer.effect(Anything, ${call})`,
    (call) => `Stream.unwrap(Effect.as(${call}, text))`
  ],
  Stream: [
    (call) => `Effect.all([Stream.runCollect(${call})])`,
    (call) => `Effect.all({ result: Effect.succeed(${call}) })`,
    (call) => `Effect.raceAll([Stream.runDrain(${call})])`,
    (call) => `Effect.forEach([1], () => Stream.runDrain(${call}))`,
    (call) => `Layer.effect(Anything, Stream.runDrain(${call}))`,
    (call) => `Stream.unwrap(Effect.succeed(${call}))`,
    (call) => `Stream.mergeAll([${call}], { concurrency: 2 })`
  ],
  Sink: [
    (call) => `Effect.all([Stream.run(Stream.never, ${call})])`,
    (call) => `Effect.all({ result: Effect.succeed(${call}) })`
  ]
}

const checksOf = ({ call, type }) => [
  `{ const first = ${call}; is<${type}>()(first)`,
  ...places[type.split(".")[0]].map(
    (place) => `{ const inline = ${place(call)}, expected = ${place("first")}; is<typeof expected>()(inline) }`
  ),
  "}"
]

const table = `${prelude}
  const Anything = Context.${isV4 ? "Service" : "GenericTag"}<"anything", unknown>("anything")
  ${rows.flatMap(checksOf).join("\n")}
`

/** The entries with a lower-case name. Each of the others is a module that the main entry exports too. */
const entries = Object.keys(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).exports)
  .filter((entry) => /^\.(\/[a-z][^.]*)?$/.test(entry) && entry !== (isV4 ? "./platform" : "./platform-v4"))
  .map((entry) => `effect-ioutils${entry.slice(1)}`)

/** Ports are implemented by users rather than called, and have no type parameters. */
const ports = "`${'disk' | 'blockingDisk' | 'transport' | 'fetchTransport'}.${string}`"

const completeness = `
  import type { Effect, Sink, Stream } from "effect"
  type Lazy = Effect.Effect<any, any, any> | Stream.Stream<any, any, any> | Sink.Sink<any, never, any, any, any>
  type Calls<Module, Prefix extends string = ""> = {
    [Name in keyof Module & string]: Module[Name] extends (...args: any) => infer Result
      ? Result extends Error ? never : Result extends Lazy | ((...args: any) => Lazy) ? \`\${Prefix}\${Name}\` : never
      : Prefix extends "" ? Module[Name] extends Lazy ? never : Calls<Module[Name], \`\${Name}.\`> : never
  }[keyof Module & string]
  type Exported = ${entries.map((entry) => `Calls<typeof import("${entry}")>`).join(" | ")}
  declare const withoutRow: Exclude<Exported, ${ports} | ${rows.map(({ name }) => `"${name}"`).join(" | ")}>
  export const none: never = withoutRow
  export const found: Array<Exported> = ["IOUtils.read", "Files.sink", "Http.lines", "Check.observe"]
`

const servicesInUse = `
  import { FilesService } from "effect-ioutils/files"
  import { HttpService } from "effect-ioutils/http"
  const [viaFiles, viaHttp] = [FilesService.use((files) => files.copy("a", "b")), HttpService.use((http) => http.download("a", "b"))]
  is<Effect.Effect<number, IO, FilesService>>()(viaFiles)
  is<Effect.Effect<number, EOF | IO, HttpService>>()(viaHttp)
`

const others = `${prelude}
  is<Effect.Effect<bigint, "e" | EOF | IO>>()(reader.readBigInt64BE)
  is<Effect.Effect<"z", "e2" | IO>>()(writer.close)
  export const ran: Promise<[number, number]> = Effect.runPromise(Effect.all([Files.copy("a", "b"), Files.copy("a", "c")]))
  const caught = Files.copy("a", "b", { onProgress: report }).pipe(Effect.catchTag("Full", () => Effect.succeed(0)))
  is<Effect.Effect<number, Slow | IO, Meter>>()(caught)
  // A user's generic function passes the types of its callback on.
  const copyWith = <E, R>(onProgress: () => Effect.Effect<void, E, R>): Effect.Effect<number, E | IO, R> => Files.copy("a", "b", { onProgress })
  const getWith = <E, R>(onResponse: () => Effect.Effect<void, E, R>) => Effect.all([Http.toByteArray("a", { onResponse })])
  const [copied, got] = [copyWith(report), getWith(report)]
  is<Effect.Effect<number, Full | Slow | IO, Meter>>()(copied)
  is<Effect.Effect<[Own], Full | Slow | EOF | Limit | IO, Meter>>()(got)
  // Each call has one signature, so it keeps its types when it is wrapped.
  const [download, getText, get] = [Effect.fn(Http.download), Effect.fn(Http.toString), Effect.fn("get")(Http.toByteArray)]
  const [downloaded, limited] = [download("a", "b"), download("a", "b", { onProgress: report, maxBytes: 1 })]
  const [gotText, gotBytes] = [getText("a", { onResponse: report }), get("a", { onResponse: report })]
  is<Effect.Effect<number, EOF | IO>>()(downloaded)
  is<Effect.Effect<number, Full | Slow | EOF | Limit | IO, Meter>>()(limited)
  is<Effect.Effect<string, Full | Slow | EOF | Coding | Limit | IO, Meter>>()(gotText)
  is<Effect.Effect<Own, Full | Slow | EOF | Limit | IO, Meter>>()(gotBytes)
  export const ownHttp: typeof Http = {
    ...Http,
    stream: (url, options) => Http.stream(url, options),
    toString: (url, options) => Http.toString(url, options),
    lines: (url, options) => Http.lines(url, options),
    download: (url, to, options) => Http.download(url, to, options)
  }
  export const ownFiles: typeof Files = {
    ...Files,
    lines: (path, options) => Files.lines(path, options),
    linesReversed: (path) => Files.linesReversed(path),
    follow: (path, options) => Files.follow(path, options),
    tail: (path, options) => Files.tail(path, options)
  }
  export const ownReader: typeof reader = { ...reader, readLine: (options) => reader.readLine(options) }
  declare const own: ReturnType<typeof reader.read> extends Effect.Effect<infer A, unknown> ? A : never
  export const uses = [new Response(own), new Blob([own]), crypto.subtle.digest("SHA-256", own)]
  ${isV4 ? servicesInUse : ""}
  // @ts-expect-error The check itself can fail.
  is<Effect.Effect<number, "e", "r">>()(IOUtils.consume(bytes))
  // @ts-expect-error The elements are not dates.
  Check.wellBehaved((input) => IOUtils.lineIterator(input), { equals: (a: Date, b: Date) => a === b })
  // @ts-expect-error Bytes are not text.
  Text.toString(bytes)
`

test("every call has its exact type, whether it is assigned first or written inline", function* () {
  const files = { "table.ts": table, "completeness.ts": completeness, "others.ts": others }
  const { complaints } = yield* compile(files)
  const withSource = (complaint, name, line) => `${complaint}\n${files[name].split("\n")[line - 1]}`
  expect(complaints.replace(/^(\w+\.ts)\((\d+),.*/gm, withSource)).toBe("")
})
