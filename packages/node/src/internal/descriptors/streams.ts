/** Reading and writing Node's streams, for what the thread pool cannot wait on: pipes, sockets and terminals. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { fromSystemError } from "effect-ioutils/files"
import type { Readable, Writable } from "node:stream"

/**
 * The next chunk, of at most `maxSize` bytes, or `undefined` at the end. The stream is paused again afterwards, also
 * on interruption, so it loses nothing.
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
          if (typeof chunk === "string") return reject(new Error("setEncoding was called on it, so it gives no bytes"))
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

/** Waits for the callback of a write or of an end, or for a close, after which that may never come. */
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
        // The callback gets the error first. The event that follows it would end the process if nobody listened.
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

/** Ends when the system has taken the bytes. If it is interrupted, the stream may still be holding them. */
export const writeChunk = (writable: Writable, name: string, bytes: Uint8Array): Effect.Effect<void, IOException> =>
  untilTaken(writable, name, (done) => writable.write(bytes, done))

export const endWritable = (writable: Writable, name: string): Effect.Effect<void, IOException> =>
  Effect.suspend(() =>
    writable.writableFinished ? Effect.void : untilTaken(writable, name, (done) => writable.end(done))
  )

/** Reads as a system call would: some bytes, or 0 at the end. */
export const readInto = (readable: Readable, name: string, buffer: Uint8Array): Effect.Effect<number, IOException> =>
  Effect.map(readChunk(readable, name, buffer.length), (chunk) => {
    buffer.set(chunk ?? [])
    return chunk?.length ?? 0
  })
