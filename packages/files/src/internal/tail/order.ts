/**
 * Puts the rotated files of a log in the order in which they were written. This module touches no disk.
 *
 * Files are sorted by the numbers in their names, because one late write or one compression would upset a sort by time.
 * Dates count up. But a counter may run either way, so its direction is taken from the evidence of all the files.
 * Some names do not sort by age, such as `31-12-2026` or a bare hour. Those are sorted by time if the two orders differ.
 */
import type { FileInfo } from "../../Disk.js"
import { numbersIn, type Scheme, shapeOf } from "./naming.js"

export interface LogFile {
  readonly path: string
  readonly info: FileInfo
  /** Missing for the live log, unless it is a link to a file that has a name of the scheme. */
  readonly scheme: Scheme | undefined
  /** The part of the name that differs from file to file. */
  readonly label: string
  readonly isLive: boolean
  readonly compression: "none" | "gzip" | "unreadable"
}

/** Whether a file is known to be older (-1) or newer (1) than the one that was being read (0). */
export type AgeOf = (file: LogFile) => -1 | 0 | 1 | undefined

export interface Order {
  /** Oldest first. The live log is last. */
  readonly files: ReadonlyArray<LogFile>
  /** The files that come right after a missing number. */
  readonly afterMissing: ReadonlySet<LogFile>
  /** The files of learned schemes whose direction nothing has shown. */
  readonly guessed: ReadonlySet<LogFile>
}

interface SchemeOrder extends Order {
  /** Whether a number is missing between the newest file and the live log. */
  readonly lacksNewest: boolean
}

interface Numbered {
  readonly file: LogFile
  readonly numbers: ReadonlyArray<bigint>
}

const maxCounter = 99_999n

export const timeOf = (file: LogFile | undefined): number => file?.info.times?.modified ?? 0

/** How two names compare if everything counts up, and whether only their counters, the last numbers, differ. */
const compareNames = (a: Numbered, b: Numbered): { readonly sign: number; readonly byCounter: boolean } => {
  const length = Math.max(a.numbers.length, b.numbers.length)
  for (let index = 0; index < length; index++) {
    const [x, y] = [a.numbers[index] ?? -1n, b.numbers[index] ?? -1n]
    if (x !== y) return { sign: x < y ? -1 : 1, byCounter: index === length - 1 && x <= maxCounter && y <= maxCounter }
  }
  return { sign: 0, byCounter: false }
}

/** Positive if the counter goes up with time, negative if it goes down, and 0 if nothing shows which. */
const counterEvidence = (ascending: ReadonlyArray<Numbered>, ageOf: AgeOf): number => {
  const votes = (valueOf: (file: LogFile) => number | undefined): number => {
    const known = ascending.filter(({ file }) => valueOf(file) !== undefined)
    return known.slice(1).reduce((sum, higher, index) => {
      const lower = known[index]
      return compareNames(lower, higher).byCounter ? sum + Math.sign(valueOf(higher.file)! - valueOf(lower.file)!) : sum
    }, 0)
  }
  // The time of a compressed file may be that of the compression.
  const byTime = votes((file) => (file.compression === "none" ? file.info.times?.modified : undefined))
  // A counter after a date has no usual direction, so there it counts that the oldest files are compressed first.
  const byCompression = ascending.every(isPlainCounter) ? 0 : votes((file) => Number(file.compression === "none"))
  return votes(ageOf) || byTime || byCompression
}

const isPlainCounter = ({ numbers }: Numbered): boolean => numbers.length === 1 && numbers[0] <= maxCounter

/** A writer that reuses its names goes round, so whatever follows the link's target is older than what precedes it. */
const endingAtLive = (sorted: ReadonlyArray<Numbered>): Array<Numbered> => {
  const next = sorted.findIndex(({ file }) => file.isLive) + 1
  return [...sorted.slice(next), ...sorted.slice(0, next)]
}

/** Files are compressed oldest first, and the time of a compressed file may be that of the compression. */
const compareTimes = (a: LogFile, b: LogFile): number =>
  Number(a.compression === "none") - Number(b.compression === "none") || timeOf(a) - timeOf(b)

const inOrderOfTime = (files: ReadonlyArray<LogFile>): SchemeOrder => ({
  files: files.toSorted(compareTimes),
  afterMissing: new Set(),
  guessed: new Set(),
  lacksNewest: false
})

/** A padded number is more likely to be a time of day than a counter. */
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

/** After a change of scheme, the one that was used last is the newer. */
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
