/**
 * Starts the first read of a file right after it is opened, before its type and size are known.
 *
 * Each `node:fs` call is a round trip to the thread pool, and these round trips take most of the time needed to read a
 * small file. The prefetch saves time by running concurrently with `fstat`. The file may turn out to be a pipe or a
 * device, whose bytes cannot be read twice, so the prefetched bytes are always passed on to the following reads.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import { read } from "node:fs"
import { noBytes } from "#core/pure"
import { fromCallback } from "#core/runtime"

type Read = (buffer: Uint8Array, position: number | undefined) => Effect.Effect<number, IOException>

/** The number of bytes to prefetch. A longer file needs at least one more read. */
const prefetchSize = 16_384

/**
 * A pool of prefetch buffers. Allocating a new buffer for each file would cost half of the time that prefetching saves.
 */
const spareBuffers: Array<Uint8Array> = []
const maxSpareCount = 32

export class Prefetch {
  private readonly memory = spareBuffers.pop() ?? new Uint8Array(prefetchSize)
  private bytes = noBytes
  private usedCount = 0
  private error: NodeJS.ErrnoException | null = null
  private isDone = false
  private onDone: (() => void) | undefined

  constructor(
    fd: number,
    private readonly path: string
  ) {
    read(fd, this.memory, 0, prefetchSize, null, (error, count) => {
      this.error = error
      this.bytes = this.memory.subarray(0, error ? 0 : count)
      this.isDone = true
      this.onDone?.()
    })
  }

  /**
   * Waits until the prefetch read has stopped using the descriptor, returns its buffer to `spareBuffers`, and runs
   * `close`.
   */
  finish(close: () => Effect.Effect<void, IOException>): Effect.Effect<void, IOException> {
    return this.after(() => {
      this.bytes = noBytes
      if (spareBuffers.length < maxSpareCount) spareBuffers.push(this.memory)
      return close()
    })
  }

  private after<A>(next: () => Effect.Effect<A, IOException>): Effect.Effect<A, IOException> {
    if (this.isDone) return next()
    const done = fromCallback<void, never>((resume) => void (this.onDone = () => resume(Effect.void)))
    return Effect.flatMap(Effect.uninterruptible(done), next)
  }

  /** Serves a read from the prefetched bytes if it can, and otherwise with `readOn`. */
  read(buffer: Uint8Array, position: number | undefined, readOn: Read): Effect.Effect<number, IOException> {
    return this.after(() => {
      const { error } = this
      this.error = null
      // `EAGAIN` is not a failure. It means that the file is a pipe with no data yet, so `readOn` is used below.
      if (error && error.code !== "EAGAIN") return Effect.fail(fromSystemError("read", this.path, error))
      const part = this.bytes.subarray(position ?? this.usedCount).subarray(0, buffer.length)
      if (part.length === 0) return readOn(buffer, position)
      buffer.set(part)
      this.usedCount += part.length
      const mayHaveMore = position !== undefined && part.length < buffer.length && this.bytes.length === prefetchSize
      return mayHaveMore
        ? Effect.map(readOn(buffer.subarray(part.length), position + part.length), (count) => part.length + count)
        : Effect.succeed(part.length)
    })
  }
}
