/** Naming schemes: which file names belong to the rotated files of one log. This module touches no disk. */
import { check } from "#core/pure"
import { baseName, beside } from "../disk/path.js"

export interface Scheme {
  /**
   * `"counted"` and `"dated"` are logrotate's names, which every log is assumed to have. `"pattern"` is the option
   * `rotated`. The other two are learned: from the new name of a renamed file, or from two targets of a link.
   */
  readonly kind: "counted" | "dated" | "pattern" | "renamed" | "linked"
  /** The folder of the files, as the start of their paths. */
  readonly folder: string
  /** For a name of this scheme, gives the part that differs from file to file. */
  readonly match: (name: string, ignoresCase?: boolean) => string | undefined
}

export const folderPrefix = (path: string): string => beside(path, "")

export const withoutCompression = (name: string): string => name.replace(/\.(gz|xz|bz2|zst|lz4|zip|Z)$/, "")

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")

/** The groups of `source` capture the parts that differ. */
const schemeOf = (kind: Scheme["kind"], folder: string, source: string): Scheme => {
  const [exact, anyCase] = ["s", "si"].map((flags) => new RegExp(`^${source}$`, flags))
  return { kind, folder, match: (name, ignoresCase) => (ignoresCase ? anyCase : exact).exec(name)?.slice(1).join(" ") }
}

/** A year and a month and whatever numbers follow, a day with a short year, or seconds since 1970. */
const date = String.raw`(?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])(?:[-_.:T]?\d)*|\d\d(?:0[1-9]|1[0-2])[0-3]\d|1\d{9}`

/** The name followed by `.N`, or by `-` or `.` and a date. */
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

/** A long run of hex digits is one number, such as a TAI64N time. */
const number = String.raw`(?:[\da-f]{16,}|\d+)`

export const numbersIn = (text: string): Array<bigint> =>
  Array.from(text.matchAll(new RegExp(number, "g")), ([digits]) => BigInt(digits.length >= 16 ? `0x${digits}` : digits))

/** The text with `#` in place of each number. */
export const shapeOf = (text: string): string => text.replace(new RegExp(number, "g"), "#")

/** Splits a name into text and runs of numbers, such as a date and a time. The runs are at the odd indexes. */
const splitAtRuns = (name: string): Array<string> => name.split(new RegExp(`(${number}(?:[-_.:T]${number})*)`))

/**
 * A pattern for any run like this one. Writers add a counter to a date only when a period needs a second file, so a date
 * may have one number more or less.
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

/** The ways to make `rotated` by inserting text into `name`. Those that keep each number of `name` apart come first. */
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
 * The scheme that renaming the log to `rotatedPath` shows. Only the numbers that rotation added may vary, so that
 * `worker1.log.1` does not make `worker2.log.1` ours.
 */
export const renamedScheme = (logName: string, rotatedPath: string): Scheme => {
  const [folder, rotated] = [folderPrefix(rotatedPath), withoutCompression(baseName(rotatedPath))]
  const [insertion] = insertionsOf(logName, rotated)
  if (insertion !== undefined) {
    const { added, after, before } = insertion
    return schemeOf("renamed", folder, literal(before) + likeAdded(added) + literal(after))
  }
  // The name was rebuilt, so the log's own numbers have to be found in it.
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
 * The scheme that two targets of one link show, if they differ only in numbers. A run of numbers that is the same in both
 * may name the writer, so it has to stay. So do the numbers before the first one that differs.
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
  // A writer that also rotates by size puts a counter after the name.
  return schemeOf("linked", folderPrefix(newPath), String.raw`${parts.join("")}(\.\d+)?`)
}

/** The scheme that finding our file at `foundPath` shows. `livePath` is the log, or the target of its link. */
export const learnScheme = (livePath: string, isLink: boolean, foundPath: string): Scheme => {
  const [insertion] = insertionsOf(baseName(livePath), baseName(foundPath))
  const wasRenamed = !isLink || (insertion !== undefined && !joinsNumbers(insertion))
  return (wasRenamed ? undefined : linkedScheme(foundPath, livePath)) ?? renamedScheme(baseName(livePath), foundPath)
}

const lettersOf = (name: string): string => name.replace(/[^a-z]/gi, "")

/**
 * Whether another name differs from our file's new name in a way that a scheme cannot describe, such as a random suffix,
 * or a counter that only one of the two has. Two targets of a link that differ in more than numbers show no scheme at
 * all, so there, a name that differs only in a number counts too.
 */
export const resembles = (logName: string, foundName: string, otherName: string, isLink: boolean): boolean => {
  const [{ after, before } = { after: "", before: "" }] = insertionsOf(logName, foundName)
  const hasSameFrame = otherName.startsWith(before) && otherName.endsWith(after)
  const isSimilar = otherName.length === foundName.length || lettersOf(otherName) === lettersOf(foundName)
  const isTheLog = otherName.toLowerCase() === logName.toLowerCase()
  return hasSameFrame && isSimilar && !isTheLog && (isLink || shapeOf(otherName) !== shapeOf(foundName))
}
