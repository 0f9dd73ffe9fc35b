/**
 * Detects writes to a rotated file shortly after the follower has finished it. Such writes happen when a second writer
 * still has the file open.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { type Fingerprint, holds } from "./checkpoint.js"
import { lookInto } from "./openLogFile.js"
import type { LogFile } from "./order.js"

export const watchMillis = 5000

/**
 * A rotated file that the follower has finished, and still watches for late writes. It is checked by path, so that it
 * does not have to stay open.
 */
export interface LeftFile {
  readonly id: string
  /** The number of bytes of the file that the follower had seen when it left the file. */
  readonly size: number
  readonly fingerprint: Fingerprint | undefined
  readonly until: number
}

/** Returns the path of the file `left` if it has grown, and otherwise `undefined`. `files` is the latest listing. */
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
  // Compare the content too. Log retention may have deleted the file, and a new file may have reused its id.
  const isSameFile = fingerprint === undefined || (yield* lookInto(disk, file, (open) => holds(open, fingerprint)))
  return isSameFile ? file.path : undefined
})
