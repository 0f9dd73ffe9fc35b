/**
 * Reads and writes Node streams. They are used for pipes, sockets and terminals, where a wait may last indefinitely and
 * so must not occupy a thread of Node's thread pool.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import type { Readable, Writable } from "node:stream"

/**
 * Reads the next chunk of at most `maxSize` bytes, or returns `undefined` at the end of the stream. The stream is
 * paused again after the read, even if the read is interrupted, so no data is lost.
 */
const readChunk = (
  readable: Readable,
  name: string,
  maxSize: number
): Effect.Effect<Uint8Array | undefined, IOException> =>
  Effect.tryPromise({
    try: (signal) =>
      new Promise<Uint8Array | undefined>((resolve, reject) => {
        const stop = (): void =>
          void readable.pause().off("data", onData).off("end", onEnd).off("close", onEnd).off("error", onEnd)
        const onData = (chunk: Uint8Array | string): void => {
          stop()
          if (typeof chunk === "string")
            return reject(new Error("setEncoding was called on the stream, so it emits strings, not bytes"))
          if (chunk.length > maxSize) readable.unshift(chunk.subarray(maxSize))
          resolve(chunk.subarray(0, maxSize))
        }
        const onEnd = (): void => {
          stop()
          if (readable.readableEnded) resolve(undefined)
          else reject(readable.errored ?? { code: "EPIPE" })
        }
        if (readable.readableEnded || readable.destroyed) return onEnd()
        signal.addEventListener("abort", stop)
        readable.on("data", onData).on("end", onEnd).on("close", onEnd).on("error", onEnd).resume()
      }),
    catch: (cause) => fromSystemError("read", name, cause)
  })

const ignore = (): void => {}

/**
 * Runs `start`, which calls `write` or `end`, and waits for that call's callback. Fails if the stream closes first,
 * because the callback may then never be called.
 */
const untilTaken = (
  writable: Writable,
  name: string,
  start: (done: (error?: Error | null) => void) => void
): Effect.Effect<void, IOException> =>
  Effect.tryPromise({
    try: () =>
      new Promise<void>((resolve, reject) => {
        const onClose = (): void => reject(writable.errored ?? { code: "EPIPE" })
        if (writable.closed) return onClose()
        // A write error goes to the callback first and is then emitted as an "error" event. Without a listener, that
        // event would crash the process.
        writable.once("error", ignore).once("close", onClose)
        start((error) => {
          writable.off("close", onClose)
          if (error) return reject(writable.errored ?? error)
          writable.off("error", ignore)
          resolve()
        })
      }),
    catch: (cause) => fromSystemError("write", name, cause)
  })

/**
 * Writes `bytes`, and completes when the operating system has accepted them. If the write is interrupted, the stream
 * may still hold a reference to `bytes`.
 */
export const writeChunk = (writable: Writable, name: string, bytes: Uint8Array): Effect.Effect<void, IOException> =>
  untilTaken(writable, name, (done) => writable.write(bytes, done))

export const endWritable = (writable: Writable, name: string): Effect.Effect<void, IOException> =>
  Effect.suspend(() =>
    writable.writableFinished ? Effect.void : untilTaken(writable, name, (done) => writable.end(done))
  )

/** Reads into `buffer` like the `read` system call. Returns the number of bytes read, or 0 at the end of the stream. */
export const readInto = (readable: Readable, name: string, buffer: Uint8Array): Effect.Effect<number, IOException> =>
  Effect.map(readChunk(readable, name, buffer.length), (chunk) => {
    buffer.set(chunk ?? [])
    return chunk?.length ?? 0
  })
