/** A file descriptor as a `DiskFile`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { type DiskFile, type FileInfo, fromSystemError } from "effect-ioutils/files"
import * as fs from "node:fs"
import { Socket } from "node:net"
import { pollWhile } from "#core/runtime"
import { codeOf, fileId } from "#files/disk"
import { readInto } from "./streams.js"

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

const wouldBlock = (error: IOException): Effect.Effect<boolean> => Effect.succeed(codeOf(error) === "EAGAIN")

/** To the microsecond, which is all that Node can set. */
const toMillis = (nanos: bigint): number => Number(nanos / 1000n) / 1000

export const toFileInfo = (path: string, stats: fs.BigIntStats): FileInfo => ({
  type: stats.isFile() ? "File" : stats.isDirectory() ? "Directory" : "Other",
  size: Number(stats.size),
  id: fileId(stats.dev, stats.ino, path),
  mode: Number(stats.mode) & 0o7777,
  uid: Number(stats.uid),
  gid: Number(stats.gid),
  links: Number(stats.nlink),
  times: { accessed: toMillis(stats.atimeNs), modified: toMillis(stats.mtimeNs) }
})

export const openByName = (path: string, flags: number, mode?: number): Effect.Effect<number, IOException> =>
  callbackCall("open", path, (done) => fs.open(path, flags, mode, done))

export const statsOf = (fd: number, path: string): Effect.Effect<fs.BigIntStats, IOException> =>
  callbackCall("stat", path, (done) => fs.fstat(fd, { bigint: true }, done))

/** Plain system calls. A descriptor that is not ready is polled. */
export const descriptorFile = (fd: number, path: string): DiskFile => {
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

  return {
    stat: Effect.map(statsOf(fd, path), (stats) => toFileInfo(path, stats)),
    read: (buffer, position) => transfer("read", buffer, position),
    write: (bytes, position) => transfer("write", bytes, position),
    truncate: (size) => callbackCall("truncate", path, (done) => fs.ftruncate(fd, size, done)),
    sync: callbackCall("sync", path, (done) => fs.fsync(fd, done)),
    close: callbackCall("close", path, (done) => fs.close(fd, done))
  }
}

/** A plain read cannot tell a named pipe whose writer is yet to come from one whose writer has left. The event loop can. */
export const namedFile = (fd: number, path: string): DiskFile => {
  const file = descriptorFile(fd, path)
  let pipe: Socket | undefined
  let isPipe: boolean | undefined
  const readNext = Effect.fnUntraced(function* (buffer: Uint8Array) {
    isPipe ??= (yield* statsOf(fd, path)).isFIFO()
    if (!isPipe) return yield* file.read(buffer, undefined)
    pipe ??= new Socket({ fd, readable: true, writable: false }).on("error", () => {})
    return yield* readInto(pipe, path, buffer)
  })
  return {
    ...file,
    read: (buffer, position) => (position === undefined ? readNext(buffer) : file.read(buffer, position)),
    // The socket owns the descriptor, and closes it before `destroy` returns.
    close: Effect.suspend(() => (pipe === undefined ? file.close : Effect.sync(() => void pipe?.destroy())))
  }
}
