/**
 * Converts between Effect Sinks and `Output`s. A Sink that this library created is linked to its original `Output`
 * through a WeakMap, so the library can write to that output directly and bypass Effect's channels.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import type { IOException } from "../../Errors.js"
import type { Kind, Piece } from "../pure/kind.js"
import { asFinalizer } from "../runtime/effectMajors.js"
import { recover } from "../runtime/effects.js"
import { closingOnFailure } from "../runtime/scope.js"
import { concurrentSink, forEachBatch, onUnfinished } from "../runtime/sinks.js"
import { closeTyped } from "../runtime/typedClose.js"
import { openExternalSink } from "./externalSink.js"
import { Joiner } from "./joiner.js"
import { openLazily, type Output, writeBatch } from "./output.js"

const ownSinks = /* @__PURE__ */ new WeakMap<object, { readonly kind: unknown }>()

export const fromSink = <A extends Piece, Z, E, R>(
  kind: Kind<A>,
  sink: Sink.Sink<Z, A, unknown, E, R>
): Output<A, Z, E, R> => {
  const own = ownSinks.get(sink)
  if (own?.kind === kind) return own as Output<A, Z, E, R>
  return {
    kind,
    borrows: false,
    open: (scope) => openExternalSink(sink, scope)
  }
}

export const toSink = <A extends Piece, Z, E, R>(
  output: Output<A, Z, E, R>
): Sink.Sink<Z, A, never, E | IOException, R> => {
  const sink = Sink.unwrap(
    Effect.map(Scope.make(), (scope) => {
      const writing = Effect.map(openLazily(output, scope), ({ end, write, writeFrom }) => {
        const commit = Effect.tap(closingOnFailure(scope, end), () => closeTyped(scope, Exit.void))
        const writeAll = (batch: ReadonlyArray<A>): Effect.Effect<unknown, E | IOException, R> =>
          closingOnFailure(scope, writeBatch(output.kind, batch, write))
        if (!output.joins) return Sink.mapEffect(forEachBatch(writeAll), () => commit)
        const joiner = new Joiner<A, IOException>(output.kind)
        const offerAll = (batch: ReadonlyArray<A>): Effect.Effect<unknown> =>
          recover(writeBatch(output.kind, batch, joiner.offer), (error) =>
            Effect.andThen(joiner.finish(Effect.fail(error)), Effect.never)
          )
        return concurrentSink(offerAll, joiner.finish, Effect.andThen(writeFrom(joiner), commit))
      })
      const giveUp = Effect.suspend(() =>
        asFinalizer(closeTyped(scope, Exit.fail("The input failed or was interrupted")))
      )
      return onUnfinished(Sink.unwrap(writing), giveUp)
    })
  )
  ownSinks.set(sink, output)
  return sink
}
