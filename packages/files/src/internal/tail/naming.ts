/** Naming schemes, which decide whether a file name belongs to a rotated file of a log. This module does no I/O. */
import { check } from "#core/pure"
import { baseName, beside } from "../disk/path.js"

export interface Scheme {
  /**
   * Where the scheme comes from:
   *
   * - `"counted"` and `"dated"` are logrotate's names, which are tried for every log.
   * - `"pattern"` comes from the option `rotated`.
   * - `"renamed"` is learned from the new name of a renamed log file.
   * - `"linked"` is learned from two successive targets of a symbolic link.
   */
  readonly kind: "counted" | "dated" | "pattern" | "renamed" | "linked"
  /** The folder that contains the files, as a prefix to which a file name can be appended directly. */
  readonly folder: string
  /** Returns the part of `name` that varies from file to file, or `undefined` if `name` does not match the scheme. */
  readonly match: (name: string, ignoresCase?: boolean) => string | undefined
}

export const folderPrefix = (path: string): string => beside(path, "")

export const withoutCompression = (name: string): string => name.replace(/\.(gz|xz|bz2|zst|lz4|zip|Z)$/, "")

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")

/** Builds a scheme from the regular expression `source`, whose groups capture the parts of a name that vary. */
const schemeOf = (kind: Scheme["kind"], folder: string, source: string): Scheme => {
  const [exact, anyCase] = ["s", "si"].map((flags) => new RegExp(`^${source}$`, flags))
  return { kind, folder, match: (name, ignoresCase) => (ignoresCase ? anyCase : exact).exec(name)?.slice(1).join(" ") }
}

/**
 * Matches a date in a file name, in one of three forms: a four-digit year and a month followed by any further numbers,
 * `YYMMDD`, or seconds since 1970.
 */
const date = String.raw`(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])(?:[-_.:T]?\d)*|\d\d(?:0[1-9]|1[0-2])[0-3]\d|1\d{9}`

/** Returns logrotate's two naming schemes: the log's name followed by `.N`, or followed by `-` or `.` and a date. */
export const standardSchemes = (path: string): Array<Scheme> => {
  const [folder, name] = [folderPrefix(path), literal(baseName(path))]
  return [schemeOf("counted", folder, `${name}\\.(\\d{1,5})`), schemeOf("dated", folder, `${name}[-.](${date})`)]
}

export const patternScheme = (operation: string, logPath: string, pattern: string): Scheme => {
  if (typeof pattern !== "string" || !baseName(pattern).includes("*") || folderPrefix(pattern).includes("*")) {
    const expected = 'a pattern with * in its file name, such as "old/app.log.*"'
    throw check.badArgument(operation, `rotated must be ${expected}, but is ${check.show(pattern)}`)
  }
  const source = withoutCompression(baseName(pattern)).split("*").map(literal).join("(.*)")
  return schemeOf("pattern", beside(logPath, folderPrefix(pattern)), source)
}

/** Matches a number in a file name. A run of 16 or more hex digits, such as a TAI64N timestamp, is a single number. */
const number = String.raw`(?:[\da-f]{16,}|\d+)`

export const numbersIn = (text: string): Array<bigint> =>
  Array.from(text.matchAll(new RegExp(number, "g")), ([digits]) => BigInt(digits.length >= 16 ? `0x${digits}` : digits))

/** Returns `text` with each number replaced by `#`. */
export const shapeOf = (text: string): string => text.replace(new RegExp(number, "g"), "#")

/**
 * Splits a name into alternating text and runs of numbers. A run is one or more numbers joined by separators, such as a
 * date with a time. The runs are at the odd indexes of the result.
 */
const splitAtRuns = (name: string): Array<string> => name.split(new RegExp(`(${number}(?:[-_.:T]${number})*)`))

/**
 * Returns a regular expression for runs of numbers that have the same form as `run`. If `run` is a date, a match may
 * have one number more or one fewer, because writers add a counter to a date only when a period needs a second file.
 */
const likeRun = (run: string): string => {
  const shape = shapeOf(run)
  const isDate = /^\d{4}/.test(run)
  const pattern = isDate ? `${literal(shape.replace(/.#$/, ""))}(?:[-_.:T]#){0,2}` : literal(shape)
  return pattern.replaceAll("#", number)
}

const likeAdded = (added: string): string =>
  splitAtRuns(added)
    .map((part, index) => (index % 2 === 1 ? `(${likeRun(part)})` : literal(part)))
    .join("")

interface Insertion {
  readonly before: string
  readonly added: string
  readonly after: string
}

/**
 * Returns every way to produce `rotated` by inserting one piece of text into `name`. Insertions that do not join new
 * digits to a number in `name` come first. An example of such a join is inserting "2" into app1.log to give app12.log.
 */
const insertionsOf = (name: string, rotated: string): Array<Insertion> => {
  const all: Array<Insertion> = []
  for (let at = name.length; at >= 0 && rotated.length > name.length; at--) {
    const [before, after] = [rotated.slice(0, at), rotated.slice(rotated.length - name.length + at)]
    if ((before + after).toLowerCase() === name.toLowerCase())
      all.push({ before, after, added: rotated.slice(at, rotated.length - after.length) })
  }
  return all.toSorted((a, b) => Number(joinsNumbers(a)) - Number(joinsNumbers(b)))
}

const joinsNumbers = ({ added, after, before }: Insertion): boolean =>
  (/\d$/.test(before) && /^\d/.test(added)) || (/\d$/.test(added) && /^\d/.test(after))

/**
 * Derives a naming scheme from the fact that the log `logName` was renamed to `rotatedPath`. Only the numbers that the
 * rotation added may vary. For example, seeing `worker1.log.1` does not make `worker2.log.1` a file of this log.
 */
export const renamedScheme = (logName: string, rotatedPath: string): Scheme => {
  const [folder, rotated] = [folderPrefix(rotatedPath), withoutCompression(baseName(rotatedPath))]
  const [insertion] = insertionsOf(logName, rotated)
  if (insertion !== undefined) {
    const { added, after, before } = insertion
    return schemeOf("renamed", folder, literal(before) + likeAdded(added) + literal(after))
  }
  // The new name is not the old name plus one insertion. Find the numbers of the log's own name in the new name, such
  // as the 1 of worker1.log, and let only the other numbers vary.
  let [source, rest] = ["", rotated]
  for (const own of logName.match(/\D?\d+/g) ?? []) {
    const at = rest.search(new RegExp(`${literal(own)}(?!\\d)`))
    if (at === -1) return schemeOf("renamed", folder, literal(rotated))
    source += likeAdded(rest.slice(0, at)) + literal(own)
    rest = rest.slice(at + own.length)
  }
  return schemeOf("renamed", folder, source + likeAdded(rest))
}

/**
 * Derives a naming scheme from two successive targets of a symbolic link. Returns `undefined` unless the targets are in
 * the same folder and differ only in numbers.
 *
 * A run of numbers that is the same in both names may identify the writer, so the scheme keeps that run fixed. In a run
 * that differs, the numbers before the first difference stay fixed too. For example, web1_log-2026-03-01 and
 * web1_log-2026-03-02 give a scheme that matches web1_log-2026-03-15, but not web2_log-2026-03-15.
 */
export const linkedScheme = (oldPath: string, newPath: string): Scheme | undefined => {
  const [older, newer] = [oldPath, newPath].map((path) =>
    splitAtRuns(withoutCompression(baseName(path)).replace(/(?<=\.[a-z]+)\.\d+$/i, ""))
  )
  const hasSameText = older.length === newer.length && older.every((part, i) => i % 2 === 1 || part === newer[i])
  if (!hasSameText || folderPrefix(oldPath) !== folderPrefix(newPath) || oldPath === newPath) return undefined
  const parts = older.map((part, index) => {
    if (part === newer[index]) return literal(part)
    const [oldNumbers, newNumbers] = [part, newer[index]].map((run) => run.split(/(?<=[-_.:T])/))
    const shared = oldNumbers.slice(
      0,
      oldNumbers.findIndex((each, i) => each !== newNumbers[i] || i === oldNumbers.length - 1)
    )
    return `(?=${literal(shared.join(""))})(${likeRun(part)}|${likeRun(newer[index])})`
  })
  // Allow an optional `.N` suffix, which is added by writers that also rotate by size.
  return schemeOf("linked", folderPrefix(newPath), String.raw`${parts.join("")}(\.\d+)?`)
}

/**
 * Derives a naming scheme from `foundPath`, the path at which the file that was being read has been found. `livePath`
 * is the log's path or, if the log is a symbolic link, the link's target.
 */
export const learnScheme = (livePath: string, isLink: boolean, foundPath: string): Scheme => {
  const [insertion] = insertionsOf(baseName(livePath), baseName(foundPath))
  const wasRenamed = !isLink || (insertion !== undefined && !joinsNumbers(insertion))
  return (wasRenamed ? undefined : linkedScheme(foundPath, livePath)) ?? renamedScheme(baseName(livePath), foundPath)
}

const lettersOf = (name: string): string => name.replace(/[^a-z]/gi, "")

/**
 * Whether `otherName` looks like another rotated file of the log, although a naming scheme learned from `foundName`
 * might not match it. `foundName` is the new name of the file that was being read. For example, the two names may have
 * different random suffixes, or only one of them may have a counter.
 *
 * If the log is a symbolic link, a name that differs only in a number counts too. The reason is that no scheme can be
 * learned when the link's two targets differ in more than numbers.
 */
export const resembles = (logName: string, foundName: string, otherName: string, isLink: boolean): boolean => {
  const [{ after, before } = { after: "", before: "" }] = insertionsOf(logName, foundName)
  const hasSameFrame = otherName.startsWith(before) && otherName.endsWith(after)
  const isSimilar = otherName.length === foundName.length || lettersOf(otherName) === lettersOf(foundName)
  const isTheLog = otherName.toLowerCase() === logName.toLowerCase()
  return hasSameFrame && isSimilar && !isTheLog && (isLink || shapeOf(otherName) !== shapeOf(foundName))
}
