/**
 * Decides which files of a log to read next, and where lines may be missing. This module does no I/O.
 *
 * A move to the next file is known to lose nothing if the file that was being read is found among the log's files, and
 * no file is missing between the two. This assumes that log retention deletes the oldest files first. Every other move
 * is reported as a gap.
 */
import type { FileInfo } from "../../Disk.js"
import { type AgeOf, inOrder, type LogFile, type Order, timeOf } from "./order.js"

/**
 * How a listed file relates to the content that the follower was reading. The "preceding rotated file" is the file just
 * before that content in the log: app.log.2, if the content is now in app.log.1.
 */
export type Match =
  /** The follower has this file open, and has read it to its end. */
  | "open"
  /** The file has the content that was being read and the same file id, so it is the same file under a new name. */
  | "renamed"
  /** The file has the content that was being read. It may be a copy, or another file that starts the same way. */
  | "content"
  /** The file is a copy of the content that was being read, but was made too early to include the last lines read. */
  | "earlier copy"
  /** The file is the rotated file that came immediately before the content that was being read. */
  | "previous"
  /**
   * The file matches the preceding rotated file, but also has the content that was being read. It may be a copy that
   * was still being written when it was first listed.
   */
  | "previous with content"
  /** Judging by its bytes, the file may be a compressed version or a copy of the preceding rotated file. */
  | "previous by content"

export interface Survey {
  readonly files: ReadonlyArray<LogFile>
  readonly matches: ReadonlyMap<LogFile, Match>
  /** Whether the folder has newer files whose names look like those of rotated files, but match no naming scheme. */
  readonly hasLookalikes: boolean
}

export interface Knowledge {
  /** The stamps (see `stampOf`) of the files that are known to be older than the data being read. */
  readonly older: ReadonlySet<string>
  /** Whether `older` was built from a folder listing, and so includes every older file with a logrotate-style name. */
  readonly hasListed: boolean
  /** The stamp (see `stampOf`) of the file that, according to an earlier plan, comes next without a gap. */
  readonly provenNext?: string | undefined
  /** Whether any data has been read. If so, the plan must find that data among the files, or report a gap. */
  readonly hasContent: boolean
  /** Whether the follower has a file open. If so, the plan must find that file even if it is empty, or report a gap. */
  readonly isOpen: boolean
}

export type GapReason = "not found" | "missing number" | "unreadable" | "damaged" | "unsure" | "ambiguous"

export interface Step {
  readonly file: LogFile
  /** Whether the file contains the data that was being read, so that reading continues from the same offset. */
  readonly resumes: boolean
  /** The reason why lines may be missing before this file, or `undefined` if none are missing. */
  readonly gap: GapReason | undefined
}

export interface Plan {
  /** The files that come before the first step and need not be read, oldest first. */
  readonly done: ReadonlyArray<LogFile>
  readonly steps: ReadonlyArray<Step>
  /** Whether the data that was being read could not be found in any file. */
  readonly isLost: boolean
}

/**
 * Returns a file's stamp: a string that identifies the file by its id, size and modification time. The id alone is not
 * enough, because a new file can reuse the id of a deleted file.
 */
export const stampOf = ({ id, size, times }: FileInfo): string => `${id} ${size} ${times.modified}`

const isKnownOlder = (file: LogFile, { matches }: Survey, { older }: Knowledge): boolean => {
  const match = matches.get(file)
  if (match === "open" || match === "renamed") return false
  return match === "previous" || match === "previous with content" || older.has(stampOf(file.info))
}

/**
 * Returns a function that estimates whether a file is older or newer than the file that was being read. The estimate is
 * used only to decide which way the counter in file names runs: whether app.log.2 is older or newer than app.log.1.
 * Some of its evidence is too weak to justify skipping a file.
 */
const likelyAgeBy = (survey: Survey, known: Knowledge): AgeOf => {
  // Log retention deletes the oldest files first. So if no listed file matches the file that came just before the one
  // being read, every older file should be gone too, and the file being read is the oldest.
  const isOldest = known.hasContent && ![...survey.matches.values()].some((match) => match.startsWith("previous"))
  // `isOldest` can be wrong about compressed files. Suppose that a checkpoint was taken in what is now app.log.2.gz.
  // The file before it, now app.log.3.gz, got a new id when it was compressed. It is then recognised only if its data
  // ends exactly where the checkpoint says, so after a late write it seems to be gone although it still exists. Other
  // gzip files therefore count as newer only if all of them were modified after `own`, the gzip file being read.
  const compressed = survey.files.filter(({ compression }) => compression === "gzip")
  const own = compressed.find((file) => survey.matches.has(file))
  const isOldestCompressed = isOldest && own && compressed.every((file) => file === own || timeOf(file) > timeOf(own))
  return (file) => {
    const match = survey.matches.get(file)
    if (isKnownOlder(file, survey, known) || match === "previous by content") return -1
    if (match !== undefined) return match === "earlier copy" ? undefined : 0
    if (file.compression !== "none") return isOldestCompressed && file.compression === "gzip" ? 1 : undefined
    // If the folder was listed earlier, `known.older` has every older file with a logrotate-style name, such as
    // app.log.2. So a file with such a name that is not in `known.older` must be newer. This does not hold where a
    // file's id is its path, because renaming the file then changes its id.
    const wouldBeKnown = known.hasListed && file.info.id !== file.path
    const isStandard = file.scheme?.kind === "counted" || file.scheme?.kind === "dated"
    return isStandard && (wouldBeKnown || (isOldest && !known.isOpen)) ? 1 : undefined
  }
}

interface Start {
  /** The index of the first file to read. */
  readonly index: number
  readonly kind: "resume" | "after" | "fresh" | "lost"
}

const findStart = (files: ReadonlyArray<LogFile>, survey: Survey, known: Knowledge): Start => {
  const indexOf = (match: Match, from: number = 0): number =>
    files.findIndex((file, index) => index >= from && survey.matches.get(file) === match)
  const isOlder = (file: LogFile): boolean => !file.isLive && isKnownOlder(file, survey, known)
  const firstUnread = Math.max(files.findLastIndex(isOlder), indexOf("previous by content")) + 1

  const open = indexOf("open")
  if (open !== -1 && !known.hasContent) {
    // The follower has read nothing from its open file, but between two polls that file may have been filled, copied to
    // app.log.1 and truncated. So unread files that sort before it are read too. The exception is an open file whose
    // naming scheme has just been learned. The files before it are then old files that no scheme matched earlier.
    const isLearned = files[open].scheme?.kind === "renamed" || files[open].scheme?.kind === "linked"
    return { index: isLearned ? open : Math.min(firstUnread, open), kind: "fresh" }
  }
  if (open !== -1) return { index: open + 1, kind: "after" }
  // If several files contain the data that was being read, choose the oldest. That may repeat lines, whereas choosing a
  // newer file could lose lines.
  const found = [indexOf("renamed"), indexOf("content", firstUnread), indexOf("previous with content")]
  const holder = found.find((index) => index !== -1)
  if (holder !== undefined) return { index: holder, kind: "resume" }
  const copy = indexOf("earlier copy", firstUnread)
  if (copy !== -1) return { index: copy + 1, kind: "after" }
  const next = files.findIndex(({ info }) => stampOf(info) === known.provenNext)
  if (next !== -1) return { index: next, kind: "fresh" }
  return { index: firstUnread, kind: known.hasContent || known.isOpen ? "lost" : "fresh" }
}

/** Returns a gap reason if starting at `start` might skip a file that has not been read, and otherwise `undefined`. */
const doubtAbout = (start: Start, order: Order, survey: Survey, known: Knowledge): GapReason | undefined => {
  if (start.kind !== "resume" && start.kind !== "after") return undefined
  const own = order.files[start.kind === "resume" ? start.index : start.index - 1]
  if (own.isLive) return undefined
  const ownMatch = survey.matches.get(own)
  const matches = [...survey.matches.values()]
  const hasRivals = matches.filter((match) => match === "content").length > 1
  if (ownMatch === "content" && hasRivals && !matches.some((match) => match.startsWith("previous"))) return "ambiguous"

  const mayBeNewer = (file: LogFile): boolean =>
    order.guessed.has(file)
      ? order.guessed.has(own) && ownMatch !== "content"
      : file.compression === "none" && own.compression === "none" && timeOf(file) > timeOf(own)
  const unknown = order.files
    .slice(0, start.index)
    .filter((file) => !isKnownOlder(file, survey, known) && !survey.matches.has(file))
  return unknown.some(mayBeNewer) ? "unsure" : undefined
}

export const plan = (survey: Survey, known: Knowledge): Plan => {
  const order = inOrder(survey.files, likelyAgeBy(survey, known))
  const { afterMissing, files } = order
  const start = findStart(files, survey, known)

  const steps: Array<Step> = []
  let gap = start.kind === "lost" ? "not found" : doubtAbout(start, order, survey, known)
  for (const [offset, file] of files.slice(start.index).entries()) {
    const resumes = offset === 0 && start.kind === "resume"
    const isFirstMove = offset === (start.kind === "resume" ? 1 : 0)
    if (isFirstMove && survey.hasLookalikes) gap ??= "unsure"
    if (afterMissing.has(file) && (offset > 0 || start.kind === "after")) gap ??= "missing number"
    if (file.compression === "unreadable") gap ??= "unreadable"
    else {
      steps.push({ file, resumes, gap })
      gap = undefined
    }
  }
  return { done: files.slice(0, start.index), steps, isLost: start.kind === "lost" }
}
