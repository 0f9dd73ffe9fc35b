/** Searches the log's files for the data that a follower was reading. The planner decides from these results. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import type { OpenFile } from "../disk/openFile.js"
import { bytesAt, type Fingerprint, fingerprintAt, headSize, holds, idOf, startsAlike } from "./checkpoint.js"
import { namesIn } from "./listing.js"
import { folderPrefix } from "./naming.js"
import { lookInto } from "./openLogFile.js"
import type { LogFile } from "./order.js"
import { type Findings, provesCopy, stampOf } from "./planner.js"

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

export const hasIdOfPlace = (file: Candidate, { fingerprint, openId }: Place): boolean =>
  openId === undefined ? hasIdOf(file, fingerprint) : file.info.id === openId

type Test = (file: LogFile) => Effect.Effect<boolean | undefined, IOException>

const those = (files: ReadonlyArray<LogFile>, test: Test): Effect.Effect<Array<LogFile>, IOException> =>
  Effect.map(Effect.forEach(files, test), (results) => files.filter((_, index) => results[index]))

/** Finds the files that have the data at `place`, among files that do not have its id. */
const findCopies = (
  disk: Disk,
  files: ReadonlyArray<LogFile>,
  place: Place
): Effect.Effect<Array<LogFile>, IOException> => {
  const { fingerprint, isEnd } = place
  const ownLive = files.find((file) => file.isLive && !isEnd && hasIdOf(file, fingerprint))
  // Rotation copies data out of the live log and never into it. So if the data has been read to its end, equal bytes in
  // the live log are new lines.
  const candidates = files.filter((file) => (provesCopy(file) || file.kind === "numbered") && !(isEnd && file.isLive))
  return those(candidates, (file) =>
    Effect.flatMap(has(disk, file, fingerprint, isEnd), (isThere) =>
      isThere && ownLive !== undefined && !file.isLive
        ? Effect.map(isBackupOf(disk, file, ownLive), (isBackup) => !isBackup)
        : Effect.succeed(isThere)
    )
  )
}

/**
 * Looks for the data that was being read, and for `previous`, the end of the file that came before it. Files that are
 * known to be older are not opened, so a follower that keeps up does not read old files again.
 */
export const surveyFiles: (
  disk: Disk,
  files: ReadonlyArray<LogFile>,
  place: Place,
  previous: Fingerprint | undefined,
  older: ReadonlySet<string>
) => Effect.Effect<Findings, IOException> = Effect.fnUntraced(function* (disk, files, place, previous, older) {
  const rotated = files.filter(({ isLive }) => !isLive)
  const sameFileAs = (fingerprint: Fingerprint | undefined, isEnd: boolean = false) =>
    those(
      rotated.filter((file) => hasIdOf(file, fingerprint)),
      (file) => has(disk, file, fingerprint, isEnd)
    )
  const own =
    files.find(({ info }) => info.id === place.openId) ?? (yield* sameFileAs(place.fingerprint, place.isEnd))[0]
  const previousById = (yield* sameFileAs(previous)).filter((file) => file !== own)

  const unknown = files.filter(
    (file) => file !== own && (previousById.includes(file) || !older.has(stampOf(file.info)))
  )
  const copies = own === undefined ? yield* findCopies(disk, unknown, place) : []
  const rest = unknown.filter((file) => !file.isLive && provesCopy(file) && !copies.includes(file))
  const shortCopies = yield* those(own === undefined ? rest : [], (file) =>
    has(
      disk,
      file,
      file.compression === "none" && file.info.size > 0 ? place.fingerprintAt?.(file.info.size) : undefined
    )
  )
  if (previous === undefined || previousById.length > 0) return { own, copies, shortCopies, previous: previousById }
  // If the follower's own file is known, the previous file only shows which way a counter runs. Its first bytes are
  // enough for that, which saves decompressing it.
  const previousByContent = yield* those(rest, (file) =>
    own !== undefined && file.compression === "gzip"
      ? lookInto(disk, file, (open) => startsAlike(open, previous))
      : has(disk, file, previous, previous.offset < headSize)
  )
  return { own, copies, shortCopies, previous: previousByContent }
})

/**
 * Searches the folders of `livePaths` for the follower's file under any name, and returns its path. Unless the follower
 * still has the file open, the file must also match the fingerprint, because a new file may have reused the id.
 */
export const findById: (
  disk: Disk,
  livePaths: ReadonlyArray<string>,
  place: Place
) => Effect.Effect<string | undefined, IOException> = Effect.fnUntraced(function* (disk, livePaths, place) {
  for (const folder of new Set(livePaths.map(folderPrefix))) {
    for (const name of (yield* namesIn(disk, folder)) ?? []) {
      const path = folder + name
      // Ignore entries whose `stat` fails. The folder may contain anything, such as a loop of symbolic links.
      const info = yield* Effect.orElseSucceed(disk.stat(path), () => undefined)
      if (info?.type !== "File" || info.isLinked || livePaths.includes(path)) continue
      const file: Candidate = { path, info, compression: "none" }
      if (hasIdOfPlace(file, place) && (place.openId !== undefined || (yield* has(disk, file, place.fingerprint))))
        return path
    }
  }
  return undefined
})
