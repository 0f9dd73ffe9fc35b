/** Comparing two inputs, in constant memory. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { IOException } from "../../Errors.js"
import { type Input, withOpenInput } from "../ports/input.js"
import { type Piece, text } from "../pure/kind.js"
import { LineNormalizer } from "../pure/lineCounter.js"
import { itemInput, transduce } from "./transduce.js"

export const mismatch = <A extends Piece, E, R, E2, R2>(
  first: Input<A, E, R>,
  second: Input<A, E2, R2>
): Effect.Effect<Option.Option<number>, E | E2 | IOException, R | R2> =>
  withOpenInput(first, { borrows: true }, (a) =>
    withOpenInput(second, { borrows: true }, (b) =>
      Effect.gen(function* () {
        const { areEqual, slice } = first.kind
        let left = yield* a.next
        let right = yield* b.next
        let offset = 0
        while (left !== undefined && right !== undefined) {
          const length = Math.min(left.length, right.length)
          if (!areEqual(slice(left, 0, length), slice(right, 0, length))) {
            let at = 0
            while (left[at] === right[at]) at++
            return Option.some(offset + at)
          }
          offset += length
          left = length < left.length ? slice(left, length) : yield* a.next
          right = length < right.length ? slice(right, length) : yield* b.next
        }
        return left === undefined && right === undefined ? Option.none() : Option.some(offset)
      })
    )
  )

export const contentEquals = <A extends Piece, E, R, E2, R2>(
  first: Input<A, E, R>,
  second: Input<A, E2, R2>
): Effect.Effect<boolean, E | E2 | IOException, R | R2> => Effect.map(mismatch(first, second), Option.isNone)

const normalized = <E, R>(input: Input<string, E, R>, dropsBoms: boolean): Input<string, E, R> =>
  itemInput(
    text,
    "as lines",
    transduce<string, E, R, void, string, never>(input, Effect.void, () => new LineNormalizer(dropsBoms))
  )

export const contentEqualsIgnoreEOL = <E, R, E2, R2>(
  first: Input<string, E, R>,
  second: Input<string, E2, R2>,
  dropsBoms: boolean = false
): Effect.Effect<boolean, E | E2 | IOException, R | R2> =>
  contentEquals(normalized(first, dropsBoms), normalized(second, dropsBoms))
