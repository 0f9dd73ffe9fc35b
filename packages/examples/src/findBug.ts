// Usage: findBug.js
// Shows the test kit finding a bug in a line splitter that looks correct.
import { Console, Effect, Stream } from "effect"
import { Arbitrary, Check } from "effect-ioutils/testing"
import { runMain } from "./runMain.js"

/**
 * Splits text into lines, and carries an unfinished line over to the next chunk. It has a deliberate bug: a CRLF that
 * is split across two chunks produces an extra empty line.
 */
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
