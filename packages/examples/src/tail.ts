// Usage: tail.js FILE [STATE [ROTATED]]
// Prints the last ten lines of FILE and then each new line, even if the file is truncated or rotated. If lines may have
// been missed, a warning is printed on stderr.
//
// STATE is a file in which the program saves a checkpoint, so that a later run continues with the next line.
// ROTATED is a pattern that matches the rotated files, for logs whose rotated files are kept somewhere else.
import { Chunk, Console, Effect, Stream } from "effect"
import { IOUtils } from "effect-ioutils"
import type { TailLine } from "effect-ioutils/files"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const [path, state, rotated] = process.argv.slice(2) as [string, string?, string?]

const stored = (file: string) =>
  Effect.catchIf(
    IOUtils.toString(Files.stream(file)),
    (error) => error._tag === "IOException" && error.reason === "NotFound",
    () => Effect.succeed(undefined)
  )

/**
 * Prints a batch of lines, and then saves the checkpoint of the last line. If the process is killed between the two
 * steps, the next run prints these lines again, so no line is lost.
 */
const ship = (lines: ReadonlyArray<TailLine>) =>
  Effect.andThen(
    IOUtils.writeLines(
      lines.map(({ text }) => text),
      NodeIO.stdout
    ),
    state === undefined ? Effect.void : IOUtils.write(lines.at(-1)?.checkpoint, Files.sink(state, { atomic: true }))
  )

const program = Effect.gen(function* () {
  const after = state === undefined ? undefined : yield* stored(state)
  const onGap = ({ message }: { readonly message: string }) => Console.error(message)
  yield* Stream.runForEachChunk(Files.tail(path, { after, last: 10, onGap, rotated, waitForFile: true }), (lines) =>
    ship(Chunk.toReadonlyArray(lines))
  )
})

runMain(program)
