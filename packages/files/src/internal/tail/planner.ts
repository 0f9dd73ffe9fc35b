/**
 * Decides which files to read next, and where lines may be missing. This module touches no disk.
 *
 * A move from one file to the next is proven if our file is found among the log's files and no file is missing between
 * the two. Retention is assumed to delete the oldest files first. Every other move is a gap.
 */
import type { FileInfo } from "../../Disk.js"
import { type AgeOf, inOrder, type LogFile, type Order, timeOf } from "./order.js"

/** How a file relates to the content that the follower was reading. */
export type Match =
  /** It is the file that the follower has open, and has read to its end. */
  | "open"
  /** It has that content and the same id, so it was renamed. */
  | "renamed"
  /** It has that content. It may be a copy, or another file that starts alike. */
  | "content"
  /** It is a copy that was made just before the last lines that were read. */
  | "earlier copy"
  /** It is the file that came before that content. */
  | "previous"
  /** It is that previous file, and has the content too. It may be a copy that was under way when it was listed. */
  | "previous with content"
  /** It may be that previous file, compressed or copied. */
  | "previous by content"

export interface Survey {
  readonly files: ReadonlyArray<LogFile>
  readonly matches: ReadonlyMap<LogFile, Match>
  /** Whether the folder has newer files that look like rotated ones, but fit no scheme. */
  readonly hasLookalikes: boolean
}

export interface Knowledge {
  /** The stamps of the files that are older than the current content. */
  readonly older: ReadonlySet<string>
  /** Whether `older` comes from a listing, and so has every older file with a standard name. */
  readonly hasListed: boolean
  /** The stamp of the file that an earlier plan has proven to come next. */
  readonly provenNext?: string | undefined
  /** Whether any content has been read, so that it has to be found again. */
  readonly hasContent: boolean
  /** Whether the follower has a file open. That has to be found again too, even if it is empty. */
  readonly isOpen: boolean
}

export type GapReason = "not found" | "missing number" | "unreadable" | "damaged" | "unsure" | "ambiguous"

export interface Step {
  readonly file: LogFile
  /** Whether it holds the current content, so that reading goes on from the same offset. */
  readonly resumes: boolean
  /** Why the move to this file is a gap, if it is one. */
  readonly gap: GapReason | undefined
}

export interface Plan {
  /** The files before the steps, oldest first. */
  readonly done: ReadonlyArray<LogFile>
  readonly steps: ReadonlyArray<Step>
  /** Whether the current content is in no file. */
  readonly isLost: boolean
}

/** Identifies a file in one state. The id alone would not do, since a new file can get the id of a deleted one. */
export const stampOf = ({ id, size, times }: FileInfo): string => `${id} ${size} ${times?.modified}`

const isKnownOlder = (file: LogFile, { matches }: Survey, { older }: Knowledge): boolean => {
  const match = matches.get(file)
  if (match === "open" || match === "renamed") return false
  return match === "previous" || match === "previous with content" || older.has(stampOf(file.info))
}

/** The evidence for the direction of a counter. Some of it is too weak to justify passing over a file. */
const likelyAgeBy = (survey: Survey, known: Knowledge): AgeOf => {
  // Retention deletes the oldest files first, so if the file before ours is gone, all other files are newer than ours.
  const isOldest = known.hasContent && ![...survey.matches.values()].some((match) => match.startsWith("previous"))
  // A checkpoint may fail to name a previous file that was compressed, so the times of compressed files must agree.
  const compressed = survey.files.filter(({ compression }) => compression === "gzip")
  const own = compressed.find((file) => survey.matches.has(file))
  const isOldestCompressed = isOldest && own && compressed.every((file) => file === own || timeOf(file) > timeOf(own))
  return (file) => {
    const match = survey.matches.get(file)
    if (isKnownOlder(file, survey, known) || match === "previous by content") return -1
    if (match !== undefined) return match === "earlier copy" ? undefined : 0
    if (file.compression !== "none") return isOldestCompressed && file.compression === "gzip" ? 1 : undefined
    // An earlier listing has every older file with a standard name, unless ids are paths, which renaming changes.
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
    // A file that was empty may have been filled, copied and emptied between two polls. Under a scheme that has just been
    // learned, though, the files before it are the old ones that could not be recognised earlier.
    const isLearned = files[open].scheme?.kind === "renamed" || files[open].scheme?.kind === "linked"
    return { index: isLearned ? open : Math.min(firstUnread, open), kind: "fresh" }
  }
  if (open !== -1) return { index: open + 1, kind: "after" }
  // Of several files that fit, the oldest repeats lines, where a newer one could lose some.
  const found = [indexOf("renamed"), indexOf("content", firstUnread), indexOf("previous with content")]
  const holder = found.find((index) => index !== -1)
  if (holder !== undefined) return { index: holder, kind: "resume" }
  const copy = indexOf("earlier copy", firstUnread)
  if (copy !== -1) return { index: copy + 1, kind: "after" }
  const next = files.findIndex(({ info }) => stampOf(info) === known.provenNext)
  if (next !== -1) return { index: next, kind: "fresh" }
  return { index: firstUnread, kind: known.hasContent || known.isOpen ? "lost" : "fresh" }
}

/** Whether the plan may pass over a file that has not been read. */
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
