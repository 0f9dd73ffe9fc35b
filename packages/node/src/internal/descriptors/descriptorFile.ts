/** Implements `DiskFile` on top of a file descriptor. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { type DiskFile, type FileInfo, fromSystemError } from "effect-ioutils/files"
import type * as fs from "node:fs"
import { pollWhile } from "#core/runtime"
import { codeOf, fileId, withAbilities } from "#files/disk"
import { NamedPipe } from "./namedPipe.js"
import { Prefetch } from "./prefetch.js"
import { onThreadPool, type SystemCall } from "./systemCalls.js"

const wouldBlock = (error: IOException): Effect.Effect<boolean> => Effect.succeed(codeOf(error) === "EAGAIN")

/** Converts nanoseconds to milliseconds with microsecond precision, which is the finest file time that Node can set. */
const toMillis = (nanos: bigint): number => Number(nanos / 1000n) / 1000

export const toFileInfo = (path: string, stats: fs.BigIntStats, isLinked?: boolean): FileInfo => ({
  type: stats.isFile() ? "File" : stats.isDirectory() ? "Directory" : "Other",
  size: Number(stats.size),
  id: fileId(stats.dev, stats.ino, path, stats.birthtimeMs),
  mode: Number(stats.mode) & 0o7777,
  uid: Number(stats.uid),
  gid: Number(stats.gid),
  links: Number(stats.nlink),
  times: { accessed: toMillis(stats.atimeNs), modified: toMillis(stats.mtimeNs) },
  isLinked
})

export const statsOf = (call: SystemCall, fd: number, path: string): Effect.Effect<fs.BigIntStats, IOException> =>
  call("stat", path, "fstat", fd, { bigint: true })

/**
 * Wraps `fd` as a `DiskFile` that makes plain system calls. If a read or write without a position fails with `EAGAIN`,
 * it is repeated until the descriptor is ready.
 */
export const descriptorFile = (call: SystemCall, fd: number, path: string): DiskFile => {
  const transfer = (
    operation: "read" | "write",
    buffer: Uint8Array,
    position: number | undefined
  ): Effect.Effect<number, IOException> => {
    const once = call(operation, path, operation, fd, buffer, 0, buffer.length, position ?? null)
    return position === undefined ? pollWhile(once, wouldBlock) : once
  }
  return {
    stat: Effect.map(statsOf(call, fd, path), (stats) => toFileInfo(path, stats)),
    read: (buffer, position) => transfer("read", buffer, position),
    write: (bytes, position) => transfer("write", bytes, position),
    truncate: (size) => call("truncate", path, "ftruncate", fd, size),
    sync: Effect.suspend(() => call("sync", path, "fsync", fd)),
    close: call("close", path, "close", fd)
  }
}

/**
 * Returns a function that reads a named pipe by polling. A read of 0 bytes counts as end of input only after a writer
 * has been seen, because the same result also occurs before any writer has connected. This is needed on macOS, where
 * the event loop never reports the end of a named pipe.
 */
const pollingPipe = (
  call: SystemCall,
  fd: number,
  path: string
): ((buffer: Uint8Array) => Effect.Effect<number, IOException>) => {
  let hasSeenWriter = false
  const noWriterYet = fromSystemError("read", path, { code: "EAGAIN" })
  const isNotReady = (error: IOException): Effect.Effect<boolean> => {
    hasSeenWriter ||= error !== noWriterYet
    return wouldBlock(error)
  }
  return (buffer) => {
    const read = Effect.flatMap(call("read", path, "read", fd, buffer, 0, buffer.length, null), (count) => {
      hasSeenWriter ||= count > 0
      return hasSeenWriter ? Effect.succeed(count) : Effect.fail(noWriterYet)
    })
    return pollWhile(read, isNotReady)
  }
}

/**
 * Wraps a descriptor that was opened by path as a `DiskFile`, with special handling for named pipes.
 *
 * A plain read of a named pipe returns 0 bytes both before a writer has connected and after the writer has left. On
 * Linux the event loop can tell these cases apart, so the pipe is read through `NamedPipe`. On macOS it is read with
 * `pollingPipe`. On Windows plain reads are enough, because a pipe can be opened only if it has a writer.
 */
export const namedFile = (call: SystemCall, fd: number, path: string): DiskFile => {
  const file = descriptorFile(call, fd, path)
  let pipe: NamedPipe | undefined
  let readSequentially: ((buffer: Uint8Array) => Effect.Effect<number, IOException>) | undefined
  const chooseReader = (stats: fs.BigIntStats): NonNullable<typeof readSequentially> => {
    if (!stats.isFIFO() || process.platform === "win32") return (buffer) => file.read(buffer, undefined)
    if (process.platform === "darwin") return pollingPipe(call, fd, path)
    return (pipe = new NamedPipe(call, fd, path)).read
  }
  const readNext = (buffer: Uint8Array): Effect.Effect<number, IOException> =>
    Effect.gen(function* () {
      readSequentially ??= chooseReader(yield* statsOf(call, fd, path))
      return yield* readSequentially(buffer)
    })
  const readOn: DiskFile["read"] = (buffer, position) =>
    position === undefined ? readNext(buffer) : file.read(buffer, position)
  const close = (): DiskFile["close"] => pipe?.close ?? file.close
  let first: Prefetch | undefined
  // Prefetching is off on macOS, because the file may be a named pipe. `pollingPipe` must see the result of every read
  // of such a pipe to know whether a writer has connected.
  const canPrefetch = call === onThreadPool && process.platform !== "darwin"
  // The fields are copied one by one, because `...file` measurably slows down reading a small file.
  return {
    stat: file.stat,
    write: file.write,
    truncate: file.truncate,
    sync: file.sync,
    read: withAbilities((buffer, position) => first?.read(buffer, position, readOn) ?? readOn(buffer, position), {
      isFull: true,
      prefetch: canPrefetch ? () => void (first = new Prefetch(fd, path)) : undefined
    }),
    close: Effect.suspend(() => first?.finish(close) ?? close())
  }
}
