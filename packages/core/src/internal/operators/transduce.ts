/** Runs a synchronous machine over a source. Effect is entered at most once a block, never once a byte or an item. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import { atEnd, type Input, makeInput, type OpenInput, piecesOf, streamOfBatches } from "../ports/input.js"
import { blockSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Machine } from "../pure/machine.js"
import { derivedFrom, type Origin } from "../pure/origin.js"
import type { Pull } from "../runtime/effectMajors.js"
import { raise } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"

/** What a step of a machine has put out, and the failure that is to follow it, if it threw. */
export const runStep = <Out, X>(step: (out: Array<Out>) => void): readonly [Array<Out>, Effect.Effect<never, X>?] => {
  const out: Array<Out> = []
  try {
    step(out)
    return [out]
  } catch (thrown) {
    return [out, raise<X>(thrown)]
  }
}

/** Each batch becomes what `step` puts out for it. If that throws, the failure follows. */
export const stepping = <A, Out, X, E, R>(
  pull: Pull<A, E, R>,
  step: (batch: ReadonlyArray<A>, out: Array<Out>) => void
): Pull<Out, E | X, R> => {
  let next: Pull<Out, E | X, R> = Effect.map(pull, (batch) => {
    if (batch === undefined) return undefined
    const [items, failure] = runStep<Out, X>((out) => step(batch, out))
    next = failure ?? next
    return items
  })
  return Effect.suspend(() => next)
}

/** A longer array is a large object to V8: slow to fill, and kept until a full collection. Dense input gets smaller pieces. */
const maxBatchLength = 8192

export const batchesOf = <In extends Piece, Out, X, E, R>(
  kind: Kind<In>,
  next: OpenInput<In, E, R>["next"],
  machine: Machine<In, Out, X>
): Pull<Out, E | X | IOException, R> => {
  type Step = Pull<Out, E | X | IOException, R>
  const maxSize = machine.maxPieceSize ?? blockSize
  const pacer = new Pacer()
  let size = maxSize
  let rest: In | undefined
  let ending: Step | undefined
  const run = (step: (out: Array<Out>) => void): Array<Out> => {
    const [out, failure] = runStep<Out, X>(step)
    ending = failure ?? ending
    if (out.length > maxBatchLength) size = Math.ceil((size * maxBatchLength) / out.length)
    else if (out.length < maxBatchLength / 4) size = Math.min(2 * size, maxSize)
    return out
  }
  const feed = (piece: In): Step => {
    let batch: Array<Out>
    rest = piece
    do {
      const whole: In = rest
      rest = whole.length > size ? kind.slice(whole, size) : undefined
      batch = run((out) => machine.push(rest === undefined ? whole : kind.slice(whole, 0, size), out))
    } while (batch.length === 0 && rest !== undefined && ending === undefined && !pacer.isDue)
    return Effect.succeed(batch)
  }
  const refill = Effect.matchCauseEffect(next, {
    onSuccess: (piece) => {
      if (piece !== undefined) return feed(piece)
      ending = atEnd
      return Effect.succeed(run((out) => machine.end(out)))
    },
    onFailure: (cause) => {
      ending = Effect.failCause(cause)
      return Effect.succeed(runStep<Out, X>((out) => machine.flushAfterError?.(out))[0])
    }
  })
  return pacer.paced(() => ending ?? (rest === undefined ? refill : feed(rest)))
}

/** A recipe for the items that a machine makes of an input. */
export type Items<A, E, R> = (
  scope: Scope.Scope
) => Effect.Effect<{ readonly pull: Pull<A, E | IOException, R>; readonly origin: Origin }, E | IOException, R>

/** `settings` checks the options, so that a bad one is refused before the input is opened. */
export const transduce =
  <In extends Piece, E, R, S, Out, X>(
    input: Input<In, E, R>,
    settings: Effect.Effect<S, IOException>,
    makeMachine: (settings: S, origin: Origin) => Machine<In, Out, X>
  ): Items<Out, E | X, R> =>
  (scope) =>
    Effect.flatMap(settings, (checkedSettings) =>
      Effect.map(input.open(scope, { borrows: true }), ({ next, origin }) => ({
        origin,
        pull: batchesOf(input.kind, next, makeMachine(checkedSettings, origin))
      }))
    )

/** The items as they are, one element each. */
export const itemStream = <A, E, R>(items: Items<A, E, R>): Stream.Stream<A, E | IOException, R> =>
  streamOfBatches((scope) => Effect.map(items(scope), ({ pull }) => pull))

/** The items as pieces of one text or run of bytes, whose boundaries mean nothing. `step` is for messages. */
export const itemInput = <A extends Piece, E, R>(kind: Kind<A>, step: string, items: Items<A, E, R>): Input<A, E, R> =>
  makeInput(kind, (scope, hints) =>
    Effect.map(items(scope), ({ origin, pull }) => ({
      origin: derivedFrom(origin, step),
      next: piecesOf(kind, pull, hints)
    }))
  )
