/** Reads a Node stream that no other code reads from. The chunks that arrive between two pulls form one batch. */
import * as Effect from "effect/Effect"
import type { Readable } from "node:stream"
import { atEnd } from "#core/ports"
import { blockSize } from "#core/pure"
import type { Pull } from "#core/runtime"

/** The stream is paused while this many bytes are waiting to be pulled. */
const maxWaitingSize = 2 * blockSize

/**
 * Starts reading at once, and returns a pull of the chunks. If the stream fails, the data that arrived earlier is
 * returned first, and then the pull fails with the stream's error. It also fails if the stream closes before its end.
 */
export const pullReadable = (readable: Readable): Pull<Uint8Array, unknown, never> => {
  const queue: Array<Uint8Array> = []
  let waitingSize = 0
  let ending: Effect.Effect<undefined, unknown> | undefined
  let wake: (() => void) | undefined

  const finish = (how: Effect.Effect<undefined, unknown>): void => {
    ending ??= how
    wake?.()
  }
  const onClose = (): void =>
    finish(readable.readableEnded ? atEnd : Effect.fail(readable.errored ?? { code: "ERR_STREAM_DESTROYED" }))
  readable
    .on("error", (error) => finish(Effect.fail(error)))
    .on("end", onClose)
    .on("close", onClose)
  readable.on("data", (chunk: Uint8Array) => {
    queue.push(chunk)
    if ((waitingSize += chunk.length) >= maxWaitingSize) readable.pause()
    wake?.()
  })
  if (readable.destroyed || readable.readableEnded) onClose()
  readable.resume()

  const change = Effect.promise(
    () => new Promise<void>((resolve) => (queue.length > 0 || ending !== undefined ? resolve() : (wake = resolve)))
  )
  const pull: Pull<Uint8Array, unknown, never> = Effect.suspend(() => {
    if (queue.length === 0) return ending ?? Effect.flatMap(change, () => pull)
    if (waitingSize >= maxWaitingSize) readable.resume()
    waitingSize = 0
    return Effect.succeed(queue.splice(0))
  })
  return pull
}
