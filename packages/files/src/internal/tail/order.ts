/**
 * Sorts the rotated files of a log into the order in which they were written. This module does no I/O.
 *
 * Files are normally sorted by the numbers in their names, because a late write or a compression changes a file's
 * modification time. Dates increase over time. A counter may run either way: with logrotate app.log.2 is older than
 * app.log.1, but with other writers it is newer. So the direction is inferred from all the files together.
 *
 * Some names do not sort by age, such as `31-12-2026` or an hour alone. Such files are sorted by modification time if
 * that order differs from the order of their names.
 */
import type { FileInfo } from "../../Disk.js"
import { numbersIn, type Scheme, shapeOf } from "./naming.js"

export interface LogFile {
  readonly path: string
  readonly info: FileInfo
  /**
   * The naming scheme that the file's name matches. It is `undefined` for the live log, unless the live log is a
   * symbolic link whose target matches a `"linked"` scheme.
   */
  readonly scheme: Scheme | undefined
  /** The part of the name that differs from file to file. */
  readonly label: string
  readonly isLive: boolean
  readonly compression: "none" | "gzip" | "unreadable"
}

/**
 * Compares a file with the file that was being read: -1 if it is older, 1 if it is newer, 0 if it is that file, and
 * `undefined` if that is unknown.
 */
export type AgeOf = (file: LogFile) => -1 | 0 | 1 | undefined

export interface Order {
  /** Oldest first. The live log is last. */
  readonly files: ReadonlyArray<LogFile>
  /** The files that directly follow a missing number, such as app.log.1 if app.log.3 exists but app.log.2 does not. */
  readonly afterMissing: ReadonlySet<LogFile>
  /**
   * The files whose order is a guess. Their naming scheme was learned from a rename, so logrotate's convention may not
   * apply, and nothing shows whether a higher number means an older or a newer file.
   */
  readonly guessed: ReadonlySet<LogFile>
}

interface SchemeOrder extends Order {
  /** Whether the newest rotated file is missing, as when app.log.2 exists but app.log.1 does not. */
  readonly lacksNewest: boolean
}

interface Numbered {
  readonly file: LogFile
  readonly numbers: ReadonlyArray<bigint>
}

const maxCounter = 99_999n

export const timeOf = (file: LogFile | undefined): number => file?.info.times.modified ?? 0

/**
 * Compares two file names by their numbers, from left to right. `sign` is negative if `a` has the smaller numbers.
 * `byCounter` is true if the names differ only in their last number, and that number is small enough to be a counter.
 */
const compareNames = (a: Numbered, b: Numbered): { readonly sign: number; readonly byCounter: boolean } => {
  const length = Math.max(a.numbers.length, b.numbers.length)
  for (let index = 0; index < length; index++) {
    const [x, y] = [a.numbers[index] ?? -1n, b.numbers[index] ?? -1n]
    if (x !== y) return { sign: x < y ? -1 : 1, byCounter: index === length - 1 && x <= maxCounter && y <= maxCounter }
  }
  return { sign: 0, byCounter: false }
}

/**
 * Returns a positive number if newer files have higher counters, a negative number if they have lower counters, and 0
 * if there is no evidence either way.
 */
const counterEvidence = (ascending: ReadonlyArray<Numbered>, ageOf: AgeOf): number => {
  const votes = (valueOf: (file: LogFile) => number | undefined): number => {
    const known = ascending.filter(({ file }) => valueOf(file) !== undefined)
    return known.slice(1).reduce((sum, higher, index) => {
      const lower = known[index]
      return compareNames(lower, higher).byCounter ? sum + Math.sign(valueOf(higher.file)! - valueOf(lower.file)!) : sum
    }, 0)
  }
  // Compressed files are left out of the comparison by time, because their modification time may be the time of the
  // compression.
  const byTime = votes((file) => (file.compression === "none" ? file.info.times.modified : undefined))
  // A counter that follows a date, as in app-2026-03-01.2.log, has no conventional direction. For such names,
  // compression counts as evidence too, because the oldest files are compressed first.
  const byCompression = ascending.every(isPlainCounter) ? 0 : votes((file) => Number(file.compression === "none"))
  return votes(ageOf) || byTime || byCompression
}

const isPlainCounter = ({ numbers }: Numbered): boolean => numbers.length === 1 && numbers[0] <= maxCounter

/**
 * Rotates the sorted list so that it ends with the live file. A writer that reuses a fixed set of names wraps around,
 * so the files that sort after the live file are older than the files that sort before it. For example, if the files
 * are numbered 1 to 4 and 2 is live, the order is 3, 4, 1, 2.
 */
const endingAtLive = (sorted: ReadonlyArray<Numbered>): Array<Numbered> => {
  const next = sorted.findIndex(({ file }) => file.isLive) + 1
  return [...sorted.slice(next), ...sorted.slice(0, next)]
}

/**
 * Orders files by modification time, oldest first, except that compressed files come before all uncompressed files. The
 * oldest files are compressed first, and a compressed file's time may be the time of the compression.
 */
const compareTimes = (a: LogFile, b: LogFile): number =>
  Number(a.compression === "none") - Number(b.compression === "none") || timeOf(a) - timeOf(b)

const inOrderOfTime = (files: ReadonlyArray<LogFile>): SchemeOrder => ({
  files: files.toSorted(compareTimes),
  afterMissing: new Set(),
  guessed: new Set(),
  lacksNewest: false
})

/** Whether the file's name has a number with a leading zero, which is more likely a time of day than a counter. */
const isPadded = ({ label }: LogFile): boolean => /\b0\d/.test(label)

const startsWithYear = ({ label }: LogFile): boolean => /^\D*(19|20)\d\d/.test(label)

const orderScheme = (files: ReadonlyArray<LogFile>, ageOf: AgeOf): SchemeOrder => {
  const { kind } = files[0].scheme!
  const hasRandomNames =
    kind === "pattern" && new Set(files.map(({ label }) => shapeOf(label).replace(/[^a-z]/gi, ""))).size > 1
  if (hasRandomNames) return inOrderOfTime(files)

  const ascending = files
    .map((file) => ({ file, numbers: numbersIn(file.label) }))
    .toSorted((a, b) => compareNames(a, b).sign || timeOf(a.file) - timeOf(b.file))
  const evidence = kind === "linked" ? 1 : counterEvidence(ascending, ageOf)
  const hasOnlyCounters = ascending.every(isPlainCounter)
  const countsDown = evidence === 0 ? hasOnlyCounters : evidence < 0
  const sorted = ascending.toSorted((a, b) => {
    const { byCounter, sign } = compareNames(a, b)
    return byCounter && countsDown ? -sign : sign
  })

  const ordered = endingAtLive(sorted).map(({ file }) => file)

  const isCounted = hasOnlyCounters && !files.some(isPadded)
  const namesShowAge = isCounted || kind === "dated" || files.every(startsWithYear)
  const contradictsTimes = ordered.some((file, index) => index > 0 && compareTimes(ordered[index - 1], file) > 0)
  if (contradictsTimes && !namesShowAge) return inOrderOfTime(ordered)

  const afterMissing = new Set<LogFile>()
  if (isCounted) {
    for (const [index, { file, numbers }] of sorted.slice(1).entries()) {
      const step = numbers[0] - sorted[index].numbers[0]
      if (step > 1n || step < -1n) afterMissing.add(file)
    }
  }
  const isGuess = evidence === 0 && hasOnlyCounters && kind === "renamed"
  const lacksNewest =
    countsDown && hasOnlyCounters && sorted.at(-1)!.numbers[0] > 1n && (evidence < 0 || kind === "counted")
  return {
    files: ordered,
    afterMissing,
    lacksNewest,
    guessed: new Set(isGuess ? files : [])
  }
}

/**
 * Sorts all the files of a log, oldest first, with the live log last. The files of each naming scheme are sorted
 * separately. The schemes are then ordered by the modification time of their newest file.
 */
export const inOrder = (files: ReadonlyArray<LogFile>, ageOf: AgeOf): Order => {
  const schemes = [...new Set(files.flatMap(({ scheme }) => scheme ?? []))]
  const lastUse = (order: SchemeOrder): number => timeOf(order.files.at(-1))
  const orders = schemes
    .map((scheme) =>
      orderScheme(
        files.filter((file) => file.scheme === scheme),
        ageOf
      )
    )
    .toSorted((a, b) => lastUse(a) - lastUse(b))
  const live = files.filter(({ isLive }) => isLive)
  return {
    files: [...orders.flatMap((order) => order.files).filter(({ isLive }) => !isLive), ...live],
    afterMissing: new Set([
      ...orders.flatMap((order) => [...order.afterMissing]),
      ...(orders.at(-1)?.lacksNewest ? live : [])
    ]),
    guessed: new Set(orders.flatMap((order) => [...order.guessed]))
  }
}
