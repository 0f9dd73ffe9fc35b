/** A callback for each line, from inside the splitter's loop. That is left only for what has to be run or awaited. */
import * as Effect from "effect/Effect"
import type { IOException } from "../../Errors.js"
import * as check from "../pure/check.js"
import type { LineTaker } from "../pure/lineSplitter.js"
import { pendingWork } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"
import { withScope } from "../runtime/scope.js"
import type { Items } from "./transduce.js"

/** A slow callback must not hold up the event loop, but a look at the clock costs as much as a line. */
const linesPerLook = 32

class Caller<E, R> implements LineTaker {
  count = 0
  /** What has to be run before the next line. */
  work: Effect.Effect<unknown, E, R> | undefined
  private readonly pacer = new Pacer()

  constructor(private readonly onLine: (line: string) => unknown) {}

  take(line: string): boolean {
    if (this.work !== undefined) return false
    const { onLine } = this
    try {
      const result = onLine(line)
      if (result !== undefined) this.work = pendingWork<E, R>(result)
    } catch (defect) {
      // The splitter would pass it on as an error of its own.
      this.work = Effect.die(defect)
    }
    if (++this.count % linesPerLook === 0 && this.pacer.isDue)
      this.work = Effect.andThen(this.work ?? Effect.void, this.pacer.turn)
    return true
  }
}

export const forEachLine = <E, R, E2, R2>(
  lines: (taker: LineTaker) => Items<string, E, R>,
  onLine: (line: string) => unknown
): Effect.Effect<number, E | E2 | IOException, R | R2> =>
  typeof onLine !== "function"
    ? Effect.fail(
        check.badArgument("forEachLine", `expected a function to call for each line, but got ${check.show(onLine)}`)
      )
    : withScope((scope) => {
        const caller = new Caller<E2, R2>(onLine)
        return Effect.flatMap(lines(caller)(scope), ({ pull }) => {
          type Loop = Effect.Effect<number, E | E2 | IOException, R | R2>
          let refused: ReadonlyArray<string> = []
          let done = 0
          const goOn = (): Loop => {
            while (done < refused.length && caller.take(refused[done])) done++
            const { work } = caller
            caller.work = undefined
            return work === undefined ? refill : Effect.flatMap(work, goOn)
          }
          const refill: Loop = Effect.flatMap(pull, (batch) => {
            if (batch === undefined) return Effect.succeed(caller.count)
            refused = batch
            done = 0
            return goOn()
          })
          return refill
        })
      })
