/**
 * Decides what a file's name says about its relation to a log. This module does no I/O.
 *
 * Rotation adds a counter or a date to the log's name, or, if the log is a symbolic link, changes one in the name of
 * its target. Names that differ only in that part form a series, such as app.1.log and app.2.log.
 */
import { check } from "#core/pure"
import { baseName, beside } from "../disk/path.js"

export interface RotatedName {
  /**
   * How far the name alone shows that the file belongs to the log:
   *
   * - `"pattern"` matches the option `rotated`, and `"standard"` is one of logrotate's default names.
   * - `"dated"` adds a date in another way, and `"linked"` is in the series of the link's target.
   * - `"numbered"` adds a counter in another way, as in app-2.log. Another program could have that name too.
   * - `"unknown"` shows nothing. Its series belongs to the log only if the file that was being read is part of it.
   */
  readonly kind: "pattern" | "standard" | "dated" | "linked" | "numbered" | "unknown"
  readonly series: string
  /** The part of the name that differs from file to file. */
  readonly label: string
  /** Whether a counter follows the log's name without a separator, as in app1.log. Such a counter never rises. */
  readonly isBare?: boolean
}

export const folderPrefix = (path: string): string => beside(path, "")

export const withoutCompression = (name: string): string => name.replace(/\.(gz|xz|bz2|zst|lz4|zip|Z)$/, "")

/** Matches a number in a file name. A run of 16 or more hex digits, such as a TAI64N timestamp, is a single number. */
const number = String.raw`(?:[\da-f]{16,}|\d+)`

/** Matches one or more numbers that are joined by separators, such as a date with a time. */
const run = new RegExp(`${number}(?:[-_.:Tt]${number})*`, "g")

/** Matches the start of a date that sorts by its numbers: a year and a month, `YYMMDD`, seconds since 1970, or TAI64N. */
const sortableDate = String.raw`(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])|\d\d(?:0[1-9]|1[0-2])[0-3]\d(?!\d)|1\d{9}|4[\da-f]{23}`

const anyDate = new RegExp(String.raw`(?<!\d)(?:${sortableDate}|\d\d[-_.]\d\d[-_.](?:19|20)\d\d)`)

const isDate = (text: string): boolean => text.search(anyDate) === 0

export const sortsByName = (label: string): boolean => new RegExp(`^\\D*(?:${sortableDate})`).test(label)

export const numbersIn = (text: string): Array<bigint> =>
  Array.from(text.matchAll(new RegExp(number, "g")), ([digits]) => BigInt(digits.length >= 16 ? `0x${digits}` : digits))

const lettersOf = (text: string): string => text.replace(run, "").replace(/[^a-z]/gi, "")

/** Replaces each date by `%`, and each other number by `#`, or by `##` if it is too long to be a counter. */
const shapeOf = (text: string): string =>
  text.replace(run, (numbers) => (isDate(numbers) ? "%" : numbers.replace(/\d{6,}/g, "##").replace(/\d+/g, "#")))

const labelOf = (text: string): string => text.match(run)?.join(".") ?? ""

const kindOfAdded = (before: string, shape: string, after: string): RotatedName["kind"] => {
  if (after === "" && /^(\.#|[-.]%)$/.test(shape)) return "standard"
  const joinsNumbers = (/\d$/.test(before) && /^[#%]/.test(shape)) || (/[#%]$/.test(shape) && /^\d/.test(after))
  if (joinsNumbers) return "unknown"
  return /^[-_.]?%[-_.]?$/.test(shape) ? "dated" : /^[-_.]?#$/.test(shape) ? "numbered" : "unknown"
}

/** Describes a name that is the log's name with some text added at its end, before one of its dots, or at its start. */
export const asRenamed = (logName: string, name: string): RotatedName | undefined => {
  for (let at = logName.length; at >= 0 && name.length > logName.length; at--) {
    const [before, after] = [logName.slice(0, at), logName.slice(at)]
    if (!(before === "" || /^(\.|$)/.test(after)) || !name.startsWith(before) || !name.endsWith(after)) continue
    const added = name.slice(at, name.length - after.length)
    const shape = shapeOf(added)
    const kind = kindOfAdded(before, shape, after)
    return { kind, series: before + shape + after, label: labelOf(added), isBare: shape === "#" }
  }
  // svlogd and multilog rename `current` to a timestamp.
  const isTimestamp = logName === "current" && /^@%\.[su]$/.test(shapeOf(name))
  return isTimestamp ? { kind: "dated", series: "@%", label: labelOf(name) } : undefined
}

/**
 * Describes a name in the series of a link's target. The name may vary from the target's date on, or else in its last
 * number. Numbers before that identify the writer, so web2-2026-03-01.log is not in the series of web1-2026-03-02.log.
 */
export const asLinked = (targetName: string, name: string): RotatedName | undefined => {
  const at = anyDate.test(targetName) ? targetName.search(anyDate) : targetName.search(/\d+\D*$/)
  // A writer that rotates by date and by size adds `.N` to all but the first file of each date.
  const seriesOf = (whole: string): string => whole.slice(0, at) + shapeOf(whole.slice(at)).replace(/(?<=%.*)\.#$/, "")
  if (at === -1 || seriesOf(name) !== seriesOf(targetName)) return undefined
  return { kind: "linked", series: seriesOf(name), label: labelOf(name.slice(at)) }
}

/** Describes any other name. Numbers that are part of the log's own name, as in worker1.log, never vary. */
export const asUnknown = (logName: string, name: string): RotatedName => {
  const stem = logName.replace(/\.\D*$/, "")
  const at = !/\d/.test(stem) ? 0 : name.includes(stem) ? name.indexOf(stem) + stem.length + 1 : name.length
  return { kind: "unknown", series: name.slice(0, at) + shapeOf(name.slice(at)), label: labelOf(name.slice(at)) }
}

/** The option `rotated`. `folder` is a prefix to which a file name can be appended directly. */
export interface Pattern {
  readonly folder: string
  readonly match: (name: string, ignoresCase: boolean) => RotatedName | undefined
}

export const patternOf = (operation: string, logPath: string, pattern: string): Pattern => {
  if (typeof pattern !== "string" || !baseName(pattern).includes("*") || folderPrefix(pattern).includes("*")) {
    const expected = 'a pattern with * in its file name, such as "old/app.log.*"'
    throw check.badArgument(operation, `rotated must be ${expected}, but is ${check.show(pattern)}`)
  }
  const literals = withoutCompression(baseName(pattern)).replace(/[\\^$.+?()[\]{}|]/g, "\\$&")
  const [exact, anyCase] = ["s", "si"].map((flags) => new RegExp(`^${literals.replaceAll("*", "(.*)")}$`, flags))
  return {
    folder: beside(logPath, folderPrefix(pattern)),
    match: (name, ignoresCase) => {
      const label = (ignoresCase ? anyCase : exact).exec(name)?.slice(1).join(" ")
      return label === undefined ? undefined : { kind: "pattern", series: pattern, label }
    }
  }
}

const sharedLength = (a: ReadonlyArray<string>, b: ReadonlyArray<string>): number => {
  let length = 0
  while (length < a.length && a[length] === b[length]) length++
  return length
}

/**
 * Whether `other` could be another rotated file of a log whose file `liveName` has become `ownName`. It must have the
 * prefix and the suffix that those two names share, and something like a counter or a random text between them.
 */
export const resembles = (liveName: string, ownName: string, other: string): boolean => {
  const [live, own] = [[...liveName], [...ownName]]
  const prefix = live.slice(0, sharedLength(live, own)).join("")
  const suffix = live.slice(live.length - sharedLength(live.toReversed(), own.toReversed())).join("")
  const hasCounter = prefix + suffix !== "" && /\d/.test(other.slice(prefix.length, other.length - suffix.length))
  const isAlike = hasCounter || other.length === ownName.length || lettersOf(other) === lettersOf(ownName)
  return other.startsWith(prefix) && other.endsWith(suffix) && isAlike
}
