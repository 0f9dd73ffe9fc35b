/**
 * Opens descriptors that the process already has, such as stdin and stdout. Closing the returned file leaves the
 * inherited descriptor open, because the rest of the process may still use it.
 */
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

/** Reads through `process.stdin` and not from the descriptor, because that stream may already have buffered input. */
const standardInput = (file: DiskFile, path: string): DiskFile => ({
  ...file,
  read: (buffer) => readInto(process.stdin, path, buffer),
  // A paused `process.stdin` keeps reading to fill its buffer, which keeps the process alive. Resuming it and pausing
  // it again makes Node stop reading.
  close: Effect.sync(() => void process.stdin.resume().pause())
})

/** Writes through `process.stdout` or `process.stderr`, so that the output stays in order with `console.log`. */
const standardOutput = (file: DiskFile, fd: number, path: string): DiskFile => ({
  ...file,
  stat: Effect.map(file.stat, (info) => ({ ...info, isTerminal: isatty(fd) })),
  // `joinBytes` copies the bytes. If the write is interrupted, the stream still holds them, while the caller may reuse
  // its buffer.
  write: (bytes) =>
    Effect.as(writeChunk(fd === 1 ? process.stdout : process.stderr, path, joinBytes([bytes])), bytes.length)
})

/**
 * Reopens a pipe or a terminal through `/dev/fd` in non-blocking mode, so that waiting for it does not occupy a thread
 * of Node's thread pool. Returns `file` if reopening fails.
 *
 * This works only on Linux. macOS would just duplicate the blocking descriptor, and Windows has no `/dev/fd`.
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
  // On macOS, `process.stdin` never reports the end of a named pipe, so such a pipe is read from the descriptor.
  const isMacNamedPipe = process.platform === "darwin" && stats.isFIFO() && stats.nlink > 0n
  if (access === "r" && fd === 0 && !isMacNamedPipe) return standardInput(file, path)
  // If the output is redirected to a file, the main thread writes to the descriptor directly. For a file,
  // `process.stdout` and `process.stderr` block the event loop and treat a partial write as complete.
  const isStandard = access === "a" && (fd === 1 || fd === 2) && !(stats.isFile() && isMainThread)
  if (isStandard) return standardOutput(file, fd, path)
  return process.platform === "linux" && (stats.isFIFO() || isatty(fd)) ? yield* reopened(file, fd, access, path) : file
})
