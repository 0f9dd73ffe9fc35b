// Usage: jsonLines.js FILE
// Validates each line of a JSON Lines file against a schema, and reports the number of the first invalid line.
import { Console, Effect, Schema } from "effect"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const decodeUser = Schema.decode(Schema.parseJson(Schema.Struct({ id: Schema.Int, name: Schema.String })))

const program = Effect.suspend(() => {
  let number = 0
  return IOUtils.forEachLine(Files.stream(process.argv[2]), (line) => {
    number++
    return Effect.mapError(decodeUser(line), ({ message }) => new Error(`Line ${number}: ${message}`))
  })
})

runMain(Effect.flatMap(program, (count) => Console.log(`${count} valid lines`)))
