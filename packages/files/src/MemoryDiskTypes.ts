/**
 * The interface and options of a memory disk, which `MemoryDisk` exports.
 *
 * @since 0.1.0
 */
import type { Disk } from "./Disk.js"

/**
 * The name of an operation on the disk or on an open file.
 *
 * @category models
 * @since 0.1.0
 */
export type DiskOperation =
  | "open"
  | "stat"
  | "read"
  | "write"
  | "truncate"
  | "sync"
  | "close"
  | "readlink"
  | "rename"
  | "link"
  | "remove"
  | "mkdir"
  | "mkdtemp"
  | "chmod"
  | "chown"
  | "copy"
  | "readdir"
  | "utimes"

/**
 * A failure to inject into a memory disk. It applies either to one call or to every call of one operation.
 *
 * @category models
 * @since 0.1.0
 */
export interface DiskFault {
  /** Which calls fail. A number selects the call with that index in `calls`. A name selects every such operation. */
  readonly call: number | DiskOperation
  /** A system error code, such as `"ENOSPC"`. Default `"EIO"`. */
  readonly code?: string | undefined
}

/**
 * The record of one call that was made on the disk or on an open file.
 *
 * @category models
 * @since 0.1.0
 */
export interface DiskCall {
  readonly operation: DiskOperation
  readonly path: string
}

/**
 * Options that make a memory disk fail or misbehave, for tests.
 *
 * @category models
 * @since 0.1.0
 */
export interface Options {
  /**
   * The failures to inject. A call that fails has no effect. The exception is `close`, which still releases its handle,
   * as on Linux.
   */
  readonly faults?: ReadonlyArray<DiskFault> | undefined
  /** The maximum number of bytes that one read or write transfers. */
  readonly maxTransfer?: number | undefined
  /**
   * The maximum size of a file, in bytes. A write that crosses this limit writes only the bytes that fit, and the next
   * write fails with `NoSpace`.
   */
  readonly maxFileSize?: number | undefined
  /** Maps the real size of a file to the size that `stat` reports. */
  readonly reportedSize?: ((size: number) => number) | undefined
  /** Runs after each call. */
  readonly afterCall?: ((call: DiskCall, disk: MemoryDisk) => void) | undefined
}

/**
 * An in-memory `Disk` whose state a test can inspect. Paths are POSIX paths, and relative paths are resolved from `/`.
 *
 * @category models
 * @since 0.1.0
 */
export interface MemoryDisk extends Disk {
  /** Every call that has been made on the disk or its files so far, in order. */
  readonly calls: ReadonlyArray<DiskCall>
  /** Returns the path of each handle that is still open. */
  readonly openHandles: () => Array<string>
  /** Creates `path` as a symbolic link to `target`. Throws on failure, and is not recorded in `calls`. */
  readonly symlink: (target: string, path: string) => void
  /** Returns the content of every file, keyed by path. */
  readonly files: () => Record<string, Uint8Array>
  /**
   * Returns a new disk in the state that a power cut at this moment would leave: everything that was not synced is
   * lost.
   *
   * With `keepsNames`, unsynced changes to directory entries, such as renames, survive, while unsynced file data is
   * still lost. That combination is what loses files in practice.
   */
  readonly afterPowerCut: (options?: { readonly keepsNames?: boolean | undefined }) => MemoryDisk
}
