/** A checkpoint and a partial download, exactly as 0.2 stored them. Every later release must continue from both. */
import { Effect, Stream } from "effect"
import { makeHttp, type Transport } from "effect-ioutils/http"
import { disk, Files } from "effect-ioutils/node"
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs"
import { all, give, run, same, utf8 } from "../0.1/support.js"

const folderWith = (files: Record<string, string>): string => {
  const folder = mkdtempSync("stored-")
  for (const [name, content] of Object.entries(files)) writeFileSync(`${folder}/${name}`, content)
  return folder
}

/** It follows the line "one" of a log that held "one" and "two", beside a rotated file that held "old". */
const checkpoint = "tail1.4-6828ff19-e2884db0-e2884db0.4-f121aea3-f817a89f-f817a89f"

const linesAfterCheckpoint = (files: Record<string, string>) =>
  all(Stream.map(Stream.take(Files.tail(`${folderWith(files)}/app.log`, { after: checkpoint }), 2), ({ text }) => text))

const logs = give(
  ["two", "three"],
  linesAfterCheckpoint({ "app.log.1": "old\n", "app.log": "one\ntwo\nthree\n" }),
  linesAfterCheckpoint({ "app.log.2": "old\n", "app.log.1": "one\ntwo\n", "app.log": "three\n" })
)

const partial = {
  ".data.txt.8b387909.3b8e853a88d84b62.part": "first half, ",
  ".data.txt.8b387909.resume":
    '{"format":"effect-ioutils partial download","version":1,"id":"3b8e853a88d84b62",' +
    '"request":"401302ace2c70e36531eb79b1a64951694fc362dc6a657b29734239fce9517c9",' +
    '"place":"08c810b7b74de601a0b52086060d616d8565e136d89da3db4b7f524830ac04a1",' +
    '"validator":"\\"frozen\\"","codings":"","vary":"","size":22,"length":12,"crc32":873909500}\n'
}

const download = Effect.gen(function* () {
  const asked: Array<unknown> = []
  const headers: Record<string, string> = { etag: '"frozen"', "content-range": "bytes 12-21/22" }
  const secondHalf: Transport = {
    get: (_, sent) =>
      Effect.sync(() => {
        asked.push([sent.range, sent["if-range"]])
        return {
          status: 206,
          header: (name) => headers[name],
          body: Stream.make(utf8("the second")),
          decompresses: false
        }
      })
  }
  const folder = folderWith(partial)
  yield* give(
    22,
    makeHttp(secondHalf, disk).download("https://example.com/data?v=2", `${folder}/data.txt`, { resume: true })
  )
  same([readFileSync(`${folder}/data.txt`, "utf8"), readdirSync(folder)], ["first half, the second", ["data.txt"]])
  same(asked, [["bytes=12-", '"frozen"']])
})

await run(Effect.all([logs, download]))
