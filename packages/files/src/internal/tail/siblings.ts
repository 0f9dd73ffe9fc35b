/** The files of one log: those that rotation has made of it, and the one that has its name now. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import { baseName, folderOf } from "../disk/path.js"

export interface Generation {
  readonly path: string
  readonly info: FileInfo
  /** The N of `.N`, and 0 for the log itself. A date has none. */
  readonly number: number | undefined
  /** Whether it is compressed. It is never read, but shows where lines are missing. */
  readonly isPacked: boolean
}

interface Name extends Omit<Generation, "info"> {
  readonly date: string
}

/** A year and a month and whatever numbers follow, or seconds since 1970. */
const date = /^[-.]((?:19|20)\d\d[-_.]?(?:0[1-9]|1[0-2])(?:[-_.:T]?\d)*|1\d{9})$/

const parse = (path: string, fullSuffix: string): Name | undefined => {
  const suffix = fullSuffix.replace(/\.(gz|xz|bz2|zst|lz4|zip|Z)$/, "")
  const [day, number] = [date.exec(suffix)?.[1], /^\.(\d{1,5})$/.exec(suffix)?.[1]]
  if (day === undefined && number === undefined) return undefined
  return {
    path: path + fullSuffix,
    isPacked: suffix !== fullSuffix,
    date: day ?? "",
    number: number === undefined ? undefined : Number(number)
  }
}

/** Dates count up and numbers down. Where a folder has both, the dates are taken as older. */
const byAge = (a: Name, b: Name): number =>
  a.number === undefined && b.number === undefined
    ? a.date.localeCompare(b.date, "en", { numeric: true })
    : (b.number ?? Infinity) - (a.number ?? Infinity)

/** A rotation that is under way leaves a gap of one. */
const maxGap = 2

const numbered = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const suffixes: Array<string> = []
  for (let number = 1, gap = 0; gap <= maxGap; number++) {
    gap = (yield* tolerating(["NotFound"], disk.stat(`${path}.${number}`))) === undefined ? gap + 1 : 0
    if (gap === 0) suffixes.push(`.${number}`)
  }
  return suffixes
})

/** Oldest first. */
export const generationsOf = ({ disk, path }: FileCall): Effect.Effect<Array<Generation>, IOException> =>
  Effect.gen(function* () {
    const name = baseName(path)
    const listed = disk.list && (yield* tolerating(["NotFound", "PermissionDenied"], disk.list(folderOf(path))))
    const suffixes =
      listed?.filter((each) => each.startsWith(name)).map((each) => each.slice(name.length)) ??
      (yield* numbered(disk, path))
    const names = suffixes.flatMap((suffix) => parse(path, suffix) ?? []).toSorted(byAge)
    const found: Array<Generation> = []
    for (const each of [...names, { path, number: 0, isPacked: false }]) {
      const info = yield* tolerating(["NotFound"], disk.stat(each.path))
      if (info?.type === "File") found.push({ path: each.path, number: each.number, isPacked: each.isPacked, info })
    }
    // A log that is a link to its newest file has two names.
    return found.filter(({ info }, i) => found.findLastIndex((other) => other.info.id === info.id) === i)
  })

/** Whether a rotation has moved nothing between two listings. */
export const areAlike = (a: ReadonlyArray<Generation>, b: ReadonlyArray<Generation>): boolean => {
  const describe = (all: ReadonlyArray<Generation>): string =>
    all.map(({ info, path }) => `${path} ${info.id} ${info.size === 0}`).join()
  return describe(a) === describe(b)
}

/** Whether a file is missing or compressed between the first and the last of these. */
export const hasGap = (run: ReadonlyArray<Generation>): boolean =>
  run.slice(1).some(({ isPacked, number }, i) => {
    const before = run[i].number
    return (isPacked && number !== before) || (number !== undefined && before !== undefined && before - number > 1)
  })
