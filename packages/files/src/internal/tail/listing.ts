/** Lists the files of a log: the live log, and the files whose names may be those of its rotated files. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { findZlib } from "#core/compression"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { followLinks } from "../disk/links.js"
import { baseName } from "../disk/path.js"
import {
  asLinked,
  asRenamed,
  asUnknown,
  folderPrefix,
  type Pattern,
  resembles,
  type RotatedName,
  withoutCompression
} from "./naming.js"
import type { LogFile } from "./order.js"

const absent = ["NotFound", "NotDirectory", "PermissionDenied"] as const

/** Returns the names in a folder, or `undefined` if the folder cannot be listed. */
export const namesIn = (disk: Disk, folder: string): Effect.Effect<ReadonlyArray<string> | undefined, IOException> =>
  tolerating(absent, disk.list(folder || "."))

/**
 * How many consecutive missing numbers `probeNumbers` looks past before it stops. A rotation that is in progress leaves
 * one number unused: app.log.2 has become app.log.3, but app.log.1 has not yet become app.log.2.
 */
const maxMissingNumbers = 2

/**
 * Finds the rotated files `.1`, `.2` and so on, plain or with `.gz`, by calling `stat` on each name in turn. This is for
 * a folder that the user may enter but not list.
 */
const probeNumbers = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const exists = (suffix: string): Effect.Effect<unknown, IOException> => tolerating(absent, disk.stat(path + suffix))
  const names: Array<string> = []
  for (let number = 1, missing = 0; missing <= maxMissingNumbers; number++) {
    const suffix = (yield* exists(`.${number}`)) ? `.${number}` : (yield* exists(`.${number}.gz`)) && `.${number}.gz`
    if (suffix) names.push(baseName(path) + suffix)
    missing = suffix ? 0 : missing + 1
  }
  return names
})

/** The names that are known of a log. */
export interface Log {
  readonly path: string
  /** See `targetOf`. */
  readonly target: string
  readonly pattern: Pattern | undefined
  /** Where the file that was being read has turned up, if its name did not show that it belongs to the log. */
  readonly foundAt: string | undefined
}

type Name = Omit<LogFile, "info" | "isLive">

/**
 * Calls `stat` on a rotated file. If permission is denied twice in a row, returns placeholder information so that the
 * file is still listed. An old file that need not be read then does not block the follower. If the file has to be read,
 * opening it fails too, and the follower waits as it does for any unreadable file.
 */
const statRotated = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const stat = (): Effect.Effect<FileInfo | undefined, IOException> => tolerating(["PermissionDenied"], disk.stat(path))
  const unknown: FileInfo = {
    type: "File",
    size: 1,
    id: path,
    mode: 0,
    uid: undefined,
    gid: undefined,
    links: 1,
    times: { accessed: 0, modified: 0 }
  }
  return (yield* stat()) ?? (yield* stat()) ?? unknown
})

/** Describes the name of an uncompressed file in `folder`, or returns `undefined` if it has nothing to do with the log. */
const describe = (log: Log, folder: string, given: string, ignoresCase: boolean): RotatedName | undefined => {
  const spelled = (path: string): string => (ignoresCase ? baseName(path).toLowerCase() : baseName(path))
  const isHere = (path: string | undefined): path is string => path !== undefined && folderPrefix(path) === folder
  const { foundAt, path, pattern, target } = log
  const name = spelled(given)
  const byName =
    (isHere(target) ? asRenamed(spelled(target), name) : undefined) ??
    (isHere(target) && target !== path ? asLinked(spelled(target), name) : undefined) ??
    (isHere(path) ? asRenamed(spelled(path), name) : undefined)
  if (byName?.kind === "standard" || byName?.kind === "linked") return byName
  const byPattern = pattern?.folder === folder ? pattern.match(given, ignoresCase) : undefined
  const isLikeFound = isHere(foundAt) && resembles(spelled(target), spelled(foundAt), name)
  return byPattern ?? byName ?? (isLikeFound ? asUnknown(spelled(target), name) : undefined)
}

/**
 * Returns the entries of a folder that may be rotated files. One of logrotate's names with any further extension counts
 * as compressed. A compressed file may be incomplete while its uncompressed version still exists. So only one version
 * of each file is returned: the uncompressed file if there is one, and otherwise preferably the `.gz` file.
 */
const relatedNames = (log: Log, folder: string, names: ReadonlyArray<string>, ignoresCase: boolean): Array<Name> => {
  const all = new Set(names)
  return names.flatMap((name) => {
    const shortened = name.replace(/\.[a-z][a-z\d]*$/i, "")
    const isStandard = describe(log, folder, shortened, ignoresCase)?.kind === "standard"
    const plain = isStandard ? shortened : withoutCompression(name)
    const described = describe(log, folder, plain, ignoresCase)
    const hasTwin = plain !== name && (all.has(plain) || (name !== `${plain}.gz` && all.has(`${plain}.gz`)))
    if (described === undefined || hasTwin || folder + name === log.path) return []
    const isGzip = name === `${plain}.gz` && findZlib() !== undefined
    return { ...described, path: folder + name, compression: plain === name ? "none" : isGzip ? "gzip" : "unreadable" }
  })
}

const inOtherCase = (name: string): string => (name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase())

/**
 * Returns the names in a folder that may be rotated files. A name that differs in letter case counts only if the file
 * system is case-insensitive, which is tested by calling `stat` on a name with its case changed.
 */
const relatedIn = Effect.fnUntraced(function* (disk: Disk, log: Log, folder: string) {
  const live = [log.target, log.path].find((path) => folderPrefix(path) === folder)
  const names = (yield* namesIn(disk, folder)) ?? (live === undefined ? [] : yield* probeNumbers(disk, live))
  const [exact, inAnyCase] = [false, true].map((ignoresCase) => relatedNames(log, folder, names, ignoresCase))
  if (exact.length >= inAnyCase.length) return exact
  const respelled = inOtherCase(baseName(inAnyCase[0].path))
  const ignoresCase =
    !names.includes(respelled) && (yield* tolerating(["NotFound"], statRotated(disk, folder + respelled)))
  return ignoresCase ? inAnyCase : exact
})

/**
 * Returns the name under which the log's writer knows the live file: the target of a symbolic link, or another hard link
 * in the same folder, as `rotatelogs -L` makes. Otherwise returns `path` itself.
 */
export const targetOf: (disk: Disk, path: string) => Effect.Effect<string> = Effect.fnUntraced(
  function* (disk, path) {
    const [target, folder] = [yield* followLinks(disk, path), folderPrefix(path)]
    const live = target === path ? yield* disk.stat(path) : undefined
    for (const name of live !== undefined && live.links > 1 ? yield* disk.list(folder || ".") : []) {
      const isOtherSeries = name !== baseName(path) && !asRenamed(baseName(path), name) && asLinked(name, name)
      if (isOtherSeries && (yield* tolerating(absent, disk.stat(folder + name)))?.id === live!.id) return folder + name
    }
    return target
  },
  (found, _, path) => Effect.orElseSucceed(found, () => path)
)

const rotatedNames = (disk: Disk, log: Log): Effect.Effect<Array<Name>, IOException> => {
  const folders = new Set([folderPrefix(log.path), folderPrefix(log.target), log.pattern?.folder ?? []].flat())
  return Effect.map(
    Effect.forEach(folders, (folder) => relatedIn(disk, log, folder)),
    (names) => names.flat()
  )
}

const pathsOf = (names: ReadonlyArray<Name>): string =>
  names
    .map(({ path }) => path)
    .toSorted()
    .join()

/** Lists the live log and its rotated files, in no particular order. A file with several names is listed only once. */
export const listFiles: (disk: Disk, log: Log) => Effect.Effect<Array<LogFile>, IOException> = Effect.fnUntraced(
  function* (disk, log) {
    const { path, target } = log
    const byId = new Map<string, LogFile>()
    const ifFile = (stat: Effect.Effect<FileInfo, IOException>): Effect.Effect<FileInfo | undefined, IOException> =>
      Effect.map(tolerating(["NotFound", "ELOOP"], stat), (info) => (info?.type === "File" ? info : undefined))
    const names = yield* rotatedNames(disk, log)
    for (const name of names) {
      const info = yield* ifFile(statRotated(disk, name.path))
      // If a rotation has just renamed this file, its new name is missing from `names`, so the listing must start again.
      if (info === undefined && pathsOf(names) !== pathsOf(yield* rotatedNames(disk, log)))
        return yield* listFiles(disk, log)
      if (info !== undefined && !(info.isLinked && byId.has(info.id)))
        byId.set(info.id, { ...name, info, isLive: false })
    }
    const info = yield* ifFile(disk.stat(path))
    if (info !== undefined) {
      // On systems with unreliable file ids, `logDisk` uses paths as ids, so a link and its target have different ids.
      const listed = byId.get(info.id) ?? byId.get(target)
      byId.delete(target)
      const name = listed?.kind === "linked" ? listed : ({ kind: "unknown", series: "", label: "" } as const)
      byId.set(info.id, { ...name, path, info, isLive: true, compression: "none" })
    }
    return [...byId.values()]
  }
)

/**
 * Whether two listings have the same paths, with the same file ids, and the same files empty. If so, no rotation has
 * moved or truncated a file between the listings.
 */
export const areAlike = (a: ReadonlyArray<LogFile>, b: ReadonlyArray<LogFile>): boolean => {
  const describe = (files: ReadonlyArray<LogFile>): string =>
    files
      .map(({ info, path }) => `${path} ${info.id} ${info.size === 0}`)
      .toSorted()
      .join()
  return describe(a) === describe(b)
}
