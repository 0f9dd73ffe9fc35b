// Usage: png.js FILE
// Prints the type and length of each chunk in a PNG file.
import { Console, Effect } from "effect"
import { Files } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const program = Effect.gen(function* () {
  const reader = yield* Files.reader(process.argv[2])
  if ((yield* reader.readBigUint64BE) !== 0x89504e47_0d0a1a0an)
    return yield* Effect.fail(new Error("This is not a PNG."))
  for (let type = ""; type !== "IEND";) {
    const length = yield* reader.readUint32BE
    type = yield* reader.readString(4, { charset: "US-ASCII" })
    yield* reader.skipFully(length + 4) // The data and its CRC.
    yield* Console.log(`${type} ${length}`)
  }
})

runMain(Effect.scoped(program))
