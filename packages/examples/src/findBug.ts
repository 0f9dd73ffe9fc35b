// findBug.js: the testing kit catches a line splitter that looks right.
import { Console, Effect, Stream } from "effect"
import { Arbitrary, Check } from "effect-ioutils/testing"
import { runMain } from "./runMain.js"

/** Carries the unfinished line over to the next chunk, as it should. What could go wrong? */
const naiveLines = <E>(text: Stream.Stream<string, E>): Stream.Stream<string, E> =>
  text.pipe(
    Stream.mapAccum("", (rest, chunk) => {
      const lines = (rest + chunk).split(/\r\n|\r|\n/)
      return [lines.pop() ?? "", lines]
    }),
    Stream.flattenIterables
  )

runMain(
  Effect.andThen(Check.chunkingIndependent(naiveLines, { input: Arbitrary.text, seed: 1 }), Console.log("No bug found"))
)
