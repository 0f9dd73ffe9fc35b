// Usage: tar.js FILE
// Lists the entries of a .tar.gz file, with the MD5 digest and size of each. Tar stores a long file name in an extra
// entry, which this example lists like any other entry.
import { Console, Effect } from "effect"
import { ByteReader, IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const program = Effect.gen(function* () {
  const reader = yield* ByteReader.fromStream(NodeIO.gunzip(Files.stream(process.argv[2])))
  for (;;) {
    const header = Buffer.from(yield* reader.readFully(512))
    if (header[0] === 0) break
    const field = (start: number, end: number): string => header.toString("utf8", start, end).split("\0")[0]
    const size = Number.parseInt(field(124, 136), 8)
    const digest = yield* NodeIO.digest(reader.take(size), "md5")
    yield* reader.skipFully(-size & 511)
    yield* Console.log(`${digest} ${size} ${field(0, 100)}`)
  }
  // Read to the end, so that the gzip checksum at the end of the file is verified.
  yield* IOUtils.consume(reader.rest)
})

runMain(Effect.scoped(program))
