/** Watches a rotated file for a while after the follower has left it, since a second writer may still have it open. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { type Fingerprint, holds } from "./checkpoint.js"
import { lookInto } from "./openLogFile.js"
import type { LogFile } from "./order.js"

export const watchMillis = 5000

/** The file is watched by its name, so that it is not kept open. */
export interface LeftFile {
  readonly id: string
  /** How much of it was seen. */
  readonly size: number
  readonly fingerprint: Fingerprint | undefined
  readonly until: number
}

/** Gives the path of the file if it has grown. `files` is the latest listing. */
export const findLateWrite: (
  disk: Disk,
  files: ReadonlyArray<LogFile>,
  left: LeftFile
) => Effect.Effect<string | undefined, IOException> = Effect.fnUntraced(function* (
  disk,
  files,
  { fingerprint, id, size }
) {
  const file = files.find(({ info, isLive }) => info.id === id && !isLive)
  if (file === undefined) return undefined
  const info = yield* tolerating(["NotFound", "PermissionDenied"], disk.stat(file.path))
  if (info?.id !== id || info.size <= size) return undefined
  // Retention may have deleted the file, and a new one may have got its id.
  const isSameFile = fingerprint === undefined || (yield* lookInto(disk, file, (open) => holds(open, fingerprint)))
  return isSameFile ? file.path : undefined
})
