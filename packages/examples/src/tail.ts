// tail.js FILE: prints the last ten lines, then each new one, through truncation and rotation.
import { Effect, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const path = process.argv[2]

const program = Effect.gen(function* () {
  const last = yield* Stream.runCollect(Stream.take(Files.linesReversed(path), 10))
  yield* IOUtils.writeLines([...last].toReversed(), NodeIO.stdout)
  yield* IOUtils.writeLines(Files.follow(path), NodeIO.stdout)
})

runMain(program)
