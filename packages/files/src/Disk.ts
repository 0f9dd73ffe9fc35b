/**
 * The port between the file logic and a file system. An adapter makes single system calls and holds no logic: short
 * reads and writes, atomic replacement and closing are all handled above it.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"

/**
 * A file system. Make its errors with `fromSystemError`.
 *
 * A call that is interrupted must not end while the system still uses its buffer, descriptor or path.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Disk {
  /** `mode` gives the permissions of a file that is created, before the umask. Opening a folder to read may succeed. */
  readonly open: (path: string, access: Access, mode?: number) => Effect.Effect<DiskFile, IOException>
  /** Follows symbolic links. */
  readonly stat: (path: string) => Effect.Effect<FileInfo, IOException>
  /** The text of a symbolic link. Fails with `BadArgument` for anything else that exists. */
  readonly readLink: (path: string) => Effect.Effect<string, IOException>
  /** Replaces `to` in one step. */
  readonly rename: (from: string, to: string) => Effect.Effect<void, IOException>
  /** Removes a file, or a folder with all that is in it. */
  readonly remove: (path: string) => Effect.Effect<void, IOException>
  /** Makes a folder and its parents, unless they exist. */
  readonly makeDirectory: (path: string) => Effect.Effect<void, IOException>
  /** Makes a private folder among the system's temporary files, and gives its path. */
  readonly makeTempDirectory: (prefix: string) => Effect.Effect<string, IOException>
  readonly chmod: (path: string, mode: number) => Effect.Effect<void, IOException>
  readonly chown: (path: string, uid: number, gid: number) => Effect.Effect<void, IOException>
  /** The system's own copy into a file that exists, if there is one. It may give `to` the mode and owner of `from`, and remove it on failure. */
  readonly copyFile?: ((from: string, to: string) => Effect.Effect<void, IOException>) | undefined
  /** The names in a folder. Without this, rotated logs are found only by number, and a stray partial download stays. */
  readonly list?: ((folder: string) => Effect.Effect<ReadonlyArray<string>, IOException>) | undefined
  /** Sets when a file was last read and changed. `preserveTimestamps` needs it, and `times` in `FileInfo`. */
  readonly setTimes?: ((path: string, times: FileTimes) => Effect.Effect<void, IOException>) | undefined
  /**
   * A descriptor that the process already has, which `path` names. It is given no position, and its `close` leaves the
   * descriptor open. Without this, `/dev/stdout` and the like are opened by name, and only ever appended to.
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
 * How a file is opened, in the letters of `fopen`: to read; to read and write; to write, emptied or created; to append,
 * created if need be; to read and write a file that must be new.
 *
 * @category ports
 * @since 0.1.0
 */
export type Access = "r" | "r+" | "w" | "a" | "wx+"

/**
 * An open file. Its calls are made one at a time, and `close` is made last, once. `position` is `undefined` for a pipe
 * or a device, and when appending.
 *
 * @category ports
 * @since 0.1.0
 */
export interface DiskFile {
  readonly stat: Effect.Effect<FileInfo, IOException>
  /** Gives the count, which may be short. 0 means the end. */
  readonly read: (buffer: Uint8Array, position: number | undefined) => Effect.Effect<number, IOException>
  /** Gives the count, which may be short. */
  readonly write: (bytes: Uint8Array, position: number | undefined) => Effect.Effect<number, IOException>
  readonly truncate: (size: number) => Effect.Effect<void, IOException>
  readonly sync: Effect.Effect<void, IOException>
  readonly close: Effect.Effect<void, IOException>
}

/**
 * What `stat` says of a file.
 *
 * @category ports
 * @since 0.1.0
 */
export interface FileInfo {
  /** `"Other"` is a pipe, a socket or a device. */
  readonly type: "File" | "Directory" | "Other"
  readonly size: number
  /** The same for every name of one file, and for no other file in the process: its device and inode. */
  readonly id: string
  /** The permission bits. */
  readonly mode: number
  readonly uid: number | undefined
  readonly gid: number | undefined
  readonly times?: FileTimes | undefined
  /** How many names it has. A followed file that has none left is closed. */
  readonly links?: number | undefined
  /** A terminal takes what is written without waiting for a reader. */
  readonly isTerminal?: boolean | undefined
  /** From `Disk.stat`: whether the path's last name is a symbolic link. `false` spares a write its `readLink`. */
  readonly isLinked?: boolean | undefined
}
