/** Calls a function for each line, in a plain loop. The loop is left only to run an Effect or to await a Promise. */
import * as Effect from "effect/Effect"
import type { IOException } from "../../Errors.js"
import * as check from "../pure/check.js"
import type { Pull } from "../runtime/effectMajors.js"
import { pendingWork } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"
import { withScope } from "../runtime/scope.js"
import type { Items } from "./transduce.js"

/**
 * How often the loop checks whether it should yield to the event loop. Yielding keeps a slow callback from blocking
 * other work, but reading the clock costs as much as processing one line.
 */
const linesPerClockCheck = 32

const callForEach = <E, R, E2, R2>(
  pull: Pull<string, E, R>,
  onLine: (line: string) => unknown
): Effect.Effect<number, E | E2, R | R2> => {
  type Loop = Effect.Effect<number, E | E2, R | R2>
  let pacer: Pacer
  let count = 0
  let batch: ReadonlyArray<string> = []
  let index = 0
  const call = (line: string): Effect.Effect<unknown, E2, R2> | undefined => {
    try {
      return pendingWork<E2, R2>(onLine(line))
    } catch (defect) {
      // Wrap the exception explicitly, because Effect 3 would treat a thrown `InterruptedException` as an interruption.
      return Effect.die(defect)
    }
  }
  const continueBatch = (): Loop => {
    while (index < batch.length) {
      let work = call(batch[index++])
      if (++count % linesPerClockCheck === 0 && pacer.isDue) work = Effect.andThen(work ?? Effect.void, pacer.turn)
      if (work !== undefined) return Effect.flatMap(work, continueBatch)
    }
    // Release the lines before waiting for more. Otherwise the garbage collector would promote them to the old
    // generation.
    batch = []
    return nextBatch
  }
  const nextBatch: Loop = Effect.flatMap(pull, (lines) => {
    if (lines === undefined) return Effect.succeed(count)
    // Restart the timer for each batch, so that time spent waiting for input does not cause a needless yield. The pull
    // yields to the event loop by itself.
    pacer = new Pacer()
    batch = lines
    index = 0
    return continueBatch()
  })
  return nextBatch
}

export const forEachLine = <E, R, E2, R2>(
  lines: Items<string, E, R>,
  onLine: (line: string) => unknown
): Effect.Effect<number, E | E2 | IOException, R | R2> =>
  typeof onLine === "function"
    ? withScope((scope) =>
        Effect.flatMap(lines(scope), ({ pull }) => callForEach<E | IOException, R, E2, R2>(pull, onLine))
      )
    : Effect.fail(
        check.badArgument("forEachLine", `expected a function to call for each line, but got ${check.show(onLine)}`)
      )
