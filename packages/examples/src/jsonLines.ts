// jsonLines.js FILE: validates a JSON Lines file, and names its first bad line.
import { Console, Effect, Schema, Stream } from "effect"
import { Files } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const decodeUser = Schema.decode(Schema.parseJson(Schema.Struct({ id: Schema.Int, name: Schema.String })))

const users = Files.lines(process.argv[2]).pipe(
  Stream.zipWithIndex,
  Stream.mapEffect(([line, index]) =>
    Effect.mapError(decodeUser(line), ({ message }) => new Error(`Line ${index + 1}: ${message}`))
  )
)

runMain(Effect.flatMap(Stream.runCount(users), (count) => Console.log(`${count} valid lines`)))
