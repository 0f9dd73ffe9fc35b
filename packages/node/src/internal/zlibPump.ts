/** Runs a source through a `node:zlib` engine, one piece at a time. Output is made only as it is asked for. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { Gunzip, Gzip } from "node:zlib"
import type { OpenInput } from "#core/ports"
import { acquireIn, type Pull } from "#core/runtime"

export class Pump<E, R> {
  /** How many bytes have been taken from the source. */
  position = 0
  private lastPiece: Uint8Array | undefined
  private readonly output: Array<Uint8Array> = []
  private isBusy = false
  private hasEnded = false
  private failure: Error | undefined
  private wake: (() => void) | undefined

  private constructor(
    private readonly engine: Gzip | Gunzip,
    private readonly next: OpenInput<Uint8Array, E, R>["next"]
  ) {
    engine.on("data", (chunk: Uint8Array) => {
      engine.pause()
      this.update(() => this.output.push(chunk))
    })
    engine.on("end", () => this.update(() => (this.hasEnded = true)))
    engine.on("error", (error) => this.update(() => (this.failure = error)))
  }

  /** The pieces of `next` must stay as they are, since the engine reads them on another thread. */
  static open<E, R>(
    scope: Scope.Scope,
    makeEngine: () => Gzip | Gunzip,
    next: OpenInput<Uint8Array, E, R>["next"]
  ): Effect.Effect<Pump<E, R>> {
    const engine = acquireIn(scope, Effect.sync(makeEngine), (made) => Effect.sync(() => made.destroy()))
    return Effect.map(engine, (made) => new Pump(made, next))
  }

  /** What the engine left of the last piece, once it has ended. */
  get unused(): Uint8Array | undefined {
    return this.lastPiece?.subarray(this.lastPiece.length - (this.position - this.engine.bytesWritten))
  }

  /** The output, and after it `onEnd`, or the failure that `onError` makes of the engine's. */
  pull<X>(
    onError: (cause: Error) => X | IOException,
    onEnd: Effect.Effect<undefined, E | IOException, R>
  ): Pull<Uint8Array, E | X | IOException, R> {
    const { engine } = this
    const feed = Effect.map(this.next, (piece) => {
      this.isBusy = true
      if (piece === undefined) return void engine.end()
      this.lastPiece = piece
      this.position += piece.length
      engine.write(piece, () => this.update(() => (this.isBusy = false)))
    })
    const step: Pull<Uint8Array, E | X | IOException, R> = Effect.suspend(() => {
      if (this.output.length > 0) return Effect.succeed(this.output.splice(0))
      if (this.failure !== undefined) return Effect.fail(onError(this.failure))
      if (this.hasEnded) return onEnd
      // An engine that has left some input is about to end.
      const isHungry = !this.isBusy && engine.readableLength === 0 && engine.bytesWritten === this.position
      if (isHungry) return Effect.andThen(feed, step)
      const change = new Promise<void>((resolve) => (this.wake = resolve))
      engine.resume()
      return Effect.andThen(
        Effect.promise(() => change),
        step
      )
    })
    return step
  }

  private update(change: () => void): void {
    change()
    this.wake?.()
  }
}
