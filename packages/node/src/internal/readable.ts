/** Reads a Node stream that no other code reads from. The chunks that arrive between two pulls form one batch. */
import * as Effect from "effect/Effect"
import type { Readable } from "node:stream"
import { atEnd } from "#core/ports"
import { allocate, BufferClaim, bufferSize, noBytes } from "#core/pure"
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
  /**
   * Returns the reader's share of the buffer budget. Call it when the consumer has finished. The end of the Node stream
   * is too early, because the reader may then still hold full buffers.
   */
  readonly close: () => void
}

export const readerOf = (readable: Readable): Reader => {
  /**
   * The stream is paused once `capacity.size` bytes are waiting to be pulled. The reader holds two batches of that
   * size. It claims twice as much, to leave room in the budget for the chunks that Node allocates and buffers.
   */
  const capacity = new BufferClaim(4)
  let reusesMemory = false
  /** Two buffers that are used in turn: the consumer holds `lent` while arriving chunks are copied into `filling`. */
  let [filling, lent] = [noBytes, noBytes]
  let filledByteCount = 0
  /** The chunks that have not been copied. They follow the bytes in `filling`. */
  const queue: Array<Uint8Array> = []
  let waitingByteCount = 0
  let ending: Effect.Effect<undefined, unknown> | undefined
  let wake: (() => void) | undefined

  /** Copies queued chunks for as long as they fit. A buffer never grows beyond the claimed size to take a chunk. */
  const copyQueued = (): void => {
    if (!reusesMemory || queue.length === 0) return
    if (filledByteCount === 0 && filling.length < capacity.size) filling = allocate(capacity.size)
    while (queue.length > 0 && filledByteCount + queue[0].length <= filling.length) {
      filling.set(queue[0], filledByteCount)
      filledByteCount += queue.shift()!.length
    }
  }
  const takeBatch = (): Array<Uint8Array> => {
    if (filledByteCount === 0) {
      waitingByteCount = 0
      return queue.splice(0)
    }
    const piece = filling.subarray(0, filledByteCount)
    ;[filling, lent, filledByteCount] = [lent, filling, 0]
    waitingByteCount -= piece.length
    copyQueued()
    return [piece]
  }
  const isFull = (): boolean =>
    waitingByteCount >= capacity.size && (ending !== undefined || waitingByteCount >= capacity.enlarge(bufferSize))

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
    // A socket emits many 64 KiB chunks in one turn of the event loop. `setImmediate` wakes the consumer once for all
    // of them.
    if (waitingByteCount === 0 && wake !== undefined) setImmediate(wake)
    queue.push(chunk)
    waitingByteCount += chunk.length
    if (isFull()) readable.pause()
    copyQueued()
  })
  if (readable.destroyed || readable.readableEnded) onClose()
  readable.resume()

  const pull: Pull<Uint8Array, unknown, never> = Effect.suspend(() => {
    wake = undefined
    if (queue.length === 0 && filledByteCount === 0) {
      if (ending !== undefined) return ending
      const change = new Promise<void>((resolve) => (wake = resolve))
      return Effect.flatMap(
        Effect.promise(() => change),
        () => pull
      )
    }
    const batch = takeBatch()
    if (!isFull()) readable.resume()
    return Effect.succeed(batch)
  })
  const close = (): void => {
    // This sets `ending`, so that a late chunk cannot enlarge the claim again.
    onClose()
    capacity.release()
  }
  return { pull, close, reuseMemory: () => void (reusesMemory = true) }
}
