// Usage: npm start [-- FILE]
// Demonstrates the main functions of the library on a file, using the file system of @effect/platform.
import { FileSystem } from "@effect/platform/FileSystem"
import * as NodeFileSystem from "@effect/platform-node/NodeFileSystem"
import { Console, Effect } from "effect"
import { IOUtils } from "effect-ioutils"
import { Files } from "effect-ioutils/platform"
import { resolve } from "node:path"
import { progressBar } from "./progressBar.js"
import { runMain } from "./runMain.js"

// npm runs scripts in the package's directory. INIT_CWD holds the directory in which the user ran npm.
const path = process.argv[2] === undefined ? "package-lock.json" : resolve(process.env.INIT_CWD ?? "", process.argv[2])
const file = Files.stream(path)

const tour = Effect.gen(function* () {
  const header = yield* IOUtils.readFully(file, 4).pipe(Effect.catchTag("EOFException", () => IOUtils.read(file, 4)))
  yield* Console.log(`${path} starts with ${Buffer.from(header).toString("hex") || "nothing"}`)

  const body = IOUtils.skipFully(file, header.length)
  const copy = `${yield* (yield* FileSystem).makeTempDirectoryScoped()}/body`
  const count = yield* IOUtils.copyLarge(body, Files.sink(copy), { onProgress: progressBar })
  yield* Console.log(`Copied the ${count} bytes after that`)
  yield* Console.log(`The copy is identical: ${yield* IOUtils.contentEquals(body, Files.stream(copy))}`)

  yield* IOUtils.forEachLine(file, () => {}).pipe(
    Effect.flatMap((lines) => Console.log(`It has ${lines} lines`)),
    Effect.catchTag("CharacterCodingException", ({ message }) => Console.log(`No lines counted: ${message}`))
  )

  yield* IOUtils.readFully(IOUtils.skip(file, header.length + count), 8).pipe(
    Effect.catchTag("EOFException", ({ actual, expected }) =>
      Console.log(`Past its end, an EOFException: ${actual} of ${expected} bytes`)
    )
  )
})

runMain(tour.pipe(Effect.scoped, Effect.provide(NodeFileSystem.layer)))
