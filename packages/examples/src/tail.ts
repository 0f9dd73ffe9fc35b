// tail.js FILE [STATE [ROTATED]]: prints the last ten lines, then each new one, through truncation and rotation.
// With STATE, it stores there how far it has come, and a later run goes on with the next line.
// ROTATED is a pattern for rotated files that are kept elsewhere. Gaps are reported on stderr.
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

/** The checkpoint is stored after its lines are out, so a kill in between repeats them and loses none. */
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
