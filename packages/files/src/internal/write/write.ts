/** The settings and the state of one write to a path, and the start of that write. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { check } from "#core/pure"
import type { Disk, FileTimes } from "../../Disk.js"
import type { WriteOptions } from "../../Files.js"
import type { FileCall } from "../disk/openFile.js"
import { makeParents } from "./folders.js"
import { Turn } from "./order.js"

/**
 * How new content takes the place of old content:
 *
 * - `"inPlace"` empties the file and writes into it.
 * - `"renameOrCopy"` renames a temporary file over the file, or copies that content into the file if a rename would
 *   change more than the content.
 * - `"renameUnlessAcl"` renames or fails, but copies into a file that may have an ACL.
 * - `"rename"` renames or fails.
 */
type Replacing = "inPlace" | "renameOrCopy" | "renameUnlessAcl" | "rename"

export interface WriteSettings {
  readonly replacing: Replacing
  readonly append: boolean
  readonly overwrite: boolean
  readonly sync: boolean
  readonly mode: number | undefined
  readonly createParents: boolean
}

/** Checks the user's options, and fills in the defaults. `byDefault` applies if `atomic` is not set. */
export const writeSettings = (operation: string, options: WriteOptions, byDefault: Replacing): WriteSettings => {
  const { append = false, atomic, createParents = false, mode, overwrite = true } = options
  const replacing = atomic === undefined ? byDefault : atomic ? "rename" : "inPlace"
  const isAtomic = replacing === "rename" || replacing === "renameUnlessAcl"
  if (append && (isAtomic || !overwrite)) {
    const other = isAtomic ? "atomic" : "overwrite: false"
    throw check.badArgument(operation, `append and ${other} exclude each other; leave one out`)
  }
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) {
    throw check.badArgument(operation, `mode must be a number such as 0o644, but is ${check.show(mode)}`)
  }
  return { replacing, append, overwrite, sync: options.sync ?? isAtomic, mode, createParents }
}

/** The attributes that a copy inherits from its source file. */
export interface Inherited {
  /** The mode for a newly created file, before the umask is applied. */
  readonly mode?: number | undefined
  readonly times?: FileTimes | undefined
}

export interface Write extends FileCall {
  readonly settings: WriteSettings
  readonly inherited: Inherited
  readonly turn: Turn
  /** Creates the missing parent folders, if the settings ask for that, and adds them to `newFolders`. */
  readonly makeParents: Effect.Effect<unknown, IOException>
  readonly newFolders: ReadonlyArray<string>
}

/** Starts a write, which keeps its place among the writes to the same file until the scope closes. */
export const startWrite = (
  { byteCounter, descriptor, disk, path }: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings
): Effect.Effect<Write> =>
  Effect.suspend(() => {
    const newFolders: Array<string> = []
    const write: Write = {
      disk,
      path,
      descriptor,
      byteCounter,
      settings,
      inherited: {},
      turn: new Turn(disk, scope),
      makeParents: settings.createParents
        ? Effect.map(makeParents(disk, path), (made) => newFolders.push(...made))
        : Effect.void,
      newFolders
    }
    const replaces = !settings.append && descriptor === undefined
    return Effect.as(replaces ? write.turn.join(path, write.makeParents) : Effect.void, write)
  })

/** An open file that receives the data of one write. The members are those of `OpenOutput`. */
export interface Target {
  readonly write: (piece: Uint8Array) => Effect.Effect<void, IOException>
  readonly publish: Effect.Effect<void, IOException>
  readonly sync: Effect.Effect<void, IOException>
  readonly end: Effect.Effect<void, IOException>
}

export const setTimes = (disk: Disk, path: string, times: FileTimes | undefined): Effect.Effect<void, IOException> =>
  times === undefined ? Effect.void : disk.setTimes(path, times)
