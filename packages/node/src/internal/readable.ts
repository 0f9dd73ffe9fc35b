/** Reading a Node stream that is ours alone, in batches of all that has arrived. */
import * as Effect from "effect/Effect"
import type { Readable } from "node:stream"
import { atEnd } from "#core/ports"
import { BufferClaim, bufferSize, ByteBacklog } from "#core/pure"
import type { Pull } from "#core/runtime"

export interface Reader {
  /** It fails with the stream's own error, after all that came before it. A close before the end is a failure too. */
  readonly pull: Pull<Uint8Array, unknown, never>
  /**
   * From now on, each chunk is copied as it arrives, into a buffer of our own that is valid until the next pull. Chunks
   * that waited for their consumer would survive garbage collections, which costs several times as much as the copy.
   */
  readonly reuseMemory: () => void
}

export const readerOf = (readable: Readable): Reader => {
  let arrived: Array<Uint8Array> = []
  let size = 0
  /** The stream is paused while `capacity.size` bytes are waiting. A backlog may take twice that, and there are two. */
  const capacity = new BufferClaim(4)
  let reusesMemory = false
  let [filling, lent] = [new ByteBacklog(), new ByteBacklog()]
  let ending: Effect.Effect<undefined, unknown> | undefined
  let wake: (() => void) | undefined
  const finish = (how: Effect.Effect<undefined, unknown>): void => {
    ending ??= how
    capacity.release()
    wake?.()
  }
  const onClose = (): void =>
    finish(readable.readableEnded ? atEnd : Effect.fail(readable.errored ?? { code: "ERR_STREAM_DESTROYED" }))
  readable
    .on("error", (error) => finish(Effect.fail(error)))
    .on("end", onClose)
    .on("close", onClose)
  readable.on("data", (chunk: Uint8Array) => {
    // A socket gives 64 KiB at a time, many times in one turn of the event loop. One wake-up does for them all.
    if (size === 0 && wake !== undefined) setImmediate(wake)
    if ((size += chunk.length) >= capacity.size && (ending !== undefined || size >= capacity.enlarge(bufferSize)))
      readable.pause()
    if (reusesMemory) filling.append(chunk)
    else arrived.push(chunk)
  })
  if (readable.destroyed || readable.readableEnded) onClose()
  readable.resume()

  const pull: Pull<Uint8Array, unknown, never> = Effect.suspend(() => {
    wake = undefined
    if (arrived.length === 0 && filling.length === 0) {
      if (ending !== undefined) return ending
      const change = new Promise<void>((resolve) => (wake = resolve))
      return Effect.flatMap(
        Effect.promise(() => change),
        () => pull
      )
    }
    const batch = filling.length === 0 ? arrived : [...arrived, filling.view(0)]
    ;[arrived, size, filling, lent] = [[], 0, lent, filling]
    filling.drop(filling.length)
    readable.resume()
    return Effect.succeed(batch)
  })
  return { pull, reuseMemory: () => void (reusesMemory = true) }
}
