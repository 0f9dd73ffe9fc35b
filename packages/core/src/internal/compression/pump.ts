/**
 * Feeds a source into a `node:zlib` stream, called an engine, and pulls the engine's output on demand. One `Pump` can
 * run several engines in sequence, such as one for each gzip member.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { atEnd, type OpenInput } from "../ports/input.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import type { Pull } from "../runtime/effectMajors.js"
import { onClose } from "../runtime/typedClose.js"
import type { Engine } from "./zlib.js"

export interface Ending {
  /** Called when the engine ends, with the part of the last input chunk that the engine did not consume. */
  readonly onEnd?: ((unused: Uint8Array) => void) | undefined
  /**
   * Whether to test for truncation by writing one extra byte after the input ends. The engine consumes that byte only
   * if its data is incomplete. This is needed because Deno's brotli decoder does not report truncated data.
   */
  readonly probesEnd?: boolean | undefined
  /** Whether asking for the next input chunk may wait. If so, the pull first returns an empty batch. */
  readonly mayWait?: (() => boolean) | undefined
}

/** Creates the same error that zlib's engines report for truncated data. */
const truncated = (): Error => Object.assign(new Error("unexpected end of file"), { code: "Z_BUF_ERROR" })

export class Pump {
  private engine: Engine | undefined

  private constructor(private readonly borrows: boolean) {}

  /**
   * Creates a pump whose engine is destroyed when the scope closes.
   *
   * The consumer normally gets copies of the output chunks. An engine keeps writing to the buffer that underlies a
   * chunk it has emitted, and transferring that buffer aborts Node 20. Only the library's own consumers set `borrows`,
   * which skips the copy.
   */
  static open(scope: Scope.Scope, borrows: boolean = false): Effect.Effect<Pump> {
    const pump = new Pump(borrows)
    return Effect.as(
      onClose(scope, () => Effect.sync(() => pump.engine?.destroy())),
      pump
    )
  }

  /**
   * Feeds the chunks from `next` into `engine`, and returns a pull of the engine's output. The engine reads each chunk
   * on another thread. The next chunk is requested only after the engine is finished with the previous chunk.
   */
  run<E, R, X>(
    engine: Engine,
    next: OpenInput<Uint8Array, E, R>["next"],
    onError: (cause: Error & { readonly code?: string }) => X,
    { mayWait, onEnd, probesEnd }: Ending = {}
  ): Pull<Uint8Array, E | X | IOException, R> {
    this.engine?.destroy()
    this.engine = engine
    const output: Array<Uint8Array> = []
    let lastPiece = noBytes
    let fedCount = 0
    let isBusy = false
    let hasEnded = false
    let hasAnnouncedWait = false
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
      // Feed the engine only if it consumed all earlier input. An engine that left input unconsumed is about to end.
      const isHungry = !isBusy && engine.readableLength === 0 && engine.bytesWritten === fedCount
      if (isHungry) {
        hasAnnouncedWait = !hasAnnouncedWait && mayWait?.() === true
        return hasAnnouncedWait ? Effect.succeed([]) : Effect.andThen(feed, step)
      }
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
