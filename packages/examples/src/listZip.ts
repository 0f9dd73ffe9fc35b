// Usage: listZip.js URL
// Lists the entries of a remote zip file. It uses range requests to download only the end of the file.
import { Console, Effect } from "effect"
import { ByteReader, Closeable } from "effect-ioutils"
import { Http } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const program = Effect.gen(function* () {
  const zip = yield* Http.open(process.argv[2])
  // The "end of central directory" record (22 bytes) says where the list of entries is. Only a comment of up to 65,535
  // bytes can follow the record, so it lies within the last 65,557 bytes of the file.
  const tail = Buffer.from(yield* zip.read(Math.max(0, (yield* zip.size) - 65_557), 65_557))
  const end = tail.lastIndexOf("PK\x05\x06", -22)
  if (end === -1) return yield* Effect.fail({ message: "This is not a zip file." })
  const [count, length, offset] = [
    tail.readUint16LE(end + 10),
    tail.readUint32LE(end + 12),
    tail.readUint32LE(end + 16)
  ]
  if (count === 0xffff || offset === 0xffff_ffff)
    return yield* Effect.fail({ message: "This example does not read Zip64." })

  const directory = yield* ByteReader.fromStream(zip.stream({ offset, length }))
  for (let i = 0; i < count; i++) {
    const entry = Buffer.from(yield* directory.readFully(46))
    const name = yield* directory.readString(entry.readUint16LE(28), { fallbackCharset: "cp437" })
    yield* directory.skipFully(entry.readUint16LE(30) + entry.readUint16LE(32))
    yield* Console.log(`${entry.readUint32LE(24)} ${name}`)
  }
})

runMain(Closeable.scoped(program))
