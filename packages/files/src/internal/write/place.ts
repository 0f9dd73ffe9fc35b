/** Finds out what the path of a write refers to: a regular file, a descriptor, a pipe, a device, or nothing yet. */
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import { withScope } from "#core/runtime"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { mayBeSameFile } from "../disk/fileId.js"
import { followLinks, mayBeMisnamed } from "../disk/links.js"
import { isDirectory, openClosable } from "../disk/openFile.js"
import { baseName, descriptorOf, isPipeName } from "../disk/path.js"
import type { Write } from "./write.js"

export interface Place {
  readonly existing: FileInfo | undefined
  /** The path after following symbolic links. */
  readonly finalPath: string
  /** False if the links lead to a deleted file or to a name that is not UTF-8, so that `finalPath` is not the file. */
  readonly hasName: boolean
  readonly descriptor: number | undefined
  /** Whether the target is a regular file that can be truncated or replaced, or is missing and will be created. */
  readonly isRegular: boolean
  /** Whether the write publishes straight after this look, with no other write before it, so `existing` stays true. */
  readonly isFinal?: boolean
}

export const alreadyExists = (path: string): IOException =>
  new IOException({
    reason: "AlreadyExists",
    operation: "write",
    path,
    message: `Cannot write ${path}: it already exists, and overwrite is false.`
  })

/**
 * Inspects the target of a write without changing it. Fails if the path names a folder, or anything at all when the
 * write may not overwrite.
 */
export const locate: (write: Write) => Effect.Effect<Place, IOException> = Effect.fnUntraced(function* ({
  descriptor: given,
  disk,
  path,
  settings,
  turn
}) {
  const named = given ?? descriptorOf(path)
  const isSpecial = named !== undefined || isPipeName(path)
  const existing = isSpecial ? undefined : yield* tolerating(["NotFound"], disk.stat(path))
  if (!settings.overwrite && (isSpecial || existing !== undefined)) return yield* alreadyExists(path)
  if (isSpecial) return { existing, finalPath: path, hasName: true, descriptor: named, isRegular: false }
  if (existing?.type === "Directory" || baseName(path) === "") return yield* isDirectory("write", path)

  const mayBeLink = existing === undefined ? settings.overwrite : existing.isLinked !== false
  const finalPath = mayBeLink ? yield* followLinks(disk, path) : path
  const descriptor = descriptorOf(finalPath)
  const isRegular = descriptor === undefined && existing?.type !== "Other"
  let hasName = true
  if (isRegular && mayBeMisnamed(path, finalPath)) {
    const found = yield* tolerating(["NotFound"], disk.stat(finalPath))
    hasName = found !== undefined && existing !== undefined && mayBeSameFile(found.id, existing.id)
  }
  if (isRegular && hasName && finalPath !== path && !settings.append) yield* turn.join(finalPath)
  return { existing, finalPath, hasName, descriptor, isRegular }
})

/**
 * Fails with the error that opening the file for writing would report, without changing the file. A file that is merely
 * in use, such as a running executable, passes the check, and so does a file that has been deleted.
 */
export const checkWritable = (disk: Disk, path: string): Effect.Effect<unknown, IOException> => {
  const open = (access: "r+" | "a"): Effect.Effect<unknown, IOException> =>
    withScope((scope) => openClosable(disk, scope, path, access))
  // "a" would create a missing file, so it is tried only for a file that may be writable without being readable.
  const check = Effect.catchIf(
    open("r+"),
    ({ reason }) => reason === "PermissionDenied",
    () => open("a")
  )
  return tolerating(["ETXTBSY", "EBUSY", "NotFound"], check)
}
