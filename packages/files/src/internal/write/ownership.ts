/** Gives the temporary file of an atomic write the owner and the mode of the file that it will replace. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating, unsupported } from "../disk/errorCode.js"

/** The errors with which `chmod` and `chown` fail on FAT and on network mounts that have no modes or owners. */
const refusals = ["PermissionDenied", "BadArgument", ...unsupported] as const

/**
 * Sets the mode of a file. `isAsked` means that the user requested this mode, so every failure is reported. Otherwise,
 * the errors of a file system that does not support modes are ignored.
 */
export const setMode = (
  disk: Disk,
  path: string,
  mode: number,
  isAsked: boolean
): Effect.Effect<unknown, IOException> => tolerating(isAsked ? [] : refusals, disk.chmod(path, mode))

type Owner = Pick<FileInfo, "uid" | "gid">

/**
 * Tries to change the owner of `path` from `now` to the given user and group, and returns the owner that the file ends
 * up with. Only root may change the user. If that is refused, the group alone is tried, which any member of the group
 * may set.
 */
export const keepOwner = Effect.fnUntraced(function* (disk: Disk, path: string, now: Owner, { gid, uid }: Owner) {
  if (uid === undefined || gid === undefined || (uid === now.uid && gid === now.gid)) return now
  for (const user of [uid, now.uid ?? uid]) {
    if (yield* tolerating(refusals, Effect.as(disk.chown(path, user, gid), true))) return { uid: user, gid }
  }
  return now
})

const setUserId = 0o4000
const setGroupId = 0o2000
const groupBits = 0o070

/**
 * Returns the mode for a file that belongs to `owner` and replaces `old`. This is the mode of `old`, with two
 * exceptions:
 *
 * - If the user differs, the set-user-ID bit is cleared.
 * - If the group differs, the set-group-ID bit is cleared, and the group keeps only the permissions that `old` also
 *   granted to others.
 */
export const modeFor = (owner: Owner, old: FileInfo): number => {
  const lostWithUser = owner.uid === old.uid ? 0 : setUserId
  const lostWithGroup = owner.gid === old.gid ? 0 : setGroupId | (groupBits & ~(old.mode << 3))
  return old.mode & ~lostWithUser & ~lostWithGroup
}
