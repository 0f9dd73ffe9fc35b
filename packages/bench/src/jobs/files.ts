/**
 * Jobs that copy, compare, read, download or compress whole files. If a contender writes the file `out`, the harness
 * also compares the digest of that file between contenders.
 */
import { once } from "node:events"
import { createReadStream, createWriteStream, readFile, statSync } from "node:fs"
import * as fs from "node:fs/promises"
import { get } from "node:http"
import { createRequire } from "node:module"
import { Readable } from "node:stream"
import { finished, pipeline } from "node:stream/promises"
import { promisify } from "node:util"
import { createGzip } from "node:zlib"
import { writeBinary, writeText } from "../data.js"
import { ours, perMajor } from "../effect.js"
import { type Context, type Job, MiB, plain } from "../job.js"
import { readAhead, writeAll } from "../loops.js"

const require = createRequire(import.meta.url)

const ofSize =
  (size: number, ...names: Array<string>) =>
  ({ path, scale }: Context): void =>
    names.forEach((name) => writeBinary(path(name), Math.round(size * scale)))

const sizeOfOut =
  ({ path }: Context) =>
  (): number =>
    statSync(path("out")).size

const copyLoop = plain("loop", "loop", ({ path }) => writeAll(path("out"), readAhead(path("in"))))

const copyLarge: Job = {
  id: "copy-large",
  title: "copyLarge, 1 GiB file to file",
  sweeps: true,
  generate: ofSize(1024 * MiB, "in"),
  contenders: [
    ...ours(({ Files, IOUtils }, { bufferSize, path }) =>
      IOUtils.copyLarge(Files.stream(path("in")), Files.sink(path("out")), { bufferSize })
    ),
    plain("stream.pipeline", "peer", (context) =>
      pipeline(createReadStream(context.path("in")), createWriteStream(context.path("out"))).then(sizeOfOut(context))
    ),
    ...perMajor("fs.stream to fs.sink", "peer", (kit, context) =>
      kit.Effect.map(
        kit.Stream.run(kit.fs.stream(context.path("in")), kit.fs.sink(context.path("out"))),
        sizeOfOut(context)
      )
    ),
    { name: "Commons IO", role: "java", arguments: ["copy", "in", "out"] },
    copyLoop
  ]
}

const copy: Job = {
  id: "files-copy",
  title: "Files.copy, 1 GiB, sync: false",
  generate: ofSize(1024 * MiB, "in"),
  contenders: [
    ...ours(({ Files }, { path }) => Files.copy(path("in"), path("out"), { sync: false })),
    plain("fs.copyFile", "peer", (context) =>
      fs.copyFile(context.path("in"), context.path("out")).then(sizeOfOut(context))
    ),
    copyLoop
  ]
}

const compare: Job = {
  id: "compare",
  title: "contentEquals, 1 GiB",
  sweeps: true,
  generate: ofSize(1024 * MiB, "in", "other"),
  contenders: [
    ...ours(({ Files, IOUtils }, { bufferSize, path }) =>
      IOUtils.contentEquals(Files.stream(path("in"), { bufferSize }), Files.stream(path("other"), { bufferSize }))
    ),
    plain("stream-equal", "peer", ({ path }) =>
      require("stream-equal")(createReadStream(path("in")), createReadStream(path("other")))
    ),
    { name: "Commons IO", role: "java", arguments: ["compare", "in", "other"] },
    plain("loop", "loop", async ({ path }) => {
      const other = readAhead(path("other"))
      for await (const piece of readAhead(path("in"))) if (!piece.equals((await other.next()).value)) return false
      return (await other.next()).done
    })
  ]
}

const ends = (bytes: Uint8Array): string => `${bytes.length}:${bytes[0]}:${bytes.at(-1)}`

const toByteArray: Job = {
  id: "to-byte-array",
  title: "toByteArray, 256 MiB",
  collects: true,
  generate: ofSize(256 * MiB, "in"),
  contenders: [
    ...ours(({ Effect, Files, IOUtils }, { path }) => Effect.map(IOUtils.toByteArray(Files.stream(path("in"))), ends)),
    plain("fs.readFile", "peer", ({ path }) => promisify(readFile)(path("in")).then(ends)),
    plain("fs.promises.readFile", "peer", ({ path }) => fs.readFile(path("in")).then(ends)),
    {
      name: "get-stream",
      role: "peer",
      prepare: async ({ path }) => {
        const { getStreamAsBuffer } = await import("get-stream")
        return () => getStreamAsBuffer(createReadStream(path("in"))).then(ends)
      }
    },
    plain("loop", "loop", async ({ path }) => {
      const file = await fs.open(path("in"))
      const { buffer } = await file.read(Buffer.allocUnsafeSlow((await file.stat()).size))
      return file.close().then(() => ends(buffer))
    })
  ]
}

const gzip: Job = {
  id: "gzip",
  title: "gzip, 128 MiB, concurrency: 2",
  generate: ({ path, scale }) => writeText(path("in"), "ascii", 128 * MiB * scale),
  contenders: [
    // This library and zlib produce different compressed bytes, which the harness would reject as a mismatch. Both
    // contenders therefore discard their output.
    ...perMajor("ours", "ours", ({ Effect, Files, IOUtils, NodeIO }, { path }) =>
      Effect.asVoid(IOUtils.consume(NodeIO.gzip(Files.stream(path("in")), { concurrency: 2 })))
    ),
    plain("zlib", "peer", ({ path }) =>
      finished(
        createReadStream(path("in"), { highWaterMark: MiB })
          .pipe(createGzip({ chunkSize: MiB }))
          .resume()
      )
    )
  ]
}

const download: Job = {
  id: "download",
  title: "Http.download, 1 GiB on loopback, sync: false",
  generate: ofSize(1024 * MiB, "in"),
  contenders: [
    ...ours(({ Http }, { path, url }) => Http.download(url, path("out"), { sync: false })),
    plain("fetch and pipeline", "peer", async (context) =>
      pipeline(Readable.fromWeb((await fetch(context.url)).body!), createWriteStream(context.path("out"))).then(
        sizeOfOut(context)
      )
    ),
    plain("node:http and writes of 4 MiB", "loop", async (context) => {
      const [response] = await once(get(context.url), "response")
      await pipeline(response, createWriteStream(context.path("out"), { highWaterMark: 4 * MiB }))
      return sizeOfOut(context)()
    })
  ]
}

export const fileJobs: ReadonlyArray<Job> = [copyLarge, copy, compare, toByteArray, download, gzip]
