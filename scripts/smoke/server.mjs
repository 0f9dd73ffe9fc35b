// One pass over files, charsets, gzip, downloads and readers. It prints "ok" if all is well.
import { Effect, Stream } from "effect"
import { Closeable, IOUtils } from "effect-ioutils"
import { Files, Http, NodeIO } from "effect-ioutils/node"
import assert from "node:assert/strict"
import { once } from "node:events"
import { createReadStream } from "node:fs"
import { createServer } from "node:http"

const lines = Array.from({ length: 100_000 }, (_, i) => `${i} 日本語`)
const server = createServer((_, response) => createReadStream("text.gz").pipe(response))
await once(server.listen(0, "127.0.0.1"), "listening")

const program = Effect.gen(function* () {
  yield* IOUtils.writeLines(lines, Files.sink("legacy", { atomic: true }), { charset: "Shift_JIS" })
  yield* IOUtils.writeLines(Files.lines("legacy", { fallbackCharset: "Shift_JIS" }), Files.sink("text"))
  assert.deepEqual(yield* IOUtils.readLines(Files.stream("text")), lines)
  yield* IOUtils.copyLarge(NodeIO.gzip(Files.stream("text")), Files.sink("text.gz"))
  yield* Http.download(`http://127.0.0.1:${server.address().port}/`, "fetched.gz")
  yield* Files.copy("fetched.gz", "copy.gz")
  assert.ok(yield* IOUtils.contentEquals(NodeIO.gunzip(Files.stream("copy.gz")), Files.stream("text")))
  assert.equal((yield* Stream.runHead(Files.linesReversed("text"))).value, lines.at(-1))
  assert.equal(yield* (yield* Files.reader("copy.gz")).readUint16BE, 0x1f8b)
  assert.equal((yield* Effect.flip(IOUtils.consume(Files.stream("missing")))).reason, "NotFound")
  yield* IOUtils.write("ok", NodeIO.stdout)
})

await Effect.runPromise(Closeable.scoped(program))
server.close()
