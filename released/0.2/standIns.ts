/** A user's own stand-in for each service, and ports that use the optional members of 0.2. */
import { Effect, Layer, type Scope, Stream } from "effect"
import { IOException, IOUtils, type Unterminated, type UnterminatedError } from "effect-ioutils"
import {
  type Disk,
  type DiskFile,
  type FileCopyOptions,
  type FileInfo,
  type Files,
  FilesService,
  type FileTimes,
  makeFiles,
  type Path,
  type TailLine,
  type TailOptions,
  type TextError
} from "effect-ioutils/files"
import {
  type Http,
  type HttpError,
  HttpService,
  makeHttp,
  type RemoteFile,
  type Reply,
  type RequestOptions,
  type SendRules,
  type Transport
} from "effect-ioutils/http"
import { MemoryDisk } from "effect-ioutils/memory"
import { MemoryDisk as KitDisk } from "effect-ioutils/testing"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "../0.1/pins.js"
import { all, fails, give, run, same, utf8 } from "../0.1/support.js"
import { useFiles } from "./useFiles.js"

const refused = Effect.fail(new IOException({ reason: "NotFound", operation: "stand-in" }))
const real = makeFiles(MemoryDisk.make({ "/a": "real" }))

/** Every member is written out, so a new required member would not compile. */
const files: Files = {
  stream: () => IOUtils.toInputStream("stand-in").pipe(Stream.orDie),
  sink: (path, options) => real.sink(path, options),
  reader: () => refused,
  writer: () => refused,
  open: () => refused,
  copy: () => Effect.succeed(1),
  lines: (path) => Stream.make(String(path)),
  linesReversed: () => Stream.empty,
  follow: (path) => real.lines(path),
  tail: (path, options) => Stream.make({ text: String(path), checkpoint: options?.after ?? "" }),
  spool: (source, options) => real.spool(source, options),
  resourceToURL: () => refused,
  resourceToByteArray: () => refused,
  resourceToString: (name) => Effect.succeed(name)
}

const http: Http = {
  stream: () => Stream.empty,
  toByteArray: () => refused,
  toString: (url) => Effect.succeed(String(url)),
  lines: (url) => Stream.make(String(url)),
  open: () => refused,
  download: (url, path) => Effect.succeed(`${url}${path}`.length)
}

/** Wrappers that spell out the generic signatures, and one that leaves them to be inferred. */
export const spelledOut: Files = {
  ...real,
  copy: <E = never, R = never>(
    from: Path,
    to: Path,
    options?: FileCopyOptions<E, R>
  ): Effect.Effect<number, E | IO, R> => real.copy(from, to, options),
  tail: <U extends Unterminated = never>(
    path: Path,
    options?: TailOptions<U>
  ): Stream.Stream<TailLine, TextError | UnterminatedError<U>> => real.tail(path, options)
}
export const inferred: Files = {
  ...real,
  copy: (from, to, options) => Effect.tap(real.copy(from, to, options), Effect.log),
  tail: (path, options) => Stream.take(real.tail(path, options), 1)
}
export const wrapping = (inner: Http): Http => ({
  ...inner,
  open: <E = never, R = never>(
    url: string | URL,
    options?: Omit<RequestOptions<E, R>, "offset" | "length">
  ): Effect.Effect<RemoteFile, E | HttpError, R | Scope.Scope> => inner.open(url, options)
})

/** Never run: the result types that a program can name. */
export const named = (lines: ReturnType<Files["follow"]>, text: ReturnType<Http["toString"]>): unknown => [
  stream<string, Coding | Limit | IO>()(lines),
  effect<string, EOF | Coding | Limit | IO>()(text)
]

const services = Effect.gen(function* () {
  const [ownFiles, ownHttp] = [yield* FilesService, yield* HttpService]
  yield* give("stand-in", IOUtils.toString(ownFiles.stream("/a")))
  yield* give([{ text: "/a", checkpoint: "here" }], all(ownFiles.tail("/a", { after: "here" })))
  yield* give(1, ownFiles.copy("/a", "/b"), ownHttp.download("u", ""))
  yield* give("url", ownHttp.toString("url"))
  yield* fails({ reason: "NotFound" }, ownHttp.open("url"))
})

const memory = Effect.gen(function* () {
  const read = Effect.flatMap(FilesService, (own) => IOUtils.toString(own.stream("/a")))
  yield* give("a", Effect.provide(read, MemoryDisk.layer({ "/a": "a" })))
  yield* give("a", Effect.provide(read, KitDisk.layer({ "/a": "a" }, { maxTransfer: 1 })))
  const disk = MemoryDisk.make({ "/a": "a" }, { faults: [{ call: "readdir" }, { call: "utimes" }] })
  disk.link("/a", "/hard")
  disk.symlink("a", "/soft")
  yield* give("a", IOUtils.toString(makeFiles(disk).stream("/soft")))
  yield* fails({ reason: "SameFile" }, makeFiles(disk).copy("/hard", "/soft"))
})

/** A descriptor is read without a position, and keeps its own. */
const withOwnPosition = (file: DiskFile): DiskFile => {
  let position = 0
  return {
    ...file,
    read: (buffer) => Effect.tap(file.read(buffer, position), (count) => Effect.sync(() => (position += count)))
  }
}

const ports = Effect.gen(function* () {
  const inner = MemoryDisk.make({ "/in": "from a descriptor" })
  const timesSet: Array<FileTimes> = []
  const disk: Disk = {
    ...inner,
    stat: (path) =>
      Effect.map(inner.stat(path), (info): FileInfo => ({ ...info, links: 1, isLinked: false, isTerminal: false })),
    list: (folder) => inner.list!(folder),
    setTimes: (_, times) => Effect.sync(() => void timesSet.push(times)),
    openDescriptor: (_, access) => Effect.map(inner.open("/in", access), withOwnPosition)
  }
  yield* useFiles(makeFiles(disk), "/work")
  same(timesSet.length, 1)
  yield* give("from a descriptor", IOUtils.toString(makeFiles(disk).stream("/dev/stdin")))

  const seen: Array<unknown> = []
  const transport: Transport = {
    get: (url, _, rules?: SendRules) =>
      Effect.sync((): Reply => {
        seen.push([rules?.httpsOnly, rules?.isAway, rules?.isSecret("authorization")])
        const body = Stream.make(utf8("own"))
        return {
          status: 200,
          header: () => undefined,
          body,
          decompresses: true,
          url: `${url}moved`,
          mayAddSecrets: true,
          mayHideEncoding: true
        }
      })
  }
  const onResponse = ({ url }: { readonly url: string }) => seen.push(url)
  yield* give("own", makeHttp(transport, disk).toString("https://example.com/", { httpsOnly: true, onResponse }))
  same(seen, [[true, false, true], "https://example.com/moved"])
})

const standIns = Layer.merge(Layer.succeed(FilesService, files), Layer.succeed(HttpService, http))
await run(Effect.all([Effect.provide(services, standIns), memory, ports]))
