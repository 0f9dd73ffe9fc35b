/**
 * The interface between this library's file logic and a file system. An adapter implements each member as a single
 * system call and contains no logic. The library itself handles short reads and writes, atomic replacement and closing.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"

/**
 * The file system operations that an adapter must provide. Create their errors with `fromSystemError`.
 *
 * If a call is interrupted, the call must not end until the operating system has stopped using its buffer, descriptor
 * or path.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Disk {
  /**
   * Opens a file. If the file is created, `mode` sets its permissions, before the umask is applied. Opening a folder
   * for reading is allowed to succeed.
   */
  readonly open: (path: string, access: Access, mode?: number) => Effect.Effect<DiskFile, IOException>
  /** Returns information about the file at `path`, following symbolic links. */
  readonly stat: (path: string) => Effect.Effect<FileInfo, IOException>
  /** Returns the target stored in a symbolic link. Fails with `BadArgument` if `path` exists but is not a link. */
  readonly readLink: (path: string) => Effect.Effect<string, IOException>
  /** Renames `from` to `to`. If `to` exists, it is replaced atomically. */
  readonly rename: (from: string, to: string) => Effect.Effect<void, IOException>
  /** Creates `to` as a hard link to the file at `from`. Fails with `AlreadyExists` if `to` exists. */
  readonly link: (from: string, to: string) => Effect.Effect<void, IOException>
  /** Removes a file, or a folder and everything in that folder. */
  readonly remove: (path: string) => Effect.Effect<void, IOException>
  /** Creates a folder and any missing parent folders. Succeeds if the folder already exists. */
  readonly makeDirectory: (path: string) => Effect.Effect<void, IOException>
  /** Creates a private folder in the system's temporary folder, and returns the path of the new folder. */
  readonly makeTempDirectory: (prefix: string) => Effect.Effect<string, IOException>
  readonly chmod: (path: string, mode: number) => Effect.Effect<void, IOException>
  readonly chown: (path: string, uid: number, gid: number) => Effect.Effect<void, IOException>
  /**
   * Copies `from` into the existing file `to` with the operating system's native copy. Omit this member if there is no
   * native copy. The call may give `to` the mode and owner of `from`, and may remove `to` if the copy fails.
   */
  readonly copyFile?: ((from: string, to: string) => Effect.Effect<void, IOException>) | undefined
  /** Returns the names of the entries in a folder. */
  readonly list: (folder: string) => Effect.Effect<ReadonlyArray<string>, IOException>
  /** Sets the access time and the modification time of a file. */
  readonly setTimes: (path: string, times: FileTimes) => Effect.Effect<void, IOException>
  /**
   * Wraps a file descriptor that the process already has open. `path` is the name that the caller used for the
   * descriptor. Reads and writes on the returned file receive no position, and its `close` must leave the descriptor
   * open.
   *
   * If this member is omitted, paths such as `/dev/stdout` are opened by name, and writes to them always append.
   */
  readonly openDescriptor?:
    ((descriptor: number, access: "r" | "a", path: string) => Effect.Effect<DiskFile, IOException>) | undefined
}

/**
 * When a file was last read and last changed, in milliseconds since 1970.
 *
 * @category ports
 * @since 0.2.0
 */
export interface FileTimes {
  readonly accessed: number
  readonly modified: number
}

/**
 * How a file is opened, written as an `fopen` mode:
 *
 * - `"r"` reads an existing file.
 * - `"r+"` reads and writes an existing file.
 * - `"w"` writes. The file is truncated, or created if it is missing.
 * - `"a"` appends. The file is created if it is missing.
 * - `"wx+"` creates a file for reading and writing, and fails if the file already exists.
 *
 * @category ports
 * @since 0.1.0
 */
export type Access = "r" | "r+" | "w" | "a" | "wx+"

/**
 * An open file. The library makes one call at a time, and calls `close` exactly once, after all other calls. If `position`
 * is `undefined`, the call continues where the last such call on this handle ended, or at the end when appending.
 *
 * @category ports
 * @since 0.1.0
 */
export interface DiskFile {
  readonly stat: Effect.Effect<FileInfo, IOException>
  /** Reads into `buffer` and returns the number of bytes read, which may be fewer than fit. 0 means end of file. */
  readonly read: (buffer: Uint8Array, position: number | undefined) => Effect.Effect<number, IOException>
  /** Writes `bytes` and returns the number of bytes written, which may be fewer than `bytes.length`. */
  readonly write: (bytes: Uint8Array, position: number | undefined) => Effect.Effect<number, IOException>
  readonly truncate: (size: number) => Effect.Effect<void, IOException>
  readonly sync: Effect.Effect<void, IOException>
  readonly close: Effect.Effect<void, IOException>
}

/**
 * The information that `stat` returns about a file.
 *
 * @category ports
 * @since 0.1.0
 */
export interface FileInfo {
  /** `"Other"` is a pipe, a socket or a device. */
  readonly type: "File" | "Directory" | "Other"
  readonly size: number
  /**
   * Identifies the file, normally by its device and inode. Every name of one file must have the same id, and no other
   * file that the process uses may have that id.
   */
  readonly id: string
  /** The permission bits. */
  readonly mode: number
  readonly uid: number | undefined
  readonly gid: number | undefined
  readonly times: FileTimes
  /** The number of hard links to the file. When this drops to 0, `follow` and `tail` finish the file and close it. */
  readonly links: number
  /** Whether the file is a terminal. A write to a terminal completes without waiting for a reader. */
  readonly isTerminal?: boolean | undefined
  /**
   * Whether the last component of the path is a symbolic link. Only `Disk.stat` sets this. If it is `false`, a write to
   * the path skips its call to `readLink`.
   */
  readonly isLinked?: boolean | undefined
}
