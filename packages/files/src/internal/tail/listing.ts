/** Lists the files of a log: the live one, and those whose names fit a scheme. */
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

/** Gives `undefined` if the folder cannot be listed. */
export const namesIn = (disk: Disk, folder: string): Effect.Effect<ReadonlyArray<string> | undefined, IOException> =>
  disk.list === undefined ? Effect.succeed(undefined) : tolerating(absent, disk.list(folder || "."))

/** A rotation that is under way leaves one number out. */
const maxMissingNumbers = 2

/** Finds `.1`, `.2` and so on by trying them. */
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
 * A rotated file that twice refuses a `stat` is listed with made-up facts. If it is an old one, it then holds nothing up.
 * If it has to be read, opening it fails too, and it is waited for like any file that may not be read.
 */
const statRotated = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const stat = (): Effect.Effect<FileInfo | undefined, IOException> => tolerating(["PermissionDenied"], disk.stat(path))
  const unknown: FileInfo = { type: "File", size: 1, id: path, mode: 0, uid: undefined, gid: undefined }
  return (yield* stat()) ?? (yield* stat()) ?? unknown
})

const withoutExtension = (name: string): string => name.replace(/\.[a-z][a-z\d]*$/i, "")

/**
 * A name of the scheme with one more extension is taken for a compressed file. Beside its plain twin it may be
 * incomplete, so of several files with one name, only the one that is easiest to read counts.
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

/** A name in another letter case counts only if the file system ignores case, which one `stat` shows. */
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

/** The file that the log's name leads to. */
export const targetOf = (disk: Disk, path: string): Effect.Effect<string> =>
  Effect.orElseSucceed(followLinks(disk, path), () => path)

/** A name that fits several schemes belongs to the first. A link without rotated files of its own has its target's. */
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

/** The files come in no particular order. A file with several names is there once. */
export const listFiles: (
  disk: Disk,
  path: string,
  target: string,
  schemes: ReadonlyArray<Scheme>
) => Effect.Effect<Array<LogFile>, IOException> = Effect.fnUntraced(function* (disk, path, target, schemes) {
  const byId = new Map<string, LogFile>()
  const ifFile = (stat: Effect.Effect<FileInfo, IOException>): Effect.Effect<FileInfo | undefined, IOException> =>
    Effect.map(tolerating(["NotFound"], stat), (info) => (info?.type === "File" ? info : undefined))
  for (const name of yield* rotatedNames(disk, path, target, schemes)) {
    const info = yield* ifFile(statRotated(disk, name.path))
    if (info !== undefined && !(info.isLinked && byId.has(info.id))) byId.set(info.id, { ...name, info, isLive: false })
  }
  const info = yield* ifFile(disk.stat(path))
  if (info !== undefined) {
    // Where ids are paths, the link and its target have different ones.
    const { label = "", scheme } = byId.get(info.id) ?? byId.get(target) ?? {}
    byId.delete(target)
    const linked = scheme?.kind === "linked" ? scheme : undefined
    byId.set(info.id, { path, info, scheme: linked, label, isLive: true, compression: "none" })
  }
  return [...byId.values()]
})

/** Whether no rotation has moved or emptied a file between two listings. */
export const areAlike = (a: ReadonlyArray<LogFile>, b: ReadonlyArray<LogFile>): boolean => {
  const describe = (files: ReadonlyArray<LogFile>): string =>
    files
      .map(({ info, path }) => `${path} ${info.id} ${info.size === 0}`)
      .toSorted()
      .join()
  return describe(a) === describe(b)
}
