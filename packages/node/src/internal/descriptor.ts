/** A file descriptor as a `DiskFile`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { type DiskFile, type FileInfo, fromSystemError } from "effect-ioutils/files"
import * as fs from "node:fs"
import { Socket } from "node:net"
import { recover } from "#core/runtime"
import { codeOf } from "#files/disk"
import { readChunk } from "./streams.js"

export const systemCall = <A>(operation: string, path: string, run: () => Promise<A>): Effect.Effect<A, IOException> =>
  Effect.uninterruptible(Effect.tryPromise({ try: run, catch: (cause) => fromSystemError(operation, path, cause) }))

const callbackCall = <A = void>(
  operation: string,
  path: string,
  run: (callback: (error: Error | null, value?: A) => void) => void
): Effect.Effect<A, IOException> =>
  systemCall(
    operation,
    path,
    () => new Promise<A>((resolve, reject) => run((error, value) => (error ? reject(error) : resolve(value as A))))
  )

/** On the real clock, since it waits for another process. Between two tries nothing is held, so it can be interrupted. */
const pause = (millis: number): Effect.Effect<void> =>
  Effect.interruptible(Effect.promise(() => new Promise<void>((resolve) => setTimeout(resolve, millis))))

const maxPauseMillis = 32

/** Repeats a call that the system is not ready for: at once, and then ever more slowly. */
export const pollWhile = <A>(
  call: Effect.Effect<A, IOException>,
  isNotReady: (error: IOException) => Effect.Effect<boolean>,
  millis: number = 0.25
): Effect.Effect<A, IOException> =>
  recover(call, (error) =>
    Effect.flatMap(isNotReady(error), (shouldWait) =>
      shouldWait
        ? Effect.flatMap(millis < 1 ? Effect.void : pause(millis), () =>
            pollWhile(call, isNotReady, Math.min(millis * 2, maxPauseMillis))
          )
        : Effect.fail(error)
    )
  )

const wouldBlock = (error: IOException): Effect.Effect<boolean> => Effect.succeed(codeOf(error) === "EAGAIN")

export const toFileInfo = (stats: fs.BigIntStats): FileInfo => ({
  type: stats.isFile() ? "File" : stats.isDirectory() ? "Directory" : "Other",
  size: Number(stats.size),
  id: `${stats.dev}:${stats.ino}`,
  mode: Number(stats.mode) & 0o7777,
  uid: Number(stats.uid),
  gid: Number(stats.gid)
})

export const openDescriptor = (
  path: string,
  flags: number,
  mode: number | undefined
): Effect.Effect<number, IOException> => callbackCall("open", path, (done) => fs.open(path, flags, mode, done))

export const descriptorFile = (fd: number, path: string): DiskFile => {
  const stats = callbackCall<fs.BigIntStats>("stat", path, (done) => fs.fstat(fd, { bigint: true }, done))
  const transfer = (
    operation: "read" | "write",
    buffer: Uint8Array,
    position: number | undefined
  ): Effect.Effect<number, IOException> => {
    const call = callbackCall<number>(operation, path, (done) =>
      operation === "read"
        ? fs.read(fd, buffer, 0, buffer.length, position ?? null, done)
        : fs.write(fd, buffer, 0, buffer.length, position ?? null, done)
    )
    return position === undefined ? pollWhile(call, wouldBlock) : call
  }

  // A plain read cannot tell a named pipe whose writer is yet to come from one whose writer has left. The event loop can.
  let pipe: Socket | undefined
  let isPipe: boolean | undefined
  const readPipe = (buffer: Uint8Array): Effect.Effect<number, IOException> => {
    pipe ??= new Socket({ fd, readable: true, writable: false }).on("error", () => {})
    return Effect.map(readChunk(pipe, path, buffer.length), (chunk) => {
      buffer.set(chunk ?? [])
      return chunk?.length ?? 0
    })
  }
  const readNext = Effect.fnUntraced(function* (buffer: Uint8Array) {
    isPipe ??= (yield* stats).isFIFO()
    return yield* isPipe ? readPipe(buffer) : transfer("read", buffer, undefined)
  })

  return {
    stat: Effect.map(stats, toFileInfo),
    read: (buffer, position) => (position === undefined ? readNext(buffer) : transfer("read", buffer, position)),
    write: (bytes, position) => transfer("write", bytes, position),
    truncate: (size) => callbackCall("truncate", path, (done) => fs.ftruncate(fd, size, done)),
    sync: callbackCall("sync", path, (done) => fs.fsync(fd, done)),
    close: callbackCall("close", path, (done) => {
      if (pipe === undefined) return fs.close(fd, done)
      // The socket owns the descriptor, and closes it before `destroy` returns.
      pipe.destroy()
      done(null)
    })
  }
}
