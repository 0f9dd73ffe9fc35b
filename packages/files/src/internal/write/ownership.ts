/** Giving a replacement the owner and the mode of the file that it stands for. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating, unsupported } from "../disk/errorCode.js"

/** FAT and some network mounts have no modes or owners, and refuse the calls in all of these ways. */
const refusals = ["PermissionDenied", "BadArgument", ...unsupported] as const

/** Sets a mode where there are modes. One that the caller has asked for must be set. */
export const setMode = (
  disk: Disk,
  path: string,
  mode: number,
  isAsked: boolean
): Effect.Effect<unknown, IOException> => tolerating(isAsked ? [] : refusals, disk.chmod(path, mode))

type Owner = Pick<FileInfo, "uid" | "gid">

/** Gives the owner that the file has afterwards. Only root may give a file away, but a member of a group may keep that. */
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

/** The mode of `old` for a file of another owner. A new group gets no more than it had, as one of the others. */
export const modeFor = (owner: Owner, old: FileInfo): number => {
  const lostWithUser = owner.uid === old.uid ? 0 : setUserId
  const lostWithGroup = owner.gid === old.gid ? 0 : setGroupId | (groupBits & ~(old.mode << 3))
  return old.mode & ~lostWithUser & ~lostWithGroup
}
