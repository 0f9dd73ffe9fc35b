/** Making the folders of a new file, and making new directory entries durable. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { withScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import { tolerating, unsupported } from "../disk/errorCode.js"
import { openHandle } from "../disk/openFile.js"
import { folderOf, parentOf } from "../disk/path.js"

/** Gives the folders that were missing. None is made if none is missing, since Windows refuses that for a drive's root. */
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

/** Windows and some network file systems cannot sync a folder, and neither can a user who may not read it. */
const cannotSync = ["PermissionDenied", "IsDirectory", "BadArgument", ...unsupported] as const

/** Syncs the folder that holds each of these new entries. */
export const syncFolders = (disk: Disk, entries: ReadonlyArray<string>): Effect.Effect<void, IOException> =>
  Effect.forEach(
    entries,
    (entry) =>
      tolerating(
        cannotSync,
        withScope((scope) => Effect.flatMap(openHandle(disk, scope, folderOf(entry), "r"), (folder) => folder.sync))
      ),
    { discard: true }
  )
