/** Gives a temporary file the owner and the mode of the file that it will replace. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating, unsupported } from "../disk/errorCode.js"

export const privateMode = 0o600

export const ownerWrite = 0o200

/** The errors with which `chmod` and `chown` fail on FAT and on network mounts that have no modes or owners. */
const refusals = ["PermissionDenied", "BadArgument", ...unsupported] as const

/**
 * Sets the mode of a file, and returns whether the system allowed that. `isAsked` means that the user requested this
 * mode, so a refusal is an error.
 */
export const setMode = (
  disk: Disk,
  path: string,
  mode: number,
  isAsked: boolean
): Effect.Effect<boolean | undefined, IOException> =>
  tolerating(isAsked ? [] : refusals, Effect.as(disk.chmod(path, mode), true))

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
const othersRead = 0o004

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

/**
 * Whether a file may have an ACL that a rename would lose. Node cannot read ACLs, but the rights that an ACL grants
 * show in the group bits of the mode. A file that everyone may read and whose group is its owner's private group is
 * taken to have none, because that is what the common umask 002 gives.
 */
export const mayHaveAcl = ({ gid, mode, uid }: FileInfo): boolean =>
  (mode & groupBits & ~(mode << 3)) !== 0 && !(gid === uid && (mode & othersRead) !== 0)
