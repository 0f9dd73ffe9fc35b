/** Runs a source through one `node:zlib` engine after another. Output is made only as it is asked for. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { atEnd, type OpenInput } from "../ports/input.js"
import { noBytes } from "../pure/memory.js"
import type { Pull } from "../runtime/effectMajors.js"
import { onClose } from "../runtime/typedClose.js"
import type { Engine } from "./zlib.js"

export class Pump {
  private engine: Engine | undefined

  static open(scope: Scope.Scope): Effect.Effect<Pump> {
    const pump = new Pump()
    return Effect.as(
      onClose(scope, () => Effect.sync(() => pump.engine?.destroy())),
      pump
    )
  }

  /**
   * The output of a new engine, until it ends. It reads each piece on another thread, and is done with it before it asks
   * for the next. `onEnd` gets what it left of the last.
   */
  run<E, R, X>(
    engine: Engine,
    next: OpenInput<Uint8Array, E, R>["next"],
    onError: (cause: Error & { readonly code?: string }) => X,
    onEnd: (unused: Uint8Array) => void = () => {}
  ): Pull<Uint8Array, E | X | IOException, R> {
    this.engine?.destroy()
    this.engine = engine
    const output: Array<Uint8Array> = []
    let lastPiece = noBytes
    let fedCount = 0
    let isBusy = false
    let hasEnded = false
    let failure: Error | undefined
    let wake: (() => void) | undefined
    const update = (change: () => void): void => {
      change()
      wake?.()
    }
    engine.on("data", (chunk: Uint8Array) => {
      engine.pause()
      update(() => output.push(chunk))
    })
    engine.on("end", () => update(() => (hasEnded = true)))
    engine.on("error", (error) => update(() => (failure = error)))

    const feed = Effect.map(next, (piece) => {
      isBusy = true
      if (piece === undefined) return void engine.end()
      lastPiece = piece
      fedCount += piece.length
      engine.write(piece, () => update(() => (isBusy = false)))
    })
    const step: Pull<Uint8Array, E | X | IOException, R> = Effect.suspend((): typeof step => {
      if (output.length > 0) return Effect.succeed(output.splice(0))
      if (failure !== undefined) return Effect.fail(onError(failure))
      if (hasEnded) {
        onEnd(lastPiece.subarray(lastPiece.length - (fedCount - engine.bytesWritten)))
        return atEnd
      }
      // An engine that has left some input is about to end.
      const isHungry = !isBusy && engine.readableLength === 0 && engine.bytesWritten === fedCount
      if (isHungry) return Effect.andThen(feed, step)
      const change = new Promise<void>((resolve) => (wake = resolve))
      engine.resume()
      return Effect.andThen(
        Effect.promise(() => change),
        step
      )
    })
    return step
  }
}
