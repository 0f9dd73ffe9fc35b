/**
 * Decides which files of a log to read next, and where lines may be missing. This module does no I/O.
 *
 * A move to the next file is known to lose nothing if the file that was being read is found among the log's files, and
 * no file is missing between the two. This assumes that log retention deletes the oldest files first. Every other move
 * is reported as a gap.
 */
import type { FileInfo } from "../../Disk.js"
import { baseName } from "../disk/path.js"
import { resembles, withoutCompression } from "./naming.js"
import { compareTimes, counterOf, inOrder, type LogFile, timeOf } from "./order.js"

/** Where the data that was being read has been found. */
export interface Findings {
  /** The very file that was being read, known by its id. */
  readonly own: LogFile | undefined
  /** Otherwise, the files that have the same bytes. Each may be a copy, or another file that starts in the same way. */
  readonly copies: ReadonlyArray<LogFile>
  /** The copies that were made too early to include the last lines that were read. */
  readonly shortCopies: ReadonlyArray<LogFile>
  /** The file that came just before that data in the log, or else the files that have the same bytes as that file. */
  readonly previous: ReadonlyArray<LogFile>
}

export interface Survey extends Findings {
  readonly files: ReadonlyArray<LogFile>
  /** The log's path with symbolic links followed. */
  readonly target: string
}

export interface Knowledge {
  /** The stamps (see `stampOf`) of the files that are known to be older than the data being read. */
  readonly older: ReadonlySet<string>
  /** The listing at the time of the follower's last move, if it has made one. */
  readonly earlier: ReadonlyArray<LogFile> | undefined
  /** The stamp of the file that, according to an earlier plan, comes next without a gap. */
  readonly provenNext?: string | undefined
  /** Whether any data has been read. If so, the plan must find that data among the files, or report a gap. */
  readonly hasContent: boolean
  /** The id of the file that the follower has open. The plan must find that file even if it is empty, or report a gap. */
  readonly openId: string | undefined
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

/** Whether a file's name is good enough for its bytes to prove that it is a copy of the log. Logs may start alike. */
export const provesCopy = ({ compression, isBare, isLive, kind }: LogFile): boolean =>
  isLive || compression === "gzip" || !(kind === "unknown" || isBare)

/** The index of the first file to read, and the file with the data that was being read. If it is both, it is resumed. */
interface Start {
  readonly index: number
  readonly anchor?: LogFile
  readonly isLost?: boolean
}

const findStart = (
  files: ReadonlyArray<LogFile>,
  { copies, own, previous, shortCopies }: Survey,
  known: Knowledge
): Start => {
  const lastOlder = files.findLastIndex((file) => !file.isLive && file !== own && known.older.has(stampOf(file.info)))
  const firstUnread =
    Math.max(
      lastOlder,
      files.findIndex((file) => previous.includes(file))
    ) + 1
  if (own !== undefined) {
    const index = files.indexOf(own)
    if (own.info.id !== known.openId) return { index, anchor: own }
    if (known.hasContent) return { index: index + 1, anchor: own }
    // The open file was empty, but between two polls it may have been filled, copied and truncated. So the unread files
    // before it are read too, unless earlier listings would have left them out.
    return { index: own.kind === "unknown" && !own.isLive ? index : Math.min(firstUnread, index) }
  }
  // If several files contain the data, choose the oldest. That may repeat lines, whereas a newer file could lose lines.
  const unread = files.slice(firstUnread)
  // What looked like the previous file may have been a copy that was still being written.
  const copy = [...unread, ...previous].find((file) => copies.includes(file) && files.includes(file))
  if (copy !== undefined) return { index: files.indexOf(copy), anchor: copy }
  const shortCopy = unread.find((file) => shortCopies.includes(file))
  if (shortCopy !== undefined) return { index: files.indexOf(shortCopy) + 1, anchor: shortCopy }
  const next = files.findIndex(({ info }) => stampOf(info) === known.provenNext)
  return next !== -1 ? { index: next } : { index: firstUnread, isLost: known.hasContent || known.openId !== undefined }
}

/** Whether a counter has skipped a number between two of `files` that follow each other. */
const lacksNumberBetween = (
  older: LogFile,
  newer: LogFile,
  files: ReadonlyArray<LogFile>,
  known: Knowledge
): boolean => {
  const step = counterOf(newer) - counterOf(older)
  if (older.series === newer.series) return step > 1 || (step < -1 && older.kind !== "linked")
  // A shifting counter need not start at 1. So the newest file is missing if an earlier listing had its number.
  const has = (listing: ReadonlyArray<LogFile>, offset: number): boolean =>
    listing.some((file) => file.series === older.series && counterOf(file) === counterOf(older) + offset)
  const wasInUse = known.earlier === undefined ? counterOf(older) === 2 : has(known.earlier, -1)
  return newer.isLive && wasInUse && !has(files, -1)
}

export const plan = (survey: Survey, known: Knowledge): Plan => {
  const { own, previous, shortCopies } = survey
  const copies = survey.copies.filter(provesCopy)
  const anchors = own === undefined ? [...copies, ...shortCopies] : [own]
  const isOlder = (file: LogFile): boolean => previous.includes(file) || known.older.has(stampOf(file.info))
  const earlierPlaces = new Set(known.earlier?.map(({ info, path }) => `${path} ${info.id}`))
  const isNew = ({ info, path }: LogFile): boolean => !earlierPlaces.has(`${path} ${info.id}`)
  // If the previous file is still there, then it was not log retention that removed the follower's file.
  const wasOutrun = known.hasContent && anchors.length === 0 && previous.length === 0
  const mayAdopt = (file: LogFile): boolean => wasOutrun && isNew(file)
  const files = inOrder(survey.files, { anchors, isOlder, mayAdopt })
  const { anchor, index: start, isLost = false } = findStart(files, survey, known)
  const members = new Set(files)
  const [passed, outsiders] = [files.slice(0, start), survey.files.filter((file) => !members.has(file))]

  /** Whether a file that will not be read could still hold lines that came after those of `anchor`. */
  const isSuspect = (file: LogFile): boolean => {
    const [live, ours, theirs] = [survey.target, anchor!.path, file.path].map((path) =>
      withoutCompression(baseName(path))
    )
    const isComparable = !members.has(file) || (file.compression === "none" && anchor!.compression === "none")
    const isUnknown = isNew(file) && !isOlder(file) && !anchors.includes(file)
    return isUnknown && isComparable && timeOf(file) > timeOf(anchor) && resembles(live, ours, theirs)
  }
  const firstGap = (): GapReason | undefined => {
    if (anchor === undefined || anchor.isLive) return isLost ? "not found" : undefined
    if (!anchors.includes(anchor) || (copies.length > 1 && previous.length === 0)) return "ambiguous"
    return [...passed, ...outsiders].some(isSuspect) ? "unsure" : undefined
  }

  const steps: Array<Step> = []
  let gap = firstGap()
  let before = anchor
  for (const file of files.slice(start)) {
    if (before !== undefined && lacksNumberBetween(before, file, files, known)) gap ??= "missing number"
    before = file
    if (file.compression === "unreadable") gap ??= "unreadable"
    else {
      steps.push({ file, resumes: file === anchor, gap })
      gap = undefined
    }
  }
  // Once the follower is in the live log, every other file is older, also one that a gap has skipped.
  const isAtLive = isLost ? steps.every(({ file }) => file.isLive) : anchor?.isLive
  const olderOutsiders = outsiders.filter((file) => file.label !== "" && (isAtLive || isOlder(file)))
  return { done: [...olderOutsiders.toSorted(compareTimes), ...passed], steps, isLost }
}
