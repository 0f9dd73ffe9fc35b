/** A user's own `Disk`, `Transport` and `Charset`, with no member but those that were required. */
import { Effect, Stream } from "effect"
import { Charset, IOUtils, Text } from "effect-ioutils"
import { forName } from "effect-ioutils/Charset"
import { type Access, type Disk, type DiskFile, type FileInfo, fromSystemError, makeFiles } from "effect-ioutils/files"
import { makeHttp, type Reply, type Transport } from "effect-ioutils/http"
import { Check } from "effect-ioutils/testing"
import { mkdtempSync, type Stats } from "node:fs"
import * as fs from "node:fs/promises"
import { get, type IncomingMessage } from "node:http"
import { resolve } from "node:path"
import { effect, type IO } from "./pins.js"
import { all, fails, give, run, same, utf8 } from "./support.js"
import { useFiles } from "./useFiles.js"
import { useHttp } from "./useHttp.js"

const call = <A>(operation: string, path: string, make: () => Promise<A>) =>
  Effect.uninterruptible(Effect.tryPromise({ try: make, catch: (cause) => fromSystemError(operation, path, cause) }))

const infoOf = (stats: Stats): FileInfo => ({
  type: stats.isFile() ? "File" : stats.isDirectory() ? "Directory" : "Other",
  size: stats.size,
  id: `${stats.dev}/${stats.ino}`,
  mode: stats.mode & 0o7777,
  uid: undefined,
  gid: undefined
})

/** A row for each access, which a new one would break. */
const flags: Record<Access, string> = { r: "r", "r+": "r+", w: "w", a: "a", "wx+": "wx+" }

const fileOf = (path: string, handle: fs.FileHandle): DiskFile => ({
  stat: call("stat", path, () => handle.stat().then(infoOf)),
  read: (buffer, position) =>
    call("read", path, async () => (await handle.read(buffer, 0, buffer.length, position ?? null)).bytesRead),
  write: (bytes, position) =>
    call("write", path, async () => (await handle.write(bytes, 0, bytes.length, position ?? null)).bytesWritten),
  truncate: (size) => call("truncate", path, () => handle.truncate(size)),
  sync: call("sync", path, () => handle.sync()),
  close: call("close", path, () => handle.close())
})

const disk: Disk = {
  open: (path, access, mode) => call("open", path, async () => fileOf(path, await fs.open(path, flags[access], mode))),
  stat: (path) => call("stat", path, () => fs.stat(path).then(infoOf)),
  readLink: (path) => call("readlink", path, () => fs.readlink(path)),
  rename: (from, to) => call("rename", to, () => fs.rename(from, to)),
  remove: (path) => call("remove", path, () => fs.rm(path, { recursive: true })),
  makeDirectory: (path) => call("mkdir", path, async () => void (await fs.mkdir(path, { recursive: true }))),
  makeTempDirectory: (prefix) => call("mkdtemp", prefix, () => fs.mkdtemp(resolve(prefix))),
  chmod: (path, mode) => call("chmod", path, () => fs.chmod(path, mode)),
  chown: (path, uid, gid) => call("chown", path, () => fs.chown(path, uid, gid))
}
const copyingDisk: Disk = { ...disk, copyFile: (from, to) => call("copy", to, () => fs.copyFile(from, to)) }

const replyOf = (response: IncomingMessage): Reply => ({
  status: response.statusCode ?? 0,
  header: (name) => response.headers[name]?.toString(),
  body: Stream.fromAsyncIterable<Uint8Array, unknown>(response, (cause) => cause),
  decompresses: false
})

const transport: Transport = {
  get: (url, headers) =>
    Effect.flatMap(
      Effect.acquireRelease(
        Effect.sync(() => get(url, { headers, agent: false })),
        (request) => Effect.sync(() => request.destroy())
      ),
      (request) =>
        Effect.tryPromise(
          () => new Promise<Reply>((done, fail) => request.on("response", (it) => done(replyOf(it))).on("error", fail))
        )
    )
}

/** Two hex digits for each character up to U+00FF. */
const newline: Charset.Newline = { lf: utf8("0a"), cr: utf8("0d") }
const hexDecoder =
  (_onMalformed: Charset.OnMalformed): Charset.Decode =>
  (bytes): Charset.Decoded => {
    const digits = /^([\da-f]{2})*/.exec(String.fromCharCode(...bytes))?.[0] ?? ""
    const text = Buffer.from(digits, "hex").toString("latin1")
    return { text, byteCount: digits.length, isMalformed: bytes.length - digits.length > 1 }
  }
const hexEncoder =
  (): Charset.Encode =>
  (text): Charset.Encoded => {
    const usable = text.split(/[\u0100-\uffff]/)[0]
    return { bytes: utf8(Buffer.from(usable, "latin1").toString("hex")), charCount: usable.length }
  }
const hex: Charset.Charset = { name: "hex", decoder: hexDecoder, encoder: hexEncoder }

const folder = () => resolve(mkdtempSync("own-"))

const charsets = Effect.gen(function* () {
  yield* give(utf8("61e9"), Text.toByteArray(Stream.make("aé"), { charset: hex }))
  yield* give(["a", "é"], IOUtils.readLines(Stream.make(utf8("610"), utf8("ae9")), { charset: hex }))
  yield* fails({ charset: "hex", position: 2 }, IOUtils.toString(Stream.make(utf8("61zz")), { charset: hex }))
  yield* fails({ charset: "hex", position: 1 }, Text.toByteArray(Stream.make("a€"), { charset: hex }))
  const Files = makeFiles(disk)
  const path = `${folder()}/hex`
  yield* IOUtils.writeLines(["a", "b"], Files.sink(path), { charset: hex })
  yield* IOUtils.writeLines(["c"], Files.sink(path, { append: true }), { charset: hex })
  yield* give(["c", "b", "a"], all(Files.linesReversed(path, { charset: { ...hex, newline } })))

  const dna = Charset.fromTable("DNA", "ACGT")
  yield* give("GAT", IOUtils.toString(Stream.make(Uint8Array.of(2, 0, 3)), { charset: dna }))
  const latin1 = yield* effect<Charset.Charset, IO>()(Charset.forName("latin1"))
  same([latin1.name, latin1.decoder("fail")(Uint8Array.of(0x92), true).text], ["ISO-8859-1", "\x92"])
  yield* give("é", IOUtils.toString(Stream.make(Uint8Array.of(0xe9)), { fallbackCharset: latin1 }))
  const families = ["UTF-16", "UTF-32LE", "US-ASCII", "ISO-8859-16", "windows-874", "KOI8-U", "IBM866", "macintosh"]
  for (const name of [...families, "Shift_JIS", "EUC-JP", "ISO-2022-JP", "GBK", "GB18030", "Big5", "EUC-KR"])
    same([Charset.names.includes(name), (yield* forName(name)).name], [true, name])
})

await run(
  Effect.all([
    useFiles(makeFiles(disk), folder()),
    useFiles(makeFiles(Effect.succeed(copyingDisk)), folder()),
    Check.diskConforms(disk, { runs: 10, seed: 1 }),
    Check.diskConforms(copyingDisk, { runs: 10, seed: 2 }),
    useHttp(makeHttp(transport, disk), folder()),
    charsets
  ])
)
