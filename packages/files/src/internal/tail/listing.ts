/** Lists the files of a log: the live log, and the rotated files whose names match a naming scheme. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { findZlib } from "#core/compression"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { followLinks } from "../disk/links.js"
import { baseName } from "../disk/path.js"
import { folderPrefix, type Scheme, standardSchemes, withoutCompression } from "./naming.js"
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

const withoutExtension = (name: string): string => name.replace(/\.[a-z][a-z\d]*$/i, "")

/**
 * Returns the entries of `names` that match `scheme`. A matching name with one extra extension is treated as a
 * compressed file. A compressed file may be incomplete while its uncompressed version still exists. So only one version
 * of each file is returned: the uncompressed file if there is one, and otherwise preferably the `.gz` file.
 */
const namesOfScheme = (scheme: Scheme, names: ReadonlyArray<string>, ignoresCase: boolean): Array<Name> => {
  const all = new Set(names)
  const match = (name: string): string | undefined => scheme.match(name, ignoresCase)
  return names.flatMap((name) => {
    const plain = match(withoutCompression(name)) === undefined ? withoutExtension(name) : withoutCompression(name)
    const label = match(plain)
    const hasTwin = plain !== name && (all.has(plain) || (name !== `${plain}.gz` && all.has(`${plain}.gz`)))
    if (label === undefined || hasTwin) return []
    const isGzip = name === `${plain}.gz` && findZlib() !== undefined
    return {
      path: scheme.folder + name,
      scheme,
      label,
      compression: plain === name ? "none" : isGzip ? "gzip" : "unreadable"
    }
  })
}

const inOtherCase = (name: string): string => (name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase())

/**
 * Returns the entries of `names` that match `scheme`. A name that differs in letter case matches only if the file
 * system is case-insensitive, which is tested by calling `stat` on a name with its case changed.
 */
const matching = Effect.fnUntraced(function* (disk: Disk, scheme: Scheme, names: ReadonlyArray<string>) {
  const [exact, inAnyCase] = [false, true].map((ignoresCase) => namesOfScheme(scheme, names, ignoresCase))
  if (exact.length === inAnyCase.length) return exact
  const respelled = inOtherCase(baseName(inAnyCase[0].path))
  const ignoresCase =
    !names.includes(respelled) && (yield* tolerating(["NotFound"], statRotated(disk, scheme.folder + respelled)))
  return ignoresCase ? inAnyCase : exact
})

const standardNames = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const names = (yield* namesIn(disk, folderPrefix(path))) ?? (yield* probeNumbers(disk, path))
  return (yield* Effect.forEach(standardSchemes(path), (scheme) => matching(disk, scheme, names))).flat()
})

/** Follows the symbolic links of the log's path, and returns the target. Returns `path` itself if that fails. */
export const targetOf = (disk: Disk, path: string): Effect.Effect<string> =>
  Effect.orElseSucceed(followLinks(disk, path), () => path)

/**
 * Returns the names of all the log's rotated files. A name that matches several schemes is assigned to the first of
 * them, in this order: schemes learned from a link, logrotate's schemes, other schemes. If the log is a symbolic link
 * and has no logrotate-style files such as app.log.1, the files named after the link's target are used.
 */
const rotatedNames = Effect.fnUntraced(function* (
  disk: Disk,
  path: string,
  target: string,
  schemes: ReadonlyArray<Scheme>
) {
  const own = yield* standardNames(disk, path)
  const standard = own.length > 0 || target === path ? own : yield* standardNames(disk, target)
  const [linked, others]: Array<Array<Name>> = [[], []]
  for (const scheme of schemes) {
    const found = yield* matching(disk, scheme, (yield* namesIn(disk, scheme.folder)) ?? [])
    ;(scheme.kind === "linked" ? linked : others).push(...found)
  }
  const names = new Map<string, Name>()
  for (const name of [...linked, ...standard, ...others]) if (!names.has(name.path)) names.set(name.path, name)
  names.delete(path)
  return [...names.values()]
})

const pathsOf = (names: ReadonlyArray<Name>): string =>
  names
    .map(({ path }) => path)
    .toSorted()
    .join()

/** Lists the live log and its rotated files, in no particular order. A file with several names is listed only once. */
export const listFiles: (
  disk: Disk,
  path: string,
  target: string,
  schemes: ReadonlyArray<Scheme>
) => Effect.Effect<Array<LogFile>, IOException> = Effect.fnUntraced(function* (disk, path, target, schemes) {
  const byId = new Map<string, LogFile>()
  const ifFile = (stat: Effect.Effect<FileInfo, IOException>): Effect.Effect<FileInfo | undefined, IOException> =>
    Effect.map(tolerating(["NotFound"], stat), (info) => (info?.type === "File" ? info : undefined))
  const names = yield* rotatedNames(disk, path, target, schemes)
  for (const name of names) {
    const info = yield* ifFile(statRotated(disk, name.path))
    // If a rotation has just renamed this file, its new name is missing from `names`, so the listing must start again.
    if (info === undefined && pathsOf(names) !== pathsOf(yield* rotatedNames(disk, path, target, schemes)))
      return yield* listFiles(disk, path, target, schemes)
    if (info !== undefined && !(info.isLinked && byId.has(info.id))) byId.set(info.id, { ...name, info, isLive: false })
  }
  const info = yield* ifFile(disk.stat(path))
  if (info !== undefined) {
    // The live log may be a symbolic link to a file that is already listed. On systems with unreliable file ids,
    // `logDisk` uses paths as ids, so the link and its target have different ids. So look the target up by its path
    // too.
    const { label = "", scheme } = byId.get(info.id) ?? byId.get(target) ?? {}
    byId.delete(target)
    const linked = scheme?.kind === "linked" ? scheme : undefined
    byId.set(info.id, { path, info, scheme: linked, label, isLive: true, compression: "none" })
  }
  return [...byId.values()]
})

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
