/** Creates the parent folders of a new file, and syncs folders so that new directory entries survive a power cut. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { withScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import { tolerating, unsupported } from "../disk/errorCode.js"
import { openClosable } from "../disk/openFile.js"
import { folderOf, parentOf } from "../disk/path.js"

/**
 * Creates the missing parent folders of `path`, and returns their paths. `makeDirectory` is not called if no folder is
 * missing, because on Windows that call fails for the root of a drive.
 */
export const makeParents: (disk: Disk, path: string) => Effect.Effect<Array<string>, IOException> = Effect.fnUntraced(
  function* (disk, path) {
    const missing: Array<string> = []
    for (let folder = parentOf(path); folder !== undefined; folder = parentOf(folder)) {
      if (yield* tolerating(["NotFound"], disk.stat(folder))) break
      missing.push(folder)
    }
    if (missing.length > 0) yield* disk.makeDirectory(folderOf(path))
    return missing
  }
)

/**
 * The errors which mean that a folder cannot be synced, and which are ignored. Windows and some network file systems
 * cannot sync folders. A user without permission to read a folder cannot sync that folder either.
 */
const cannotSync = ["PermissionDenied", "IsDirectory", "BadArgument", ...unsupported] as const

/** Syncs the parent folder of each path in `entries`, so that these new directory entries survive a power cut. */
export const syncFolders = (disk: Disk, entries: ReadonlyArray<string>): Effect.Effect<void, IOException> =>
  Effect.forEach(
    entries,
    (entry) =>
      tolerating(
        cannotSync,
        withScope((scope) =>
          Effect.flatMap(openClosable(disk, scope, folderOf(entry), "r"), ({ handle }) => handle.sync)
        )
      ),
    { discard: true }
  )
