/** Opens files so that they are closed when a scope closes. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException, isIOException } from "effect-ioutils"
import { closed } from "#core/pure"
import { acquireIn, checked, Mutex, onClose, pollWhile, uninterruptibleExceptPolling } from "#core/runtime"
import type { Access, Disk, DiskFile, FileInfo } from "../../Disk.js"
import type { Path } from "../../Files.js"
import { fromSystemError } from "../../SystemError.js"
import { codeOf, tolerating } from "./errorCode.js"
import { descriptorOf, isPipeName, toPath } from "./path.js"
import { openSpan, type ByteCounter } from "./span.js"

export type DiskOf<R> = Effect.Effect<Disk, never, R>

export const asEffect = <A, R>(value: A | Effect.Effect<A, never, R>): Effect.Effect<A, never, R> =>
  Effect.isEffect(value) ? (value as Effect.Effect<A, never, R>) : Effect.succeed(value as A)

/** The context of one public call, such as `Files.stream`, on one path. */
export interface FileCall {
  readonly disk: Disk
  readonly path: string
  readonly byteCounter: ByteCounter
  /** The file descriptor of this process that `path` refers to. It is set where `path` alone does not show this. */
  readonly descriptor?: number | undefined
}

export const startCall = <R>(
  diskOf: DiskOf<R>,
  scope: Scope.Scope,
  name: string,
  given: Path
): Effect.Effect<FileCall, IOException, R> =>
  checked(() => {
    const path = toPath(name, given)
    return Effect.flatMap(diskOf, (disk) =>
      Effect.map(openSpan(scope, name, { "file.path": path }), (byteCounter) => ({ disk, path, byteCounter }))
    )
  })

export interface OpenFile extends FileCall {
  readonly handle: Omit<DiskFile, "close">
  /** The result of `stat` at the time when the file was opened. */
  readonly info: FileInfo
  /**
   * Whether reads pass an explicit position. This is true for a regular file that was opened by name. An inherited
   * descriptor is read from its own current position, which other users of the descriptor share.
   */
  readonly isSeekable: boolean
}

export const isDirectory = (operation: string, path: string): IOException =>
  fromSystemError(operation, path, { code: "EISDIR" })

/**
 * Retries `open` for as long as another process holds a lease on the file, as Samba and NFS servers do. A non-blocking
 * open asks the holder to release the lease, and fails with `EAGAIN` until the holder has done so. The whole `open`
 * Effect is repeated, so it must have no side effects before that failure.
 */
export const awaitingLease = <A, E, R>(path: string, open: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  pollWhile(open, (error) =>
    Effect.succeed(
      isIOException(error) && error.operation === "open" && error.path === path && codeOf(error) === "EAGAIN"
    )
  )

/** An open file that can be closed before its scope is. */
export interface ClosableFile {
  readonly handle: Omit<DiskFile, "close">
  readonly close: Effect.Effect<void, IOException>
}

const closingOnce = (handle: DiskFile): ClosableFile => {
  let isOpen = true
  const close = Effect.suspend(() => (isOpen ? ((isOpen = false), handle.close) : Effect.void))
  return { handle, close: Effect.uninterruptible(close) }
}

export const openClosable = (
  disk: Disk,
  scope: Scope.Scope,
  path: string,
  access: Access,
  mode?: number
): Effect.Effect<ClosableFile, IOException> => {
  const open = acquireIn(scope, Effect.map(disk.open(path, access, mode), closingOnce), ({ close }) => close)
  // A file that is being created has no lease, and opening a named pipe for writing polls until the pipe has a reader.
  if (access === "wx+") return open
  return access === "r" ? awaitingLease(path, open) : uninterruptibleExceptPolling(awaitingLease(path, open))
}

const described = (call: FileCall, handle: OpenFile["handle"], byName: boolean): Effect.Effect<OpenFile, IOException> =>
  Effect.flatMap(handle.stat, (info) =>
    info.type === "Directory"
      ? Effect.fail(isDirectory("read", call.path))
      : Effect.succeed({ ...call, handle, info, isSeekable: byName && info.type === "File" })
  )

export const openFile = (
  call: FileCall,
  scope: Scope.Scope,
  access: Access = "r",
  mode?: number
): Effect.Effect<OpenFile, IOException> =>
  Effect.flatMap(openClosable(call.disk, scope, call.path, access, mode), ({ handle }) => described(call, handle, true))

/**
 * Opens a file for sequential reading or for appending. If the path names a file descriptor, such as `/dev/stdin`, the
 * existing descriptor is used, provided that the disk supports this.
 */
export const openSequential = (
  call: FileCall,
  scope: Scope.Scope,
  access: "r" | "a"
): Effect.Effect<OpenFile, IOException> => {
  const { disk, path, descriptor = descriptorOf(path) } = call
  if (descriptor === undefined || disk.openDescriptor === undefined) return openFile(call, scope, access)
  const open = acquireIn(scope, disk.openDescriptor(descriptor, access, path), (handle) => handle.close)
  return Effect.flatMap(open, (handle) => described(call, handle, false))
}

export const openSeekable = (
  call: FileCall,
  scope: Scope.Scope,
  access: Access = "r"
): Effect.Effect<OpenFile, IOException> =>
  Effect.gen(function* () {
    const { disk, path } = call
    // Check for a pipe before opening the path, because opening a named pipe could block until it has a writer.
    const isPipe = isPipeName(path) || (yield* tolerating(["NotFound"], disk.stat(path)))?.type === "Other"
    if (!isPipe) return yield* openFile(call, scope, access)
    const message = `Cannot seek in ${path}: it is a pipe or a device. Read it from the start, or spool it first.`
    return yield* new IOException({ reason: "NotSeekable", operation: "seek", path, message })
  })

/**
 * Wraps an open file so that any number of fibers can use it. Calls run one at a time. Closing `scope` waits for the
 * call in progress, and later calls fail with `Closed`.
 */
export const share = (file: OpenFile, scope: Scope.Scope): Effect.Effect<OpenFile> => {
  const { handle, path } = file
  const mutex = new Mutex()
  let isClosed = false
  const inTurn = <A>(operation: string, use: Effect.Effect<A, IOException>): Effect.Effect<A, IOException> =>
    mutex.run(
      Effect.suspend(() => (isClosed ? Effect.fail(closed(operation, "the file's scope has closed", path)) : use))
    )
  const refuseCalls = (): Effect.Effect<void> => {
    isClosed = true
    return mutex.run(Effect.void)
  }
  return Effect.as(onClose(scope, refuseCalls), {
    ...file,
    handle: {
      stat: inTurn("stat", handle.stat),
      read: (buffer, position) => inTurn("read", handle.read(buffer, position)),
      write: (bytes, position) => inTurn("write", handle.write(bytes, position)),
      truncate: (size) => inTurn("truncate", handle.truncate(size)),
      sync: inTurn("sync", handle.sync)
    }
  })
}

/** The maximum number of bytes for one write call. Node rejects a write of 2 GiB or more. */
const maxWriteSize = 2 ** 30

/** Writes all of `bytes`, repeating the write call if it writes only a part. */
export const writeAll = (
  file: Pick<OpenFile, "handle" | "path" | "byteCounter">,
  bytes: Uint8Array,
  position: number | undefined
): Effect.Effect<void, IOException> =>
  bytes.length === 0
    ? Effect.void
    : Effect.flatMap(
        file.handle.write(bytes.length > maxWriteSize ? bytes.subarray(0, maxWriteSize) : bytes, position),
        (count) => {
          if (count === 0) return Effect.fail(fromSystemError("write", file.path, { code: "ENOSPC" }))
          file.byteCounter.bytes += count
          return writeAll(file, bytes.subarray(count), position === undefined ? undefined : position + count)
        }
      )
