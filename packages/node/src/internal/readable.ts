/** Reads a Node stream that no other code reads from. Each pull returns all chunks that have arrived since the last. */
import * as Effect from "effect/Effect"
import type { Readable } from "node:stream"
import { atEnd } from "#core/ports"
import { BufferClaim, bufferSize, ByteBacklog } from "#core/pure"
import type { Pull } from "#core/runtime"

export interface Reader {
  /**
   * Returns the next batch of chunks. If the stream fails, the data that arrived earlier is returned first, and then
   * the pull fails with the stream's error. It also fails if the stream closes before its end.
   */
  readonly pull: Pull<Uint8Array, unknown, never>
  /**
   * Switches to copying each arriving chunk into a reused buffer. A batch is then valid only until the next pull.
   *
   * Copying is faster than queueing the original chunks. Queued chunks survive garbage collections, which costs several
   * times as much as the copy.
   */
  readonly reuseMemory: () => void
}

export const readerOf = (readable: Readable): Reader => {
  let arrived: Array<Uint8Array> = []
  let size = 0
  /**
   * The stream is paused once `capacity.size` bytes are waiting to be pulled. Memory is reserved for four times that
   * size, because there are two `ByteBacklog` buffers and each may grow to twice that size.
   */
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
    // A socket emits many 64 KiB chunks in one turn of the event loop. `setImmediate` wakes the consumer once for all
    // of them.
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
