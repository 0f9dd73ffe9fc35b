/** Types and helpers that atomic and non-atomic writes share. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { withScope } from "#core/runtime"
import type { Disk, DiskFile, FileInfo, FileTimes } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { openHandle } from "../disk/openFile.js"

/** An open file that receives the data of one write. */
export interface Destination {
  readonly handle: Omit<DiskFile, "close">
  /** Whether data is appended. If so, calls to `handle.write` pass no position. */
  readonly appends: boolean
  readonly neverBlocks: boolean
  /** Waits until the data written so far is on the disk. */
  readonly sync: Effect.Effect<void, IOException>
  /** Closes the file and runs the final steps that the write's settings require, such as syncing or renaming. */
  readonly finish: Effect.Effect<void, IOException>
  /**
   * Set only for an atomic write. `path` is the temporary file that holds the data until `finish`, and `finalMode` is
   * the mode that the finished file will have.
   */
  readonly temp?: { readonly path: string; readonly finalMode: number }
}

/** The attributes that a copy inherits from its source file. */
export interface Inherited {
  /** The mode for a newly created file, before the umask is applied. */
  readonly mode?: number | undefined
  readonly times?: FileTimes | undefined
}

/**
 * A file next to the target that an atomic write uses instead of creating its own temporary file. Unlike a temporary
 * file, it is not removed if the write fails, so a download can resume from it.
 */
interface Staging {
  readonly path: string
  /** The number of existing bytes to keep. Writing continues after them. If this is 0, the file must not exist yet. */
  readonly length: number
}

/** Extra settings for a write, which only code inside the library can pass. */
export interface WriteExtras {
  readonly inherited?: Inherited | undefined
  readonly staging?: Staging | undefined
}

export interface WriteSettings {
  readonly staging: Staging | undefined
  readonly existing: FileInfo | undefined
  readonly append: boolean
  readonly sync: boolean
  readonly mode: number | undefined
  readonly inherited: Inherited
  /** The parent folders that were created for this write. */
  readonly newFolders: ReadonlyArray<string>
}

/**
 * Fails with the error that opening the file for writing would report, without changing the file. A file that is merely
 * in use, such as a running executable, passes the check.
 */
export const checkWritable = (disk: Disk, path: string): Effect.Effect<unknown, IOException> =>
  tolerating(
    ["ETXTBSY", "EBUSY"],
    withScope((scope) => openHandle(disk, scope, path, "a"))
  )

export const setTimes = (disk: Disk, path: string, times: FileTimes | undefined): Effect.Effect<void, IOException> =>
  times === undefined ? Effect.void : disk.setTimes(path, times)
