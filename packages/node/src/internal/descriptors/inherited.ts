/** The descriptors that the process already has, which stay open whatever happens. */
import * as Effect from "effect/Effect"
import { type Disk, type DiskFile, fromSystemError } from "effect-ioutils/files"
import { constants } from "node:fs"
import { isatty } from "node:tty"
import { isMainThread } from "node:worker_threads"
import { joinBytes } from "#core/pure"
import { tolerating } from "#files/disk"
import { descriptorFile, statsOf } from "./descriptorFile.js"
import { readInto, writeChunk } from "./streams.js"
import { onThreadPool } from "./systemCalls.js"

/** Through Node's own stream, which may hold bytes that it has read ahead. */
const standardInput = (file: DiskFile, path: string): DiskFile => ({
  ...file,
  read: (buffer) => readInto(process.stdin, path, buffer),
  // A paused stream still fills its buffer, which keeps the process alive. Pausing it anew makes Node stop that.
  close: Effect.sync(() => void process.stdin.resume().pause())
})

/** Through Node's own stream, which keeps the order with `console.log`. */
const standardOutput = (file: DiskFile, fd: number, path: string): DiskFile => ({
  ...file,
  stat: Effect.map(file.stat, (info) => ({ ...info, isTerminal: isatty(fd) })),
  // A copy, because the stream keeps it if the write is interrupted.
  write: (bytes) =>
    Effect.as(writeChunk(fd === 1 ? process.stdout : process.stderr, path, joinBytes([bytes])), bytes.length)
})

/**
 * On Linux, a pipe or a terminal can be opened again without blocking, and then be waited for without holding a thread.
 * macOS would only duplicate the descriptor, and Windows has no `/dev/fd`.
 */
const reopened = (file: DiskFile, fd: number, access: "r" | "a", path: string): Effect.Effect<DiskFile> =>
  Effect.match(
    onThreadPool(
      "open",
      path,
      "open",
      `/dev/fd/${fd}`,
      (access === "r" ? constants.O_RDONLY : constants.O_WRONLY) | constants.O_NONBLOCK
    ),
    {
      onSuccess: (own) => descriptorFile(onThreadPool, own, path),
      onFailure: () => file
    }
  )

export const openInherited: Disk["openDescriptor"] = Effect.fnUntraced(function* (fd, access, path) {
  const stats = yield* tolerating(["EBADF"], statsOf(onThreadPool, fd, path))
  if (stats === undefined) return yield* fromSystemError("open", path, { code: "ENOENT" })
  const file: DiskFile = { ...descriptorFile(onThreadPool, fd, path), close: Effect.void }
  // On macOS, Node's own stream would never report the end of a named pipe.
  const isMacNamedPipe = process.platform === "darwin" && stats.isFIFO() && stats.nlink > 0n
  if (access === "r" && fd === 0 && !isMacNamedPipe) return standardInput(file, path)
  // To a file, Node's own stream blocks the event loop and takes a short write for a whole one.
  const isStandard = access === "a" && (fd === 1 || fd === 2) && !(stats.isFile() && isMainThread)
  if (isStandard) return standardOutput(file, fd, path)
  return process.platform === "linux" && (stats.isFIFO() || isatty(fd)) ? yield* reopened(file, fd, access, path) : file
})
