/** The files of one log: those that rotation has made of it, and the one that has its name now. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { followLinks } from "../disk/links.js"
import type { FileCall } from "../disk/openFile.js"
import { baseName, folderOf } from "../disk/path.js"

export interface Generation {
  readonly path: string
  readonly info: FileInfo
  /** The N of `.N`, and 0 for the log itself. A date has none. */
  readonly number: number | undefined
  /** Whether it is compressed. It is never read, but shows where lines are missing. */
  readonly isCompressed: boolean
}

interface Name extends Omit<Generation, "info"> {
  readonly date: string
}

/** A year and a month and whatever numbers follow, a day with a short year, or seconds since 1970. */
const date = /^[-.]((?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])(?:[-_.:T]?\d)*|\d\d(?:0[1-9]|1[0-2])[0-3]\d|1\d{9})$/

const parse = (path: string, fullSuffix: string): Name | undefined => {
  const suffix = fullSuffix.replace(/\.(gz|xz|bz2|zst|lz4|zip|Z)$/, "")
  const [day, number] = [date.exec(suffix)?.[1], /^\.(\d{1,5})$/.exec(suffix)?.[1]]
  if (day === undefined && number === undefined) return undefined
  return {
    path: path + fullSuffix,
    isCompressed: suffix !== fullSuffix,
    date: day ?? "",
    number: number === undefined ? undefined : Number(number)
  }
}

/** Dates count up and numbers down. */
const byAge = (a: Name, b: Name): number =>
  a.number === undefined && b.number === undefined
    ? a.date.localeCompare(b.date, "en", { numeric: true })
    : (b.number ?? Infinity) - (a.number ?? Infinity)

/** A rotation that is under way leaves a gap of one. */
const maxGap = 2

const numbered = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const suffixes: Array<string> = []
  for (let number = 1, gap = 0; gap <= maxGap; number++) {
    gap =
      (yield* tolerating(["NotFound", "NotDirectory", "PermissionDenied"], disk.stat(`${path}.${number}`))) ===
      undefined
        ? gap + 1
        : 0
    if (gap === 0) suffixes.push(`.${number}`)
  }
  return suffixes
})

const siblingsOf = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const name = baseName(path)
  const listed =
    disk.list && (yield* tolerating(["NotFound", "NotDirectory", "PermissionDenied"], disk.list(folderOf(path))))
  const suffixes =
    listed?.filter((each) => each.startsWith(name)).map((each) => each.slice(name.length)) ??
    (yield* numbered(disk, path))
  return suffixes.flatMap((suffix) => parse(path, suffix) ?? []).toSorted(byAge)
})

/** Oldest first. A log that is a link, and has no siblings of its own, has those of its target. */
export const generationsOf = ({ disk, path }: FileCall): Effect.Effect<Array<Generation>, IOException> =>
  Effect.gen(function* () {
    const own = yield* siblingsOf(disk, path)
    const target = own.length > 0 ? path : yield* Effect.orElseSucceed(followLinks(disk, path), () => path)
    const found: Array<Generation> = []
    for (const each of [
      ...(target === path ? own : yield* siblingsOf(disk, target)),
      { path, number: 0, isCompressed: false }
    ]) {
      const info = yield* tolerating(["NotFound"], disk.stat(each.path))
      if (info?.type === "File")
        found.push({ path: each.path, number: each.number, isCompressed: each.isCompressed, info })
    }
    // After a change of scheme, the one that was in use last is the newer.
    const [dated, counted] = [true, false].map((hasDate) =>
      found.filter((each) => each.path !== path && (each.number === undefined) === hasDate)
    )
    const lastUse = (scheme: Array<Generation>): number => scheme.at(-1)?.info.times?.modified ?? 0
    const siblings = lastUse(dated) >= lastUse(counted) ? [...counted, ...dated] : [...dated, ...counted]
    const all = [...siblings, ...found.filter((each) => each.path === path)]
    // A log that is a link to its newest file has two names.
    return all.filter(({ info }, i) => all.findLastIndex((other) => other.info.id === info.id) === i)
  })

/** Whether a rotation has moved nothing between two listings. */
export const areAlike = (a: ReadonlyArray<Generation>, b: ReadonlyArray<Generation>): boolean => {
  const describe = (all: ReadonlyArray<Generation>): string =>
    all.map(({ info, path }) => `${path} ${info.id} ${info.size === 0}`).join()
  return describe(a) === describe(b)
}

/** Whether a file is missing or compressed between the first and the last of these. */
export const hasGap = (run: ReadonlyArray<Generation>): boolean =>
  run.slice(1).some(({ isCompressed, number, path }, i) => {
    const before = run[i].number
    return (
      (isCompressed && !path.startsWith(`${run[i].path}.`)) ||
      (number !== undefined && before !== undefined && before - number > 1)
    )
  })
