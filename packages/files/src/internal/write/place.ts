/** Finds out what the path of a write refers to: a regular file, a descriptor, a pipe, a device, or nothing yet. */
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import type { FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { mayBeSameFile } from "../disk/fileId.js"
import { followLinks, mayBeMisnamed } from "../disk/links.js"
import { type FileCall, isDirectory } from "../disk/openFile.js"
import { baseName, descriptorOf, isPipeName } from "../disk/path.js"
import { identify } from "../sameFile/identity.js"

interface Place {
  readonly existing: FileInfo | undefined
  /** The path after following symbolic links. For a non-atomic write to a missing file, links are not followed. */
  readonly finalPath: string
  readonly descriptor: number | undefined
  /** Whether the target is a regular file that can be truncated or replaced, or is missing and will be created. */
  readonly isRegular: boolean
}

export const inPlaceAdvice = "To write it in place, pass atomic: false to Files.sink, writer or copy."

const hasNoName = (path: string): IOException =>
  new IOException({
    reason: "BadArgument",
    operation: "replace",
    path,
    message: `Cannot replace ${path}: it links to a deleted file, or to a name that is not UTF-8. ` + inPlaceAdvice
  })

/** Inspects the target of a write without changing it. Fails with `IsDirectory` if the path names a folder. */
export const locate = (
  { descriptor: given, disk, path }: FileCall,
  isAtomic: boolean
): Effect.Effect<Place, IOException> =>
  Effect.gen(function* () {
    const named = given ?? descriptorOf(path)
    if (isPipeName(path)) return { descriptor: undefined, existing: undefined, finalPath: path, isRegular: false }
    const existing = named === undefined ? yield* tolerating(["NotFound"], disk.stat(path)) : undefined
    if (existing?.type === "Directory" || baseName(path) === "") return yield* isDirectory("write", path)
    const mayLeadOn = existing === undefined ? isAtomic : existing.isLinked !== false
    const finalPath = mayLeadOn ? yield* followLinks(disk, path) : path
    const descriptor = named ?? descriptorOf(finalPath)
    const isRegular = descriptor === undefined && existing?.type !== "Other"
    if (isAtomic && isRegular && mayBeMisnamed(path, finalPath)) {
      const found = yield* tolerating(["NotFound"], disk.stat(finalPath))
      if (found === undefined || existing === undefined || !mayBeSameFile(found.id, existing.id))
        return yield* hasNoName(path)
    }
    return { descriptor, existing: existing && (yield* identify(disk, path, existing)), finalPath, isRegular }
  })
