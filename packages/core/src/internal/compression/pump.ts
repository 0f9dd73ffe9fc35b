/** Runs a source through one `node:zlib` engine after another. Output is made only as it is asked for. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { atEnd, type OpenInput } from "../ports/input.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import type { Pull } from "../runtime/effectMajors.js"
import { onClose } from "../runtime/typedClose.js"
import type { Engine } from "./zlib.js"

export interface Ending {
  /** Gets the part of the last piece that the engine did not use. */
  readonly onEnd?: ((unused: Uint8Array) => void) | undefined
  /**
   * Deno's brotli decoder does not report truncated data. So at the end of the input, the engine is offered one more
   * byte, which it takes only if its data is incomplete.
   */
  readonly probesEnd?: boolean | undefined
}

/** What zlib's own engines report for truncated data. */
const truncated = (): Error => Object.assign(new Error("unexpected end of file"), { code: "Z_BUF_ERROR" })

export class Pump {
  private engine: Engine | undefined

  private constructor(private readonly borrows: boolean) {}

  /**
   * An engine goes on writing to the buffer behind a chunk that it has given out, and transferring that buffer aborts
   * Node 20. So a consumer gets copies, unless it `borrows`, which only the library's own do.
   */
  static open(scope: Scope.Scope, borrows: boolean = false): Effect.Effect<Pump> {
    const pump = new Pump(borrows)
    return Effect.as(
      onClose(scope, () => Effect.sync(() => pump.engine?.destroy())),
      pump
    )
  }

  /**
   * The output of a new engine, until it ends. It reads each piece on another thread, and is done with it before it asks
   * for the next.
   */
  run<E, R, X>(
    engine: Engine,
    next: OpenInput<Uint8Array, E, R>["next"],
    onError: (cause: Error & { readonly code?: string }) => X,
    { onEnd, probesEnd }: Ending = {}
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
      update(() => output.push(this.borrows ? chunk : joinBytes([chunk])))
    })
    engine.on("end", () => update(() => (hasEnded = true)))
    engine.on("error", (error) => update(() => (failure = error)))

    const probeEnd = (): void => {
      engine.removeAllListeners("data").removeAllListeners("end").removeAllListeners("error").resume()
      engine.on("error", () => update(() => (failure = truncated())))
      engine.write(new Uint8Array(1), (error) =>
        update(() => (error || engine.bytesWritten > fedCount ? (failure = truncated()) : (hasEnded = true)))
      )
    }
    const feed = Effect.map(next, (piece) => {
      isBusy = true
      if (piece === undefined) return void (probesEnd ? probeEnd() : engine.end())
      lastPiece = piece
      fedCount += piece.length
      engine.write(piece, () => update(() => (isBusy = false)))
    })
    const step: Pull<Uint8Array, E | X | IOException, R> = Effect.suspend((): typeof step => {
      if (output.length > 0) return Effect.succeed(output.splice(0))
      if (failure !== undefined) return Effect.fail(onError(failure))
      if (hasEnded) {
        onEnd?.(lastPiece.subarray(lastPiece.length - (fedCount - engine.bytesWritten)))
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
