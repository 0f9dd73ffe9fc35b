/**
 * Selects the rotated files that belong to a log, and sorts them into the order in which they were written. This module
 * does no I/O.
 *
 * Everything is anchored on the file that was being read. Its series belongs to the log. Under a counter, only the
 * numbers that are consecutive with its own do, and the lower ones if the counter shifts.
 */
import type { FileInfo } from "../../Disk.js"
import { numbersIn, type RotatedName, sortsByName } from "./naming.js"

export interface LogFile extends RotatedName {
  readonly path: string
  readonly info: FileInfo
  readonly isLive: boolean
  readonly compression: "none" | "gzip" | "unreadable"
}

export interface Evidence {
  /** The files that have the data that was being read. */
  readonly anchors: ReadonlyArray<LogFile>
  readonly isOlder: (file: LogFile) => boolean
  /** Whether a `"numbered"` file may be taken for a rotated file without an anchor in its series. */
  readonly mayAdopt: (file: LogFile) => boolean
}

type Files = ReadonlyArray<LogFile>

export const timeOf = (file: LogFile | undefined): number => file?.info.times.modified ?? 0

/**
 * Orders files by modification time, oldest first, except that compressed files come before all uncompressed files. The
 * oldest files are compressed first, and a compressed file's time may be the time of the compression.
 */
export const compareTimes = (a: LogFile, b: LogFile): number =>
  Number(a.compression === "none") - Number(b.compression === "none") || timeOf(a) - timeOf(b)

const compareNames = (a: LogFile, b: LogFile): number => {
  const [x, y] = [numbersIn(a.label), numbersIn(b.label)]
  const at = x.findIndex((each, index) => each !== y[index])
  return at === -1 ? x.length - y.length : x[at] < (y[at] ?? -1n) ? -1 : 1
}

/** Returns the counter in a file's name, or `NaN`. A number with a leading zero is more likely a time of day. */
export const counterOf = ({ label }: LogFile): number => Number(/^[-_.]?(0|[1-9]\d{0,4})[-_.]?$/.exec(label)?.[1])

/** Sums what each pair of neighbours says. The sum is positive if higher numbers are newer, and negative if older. */
const votes = (pairs: ReadonlyArray<Files>, compare: (higher: LogFile, lower: LogFile) => number): number =>
  pairs.reduce((sum, [lower, higher]) => sum + (Math.sign(compare(higher, lower)) || 0), 0)

const neighbours = (files: Files): Array<Files> => files.slice(1).map((file, index) => [files[index], file])

const votesByAge = (pairs: ReadonlyArray<Files>, { anchors, isOlder }: Evidence): number => {
  const ageOf = (file: LogFile): number => (anchors.includes(file) ? 1 : isOlder(file) ? 0 : Number.NaN)
  return votes(pairs, (higher, lower) => ageOf(higher) - ageOf(lower))
}

/** Returns the files around `pivot` whose counters are consecutive. The option `rotated` vouches for all its files. */
const runAround = (ascending: Files, pivot: LogFile): Files => {
  const offset = counterOf(pivot) - ascending.indexOf(pivot)
  return ascending.filter((file, index) => file.kind === "pattern" || counterOf(file) - index === offset)
}

/** The targets of a link count upwards to the live one. A writer that reuses its names wraps around: 3, 4, 1, 2. */
const alongLink = (ascending: Files, anchor: LogFile | undefined): Files => {
  const live = ascending.find(({ isLive }) => isLive)
  const upToLive =
    live === undefined ? [] : runAround(ascending, live).filter((file) => counterOf(file) <= counterOf(live))
  return [
    ...(anchor === undefined || upToLive.includes(anchor) ? [] : runAround(ascending, anchor)),
    ...upToLive
  ].filter((file, index, all) => all.lastIndexOf(file) === index)
}

/** Another program could own a `"numbered"` name. So only 1, 2 and so on count, while each is older than the last. */
const adopted = (ascending: Files, { mayAdopt }: Evidence): Files => {
  const fits = (file: LogFile, index: number): boolean =>
    counterOf(file) === index + 1 && mayAdopt(file) && (index === 0 || compareTimes(file, ascending[index - 1]) <= 0)
  const end = ascending.findIndex((file, index) => !fits(file, index))
  return ascending.slice(0, end === -1 ? undefined : end).toReversed()
}

/** A series that starts above this without an anchor is more likely numbered by process ids than by rotations. */
const maxFirstCounter = 99

/** A counter either shifts, so that app.log.1 is the newest file, or it rises. */
const orderCounters = (ascending: Files, evidence: Evidence): Files => {
  const anchor = ascending.findLast((file) => evidence.anchors.includes(file))
  const pivot = anchor ?? ascending[0]
  if (pivot.kind === "linked") return alongLink(ascending, anchor)
  if (anchor === undefined && pivot.kind === "numbered") return adopted(ascending, evidence)
  if (anchor === undefined && pivot.kind === "standard" && counterOf(pivot) > maxFirstCounter) return []
  const run = runAround(ascending, pivot)
  const known = run.filter((file) => file === anchor || evidence.isOlder(file))
  // Times can mislead, as after a late write. They do not count if trusting them would leave nothing more to read.
  const rise =
    votesByAge(neighbours(known), evidence) || (anchor === run.at(-1) ? 0 : votes(neighbours(run), compareTimes))
  return rise > 0 && !pivot.isBare ? run : ascending.slice(0, ascending.indexOf(run.at(-1)!) + 1).toReversed()
}

/** Dates rise. A counter that follows a date after a dot rises too, unless the files show that it shifts. */
const orderDates = (ascending: Files, evidence: Evidence): Files => {
  const dateOf = ({ label }: LogFile): string | undefined => /^([^.]+)\.\d+$/.exec(label)?.[1]
  const haveOneDate = (a: LogFile, b: LogFile): boolean => dateOf(a) !== undefined && dateOf(a) === dateOf(b)
  const pairs = neighbours(ascending).filter(([a, b]) => haveOneDate(a, b))
  const shifts = ascending[0].kind !== "linked" && (votesByAge(pairs, evidence) || votes(pairs, compareTimes)) < 0
  return shifts ? ascending.toSorted((a, b) => (haveOneDate(a, b) ? -1 : 1) * compareNames(a, b)) : ascending
}

const orderSeries = (files: Files, evidence: Evidence): Files => {
  const ascending = files.toSorted((a, b) => compareNames(a, b) || timeOf(a) - timeOf(b))
  if (files.every((file) => counterOf(file) >= 0)) return orderCounters(ascending, evidence)
  // Names such as `31-12-2026`, an hour alone or a random text do not sort by age.
  const isDated = files.every(({ label }) => sortsByName(label))
  const sorted = isDated ? orderDates(ascending, evidence) : ascending.toSorted(compareTimes)
  // A link's writer may create its next file before it moves the link.
  const live = isDated ? sorted.findIndex(({ isLive }) => isLive) : -1
  return sorted.filter((file, index) => live === -1 || index <= live || evidence.anchors.includes(file))
}

/**
 * Returns the files of the log, oldest first, with the live log last. They are the series of the anchor, and those that
 * logrotate's names or the option `rotated` vouch for. Without an anchor, other series stand in, the likeliest first.
 * If there are several series, the one that was written last counts as the newest.
 */
export const inOrder = (files: Files, evidence: Evidence): Files => {
  const ofKinds = (...kinds: Array<LogFile["kind"]>): Files => files.filter(({ kind }) => kinds.includes(kind))
  const anchor = evidence.anchors.find(({ isLive }) => !isLive)
  const likely = ofKinds("pattern", "standard", "dated", "linked")
  const standIns = likely.length > 0 ? likely : ofKinds("numbered")
  const chosen =
    anchor === undefined
      ? standIns
      : [...ofKinds("pattern", "standard").filter(({ series }) => series !== anchor.series), anchor]
  const orders = [...new Set(chosen.map(({ series }) => series))]
    .map((name) =>
      orderSeries(
        files.filter(({ series }) => series === name),
        evidence
      ).filter(({ isLive }) => !isLive)
    )
    .toSorted((a, b) => timeOf(a.at(-1)) - timeOf(b.at(-1)))
  return [...orders.flat(), ...files.filter(({ isLive }) => isLive)]
}
