/** Searches the log's files for the data that a follower was reading. The planner decides from these results. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import type { OpenFile } from "../disk/openFile.js"
import { baseName } from "../disk/path.js"
import { bytesAt, type Fingerprint, fingerprintAt, holds, idOf, startsAlike } from "./checkpoint.js"
import { namesIn } from "./listing.js"
import { folderPrefix, resembles } from "./naming.js"
import { lookInto } from "./openLogFile.js"
import type { LogFile } from "./order.js"
import { type Match, stampOf } from "./planner.js"

/** The follower's position in the log. */
export interface Place {
  /**
   * The id of the follower's file, set only while that file is open and has been read to its end. No other file can
   * reuse the id of an open file.
   */
  readonly openId?: string | undefined
  /** The fingerprint of the position that reading has reached, or `undefined` if nothing has been read. */
  readonly fingerprint?: Fingerprint | undefined
  /** Whether the data being read ends at this position. If so, a file that continues past it is a different file. */
  readonly isEnd: boolean
  /** Returns the fingerprint of an earlier offset, or `undefined` if the bytes there are no longer in memory. */
  readonly fingerprintAt?: ((offset: number) => Fingerprint | undefined) | undefined
}

type Candidate = Pick<LogFile, "path" | "info" | "compression">

/**
 * Whether the file's data ends at `offset`. A NUL byte at `offset` counts as the end too, because the follower leaves
 * trailing NULs unread.
 */
const endsAt = (file: OpenFile, offset: number): Effect.Effect<boolean, IOException> =>
  Effect.map(bytesAt(file, offset, offset + 1), ([next]) => !next)

const has = (
  disk: Disk,
  file: Candidate,
  fingerprint: Fingerprint | undefined,
  mustEndThere: boolean = false
): Effect.Effect<boolean | undefined, IOException> => {
  const isTooShort = file.compression === "none" && file.info.size < (fingerprint?.offset ?? 0)
  if (fingerprint === undefined || isTooShort || file.compression === "unreadable") return Effect.succeed(false)
  return lookInto(disk, file, (open) =>
    Effect.flatMap(holds(open, fingerprint), (isThere) =>
      isThere && mustEndThere ? endsAt(open, fingerprint.offset) : Effect.succeed(isThere)
    )
  )
}

const hasIdOf = (file: Candidate, fingerprint: Fingerprint | undefined): boolean => idOf(file.info) === fingerprint?.id

/**
 * Whether the live log still contains all the data of `file`. If so, `file` is only a backup, and no rotation has
 * happened.
 */
const isBackupOf = (disk: Disk, file: LogFile, live: LogFile): Effect.Effect<boolean | undefined, IOException> =>
  file.compression === "none"
    ? Effect.flatMap(
        lookInto(disk, file, (open) => fingerprintAt(open, file.info.size)),
        (end) => has(disk, live, end)
      )
    : Effect.succeed(false)

/**
 * Works out how each of `files` relates to the data that the follower was reading. Unrelated files are left out of the
 * result. Only files that could be relevant are opened, so a follower that keeps up does not reopen old files.
 */
export const findMatches: (
  disk: Disk,
  files: ReadonlyArray<LogFile>,
  place: Place,
  previous: Fingerprint | undefined,
  older: ReadonlySet<string>
) => Effect.Effect<Map<LogFile, Match>, IOException> = Effect.fnUntraced(
  function* (disk, files, place, previous, older) {
    const { fingerprint, isEnd, openId } = place
    const isOpenListed = files.some(({ info }) => info.id === openId)
    const ownLive = files.find((file) => file.isLive && !isEnd && hasIdOf(file, fingerprint))

    const matchOf = Effect.fnUntraced(function* (file: LogFile) {
      if (file.info.id === openId) return "open"
      const isPrevious = !file.isLive && hasIdOf(file, previous) && (yield* has(disk, file, previous))
      if (!isPrevious && older.has(stampOf(file.info))) return undefined
      if (isOpenListed) {
        if (isPrevious) return "previous"
        // The follower's open file is in the listing, so its position is known. Finding the file before it (`previous`)
        // then only helps to show whether higher file numbers are older or newer. Comparing the first bytes is enough
        // for that, and avoids decompressing the whole file.
        const mayBePrevious = file.compression === "gzip" && fingerprint !== undefined && previous !== undefined
        return mayBePrevious && (yield* lookInto(disk, file, (open) => startsAlike(open, previous)))
          ? "previous by content"
          : undefined
      }
      // Look for the data that was being read. If the follower read its file to the end, skip the live log: rotation
      // copies data out of the live log and never into it, so equal bytes there would be new lines.
      if (!(isEnd && file.isLive) && (yield* has(disk, file, fingerprint, isEnd))) {
        if (!file.isLive && hasIdOf(file, fingerprint)) return "renamed"
        if (ownLive !== undefined && !file.isLive && (yield* isBackupOf(disk, file, ownLive))) return undefined
        return isPrevious ? "previous with content" : "content"
      }
      if (isPrevious) return "previous"
      const mayBePrevious = file.compression === "gzip" || (!file.isLive && file.info.size === previous?.offset)
      if (mayBePrevious && (yield* has(disk, file, previous, true))) return "previous by content"
      if (file.compression === "gzip") return undefined
      const isCopy =
        !file.isLive && file.info.size > 0 && (yield* has(disk, file, place.fingerprintAt?.(file.info.size)))
      return isCopy ? "earlier copy" : undefined
    })

    const matches = new Map<LogFile, Match>()
    for (const file of files) {
      const match = yield* matchOf(file)
      if (match !== undefined) matches.set(file, match)
    }
    return matches
  }
)

/**
 * Searches for the follower's file under any name, in the folders of `livePath` and `logPath`. Returns the file's new
 * path, and the paths of files with similar names that are at least as new.
 *
 * A candidate must have the same file id, because another log may start with the same bytes. Unless the follower still
 * has the file open, the candidate must also match the fingerprint, because a new file may have reused the id.
 */
export const findByIdentity: (
  disk: Disk,
  livePath: string,
  logPath: string,
  place: Place
) => Effect.Effect<{ readonly path: string; readonly lookalikes: ReadonlyArray<string> } | undefined, IOException> =
  Effect.fnUntraced(function* (disk, livePath, logPath, { fingerprint, openId }) {
    for (const folder of new Set([livePath, logPath].map(folderPrefix))) {
      const entries: Array<Candidate> = []
      for (const name of (yield* namesIn(disk, folder)) ?? []) {
        const path = folder + name
        // Ignore entries whose `stat` fails. The folder may contain anything, such as a loop of symbolic links.
        const info = yield* Effect.orElseSucceed(disk.stat(path), () => undefined)
        if (info?.type === "File" && !info.isLinked && path !== livePath && path !== logPath)
          entries.push({ path, info, compression: "none" })
      }
      const own = entries.find((entry) =>
        openId === undefined ? hasIdOf(entry, fingerprint) : entry.info.id === openId
      )
      if (own === undefined || (openId === undefined && !(yield* has(disk, own, fingerprint)))) continue
      const isNewer = ({ info }: Candidate): boolean => info.times.modified >= own.info.times.modified
      const lookalikes = entries
        .filter(
          (other) =>
            isNewer(other) &&
            resembles(baseName(livePath), baseName(own.path), baseName(other.path), livePath !== logPath)
        )
        .map(({ path }) => path)
      return { path: own.path, lookalikes }
    }
    return undefined
  })
