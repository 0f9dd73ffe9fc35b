/**
 * Runs a synchronous state machine (a `Machine`) over an input. For speed, the Effect runtime is involved at most once
 * per block of input, and never once per byte or per item.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "../../Errors.js"
import {
  atEnd,
  type Input,
  makeInput,
  type OpenInput,
  piecesOf,
  type ReadHints,
  streamOfBatches
} from "../ports/input.js"
import { blockSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Machine } from "../pure/machine.js"
import { derivedFrom, type Origin } from "../pure/origin.js"
import type { Pull } from "../runtime/effectMajors.js"
import { raise } from "../runtime/effects.js"
import { Pacer } from "../runtime/pacer.js"

/**
 * Calls `step`, and returns the items that it emitted. If `step` throws, also returns a failing Effect, which the
 * caller should run after delivering the items.
 */
export const runStep = <Out, X>(step: (out: Array<Out>) => void): readonly [Array<Out>, Effect.Effect<never, X>?] => {
  const out: Array<Out> = []
  try {
    step(out)
    return [out]
  } catch (thrown) {
    return [out, raise<X>(thrown)]
  }
}

/**
 * Transforms each batch with `step`. If `step` throws, the items emitted so far are returned, and the next pull fails.
 */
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

/**
 * The target maximum number of items in one output batch. V8 allocates a longer array as a large object, which is slow
 * to fill and is freed only by a full collection. If a batch exceeds this, the machine gets smaller input chunks.
 */
const maxBatchLength = 8192

export const batchesOf = <In extends Piece, Out, X, E, R>(
  kind: Kind<In>,
  next: OpenInput<In, E, R>["next"],
  machine: Machine<In, Out, X>
): Pull<Out, E | X | IOException, R> => startMachine(kind, next, machine).pull

const startMachine = <In extends Piece, Out, X, E, R>(
  kind: Kind<In>,
  next: OpenInput<In, E, R>["next"],
  machine: Machine<In, Out, X>
): { readonly pull: Pull<Out, E | X | IOException, R>; readonly hasLeftovers: () => boolean } => {
  type Step = Pull<Out, E | X | IOException, R>
  const maxSize = machine.maxPieceSize ?? blockSize
  const pacer = new Pacer()
  let size = maxSize
  let rest: In | undefined
  let ending: Step | undefined
  let lastCount = 0
  const run = (step: (out: Array<Out>) => void): Array<Out> => {
    const [out, failure] = runStep<Out, X>(step)
    ending = failure ?? ending
    lastCount = out.length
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
  return {
    pull: pacer.paced(() => ending ?? (rest === undefined ? refill : feed(rest))),
    // A consumer that stops may have used only the first item of the last batch.
    hasLeftovers: () => ending === undefined && (rest !== undefined || lastCount > 1 || machine.heldLength?.() !== 0)
  }
}

/**
 * A source of items, such as lines, that has not been opened yet. Calling it opens the input and returns a pull of
 * batches.
 */
export type Items<A, E, R> = (
  scope: Scope.Scope,
  hints?: ReadHints
) => Effect.Effect<OpenItems<A, E, R>, E | IOException, R>

interface OpenItems<A, E, R> {
  readonly pull: Pull<A, E | IOException, R>
  readonly origin: Origin
  /** Returns the length of the unfinished item. */
  readonly heldLength: () => number
}

/**
 * Runs a state machine over an input to produce items. `settings` validates the options. It runs first, so that an
 * invalid option fails before the input is opened.
 */
export const transduce =
  <In extends Piece, E, R, S, Out, X>(
    input: Input<In, E, R>,
    settings: Effect.Effect<S, IOException>,
    makeMachine: (settings: S, origin: Origin) => Machine<In, Out, X>
  ): Items<Out, E | X, R> =>
  (scope, hints) =>
    Effect.flatMap(settings, (checkedSettings) => {
      let hasOwnLeftovers: (() => boolean) | undefined
      const hasLeftovers = (): boolean => hasOwnLeftovers?.() === true || hints?.hasLeftovers?.() === true
      return Effect.map(input.open(scope, { borrows: true, hasLeftovers }), ({ next, origin }) => {
        const machine = makeMachine(checkedSettings, origin)
        const started = startMachine(input.kind, next, machine)
        hasOwnLeftovers = started.hasLeftovers
        return { origin, pull: started.pull, heldLength: () => machine.heldLength?.() ?? 0 }
      })
    })

/** Converts the items into a Stream with one element per item. */
export const itemStream = <A, E, R>(items: Items<A, E, R>): Stream.Stream<A, E | IOException, R> =>
  streamOfBatches((scope) => Effect.map(items(scope), ({ pull }) => pull))

/**
 * Treats the items as chunks of one continuous `Input`, so they may be joined or split. `step` names this stage in
 * error messages.
 */
export const itemInput = <A extends Piece, E, R>(kind: Kind<A>, step: string, items: Items<A, E, R>): Input<A, E, R> =>
  makeInput(kind, (scope, hints) =>
    Effect.map(items(scope, hints), ({ origin, pull }) => ({
      origin: derivedFrom(origin, step),
      next: piecesOf(kind, pull, hints)
    }))
  )
