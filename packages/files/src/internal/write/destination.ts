/** What the ways of writing a file have in common. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { withScope } from "#core/runtime"
import type { Disk, DiskFile, FileInfo, FileTimes } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { openHandle } from "../disk/openFile.js"

/** An open file that takes the data of one write. */
export interface Destination {
  readonly handle: Omit<DiskFile, "close">
  /** Whether it is given no positions. */
  readonly appends: boolean
  readonly neverBlocks: boolean
  /** Makes what was written durable. */
  readonly sync: Effect.Effect<void, IOException>
  /** Does what the settings ask for at the end, and closes the file. */
  readonly finish: Effect.Effect<void, IOException>
  /** Where the content goes until `finish`, and the mode that it will get, if it is not written in place. */
  readonly temp?: { readonly path: string; readonly finalMode: number }
}

/** What a new file takes over from the file that it is a copy of. */
export interface Inherited {
  /** Before the umask. */
  readonly mode?: number | undefined
  readonly times?: FileTimes | undefined
}

/** A file beside the target that an atomic write fills in place of a temporary one, and that outlives a failure. */
interface Staging {
  readonly path: string
  /** How many bytes of it are kept. With none, it must not exist. */
  readonly length: number
}

/** What a caller inside the library may add to a write. */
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
  /** The folders that were made for it. */
  readonly newFolders: ReadonlyArray<string>
}

/** Fails as opening the file to write would, and changes nothing. One that is only in use, as a running program is, passes. */
export const checkWritable = (disk: Disk, path: string): Effect.Effect<unknown, IOException> =>
  tolerating(
    ["ETXTBSY", "EBUSY"],
    withScope((scope) => openHandle(disk, scope, path, "a"))
  )

export const setTimes = (disk: Disk, path: string, times: FileTimes | undefined): Effect.Effect<void, IOException> =>
  times === undefined ? Effect.void : (disk.setTimes?.(path, times) ?? Effect.void)
