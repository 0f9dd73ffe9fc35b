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

const withoutExtension = (name: string): string => name.replace(/\.[a-z][a-z\d]*$/i, "")

/**
 * A name of the scheme with one more extension is taken for a compressed file. Beside its plain twin it may be
 * incomplete, so of several files with one name, only the one that is easiest to read counts.
 */
const matching = (scheme: Scheme, names: ReadonlyArray<string>): Array<Name> => {
  const all = new Set(names)
  return names.flatMap((name) => {
    const plain =
      scheme.match(withoutCompression(name)) === undefined ? withoutExtension(name) : withoutCompression(name)
    const label = scheme.match(plain)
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

const standardNames = Effect.fnUntraced(function* (disk: Disk, path: string) {
  const names = (yield* namesIn(disk, folderPrefix(path))) ?? (yield* probeNumbers(disk, path))
  return standardSchemes(path).flatMap((scheme) => matching(scheme, names))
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
    const found = matching(scheme, (yield* namesIn(disk, scheme.folder)) ?? [])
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
  const statFile = (each: string): Effect.Effect<FileInfo | undefined, IOException> =>
    Effect.map(tolerating(["NotFound"], disk.stat(each)), (info) => (info?.type === "File" ? info : undefined))
  for (const name of yield* rotatedNames(disk, path, target, schemes)) {
    const info = yield* statFile(name.path)
    if (info !== undefined && !(info.isLinked && byId.has(info.id))) byId.set(info.id, { ...name, info, isLive: false })
  }
  const info = yield* statFile(path)
  if (info !== undefined) {
    const { label = "", scheme } = byId.get(info.id) ?? {}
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
