/** Calls a function for each line, in a plain loop. The loop is left only to run an Effect or to await a Promise. */
import * as Effect from "effect/Effect"
import type { IOException } from "../../Errors.js"
import * as check from "../pure/check.js"
import type { Pull } from "../runtime/effectMajors.js"
import { pendingWork } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"
import { withScope } from "../runtime/scope.js"
import type { Items } from "./transduce.js"

/** A slow callback must not hold up the event loop, but reading the clock costs as much as a line. */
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
      // Effect 3 would take a thrown `InterruptedException` for an interruption.
      return Effect.die(defect)
    }
  }
  const continueBatch = (): Loop => {
    while (index < batch.length) {
      let work = call(batch[index++])
      if (++count % linesPerClockCheck === 0 && pacer.isDue) work = Effect.andThen(work ?? Effect.void, pacer.turn)
      if (work !== undefined) return Effect.flatMap(work, continueBatch)
    }
    // Lines that stayed alive during the wait for more would be moved to the old generation of the heap.
    batch = []
    return nextBatch
  }
  const nextBatch: Loop = Effect.flatMap(pull, (lines) => {
    if (lines === undefined) return Effect.succeed(count)
    // The pull has its own pacer. Time that was spent waiting for it is no reason to pause with a batch in hand.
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
