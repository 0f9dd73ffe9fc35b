/**
 * The interface and options of a memory disk, which `MemoryDisk` exports.
 *
 * @since 0.1.0
 */
import type { Disk } from "./Disk.js"

/**
 * The name of a call of the disk or of an open file.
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
  | "remove"
  | "mkdir"
  | "mkdtemp"
  | "chmod"
  | "chown"
  | "copy"
  | "readdir"
  | "utimes"

/**
 * Makes one call fail, or all of one kind.
 *
 * @category models
 * @since 0.1.0
 */
export interface DiskFault {
  /** An index in `calls`, or the name of an operation. */
  readonly call: number | DiskOperation
  /** A system error code, such as `"ENOSPC"`. Default `"EIO"`. */
  readonly code?: string | undefined
}

/**
 * One call of the disk or of an open file.
 *
 * @category models
 * @since 0.1.0
 */
export interface DiskCall {
  readonly operation: DiskOperation
  readonly path: string
}

/**
 * How the disk misbehaves.
 *
 * @category models
 * @since 0.1.0
 */
export interface Options {
  /** A call that fails has no effect, except that a failed `close` still releases its handle, as on Linux. */
  readonly faults?: ReadonlyArray<DiskFault> | undefined
  /** The most bytes that one read or write moves. */
  readonly maxTransfer?: number | undefined
  /** The most bytes that a file can hold. A write across it is short, and the next fails with `NoSpace`. */
  readonly maxFileSize?: number | undefined
  /** What `stat` says of a file of this size. */
  readonly reportedSize?: ((size: number) => number) | undefined
  /** Runs after each call. */
  readonly afterCall?: ((call: DiskCall, disk: MemoryDisk) => void) | undefined
}

/**
 * A `Disk` that can be looked into. Paths are POSIX, and relative ones start at `/`.
 *
 * @category models
 * @since 0.1.0
 */
export interface MemoryDisk extends Disk {
  /** Every call so far. */
  readonly calls: ReadonlyArray<DiskCall>
  /** The path of each handle that is not closed. */
  readonly openHandles: () => Array<string>
  /** Gives the file at `from` the name `to` as well. It is no call, and throws if it cannot. */
  readonly link: (from: string, to: string) => void
  /** Makes `path` a symbolic link to `target`. It is no call, and throws if it cannot. */
  readonly symlink: (target: string, path: string) => void
  /** The content of each file, by its path. */
  readonly files: () => Record<string, Uint8Array>
  /**
   * The disk as it would be after a power cut now, without what was not synced. With `keepsNames`, changes to folders
   * survive though the data does not, which is the order that loses files in practice.
   */
  readonly afterPowerCut: (options?: { readonly keepsNames?: boolean | undefined }) => MemoryDisk
}
