/**
 * Recognises an open file under another name where the system gives no exact ids. Two spellings of a path never prove that
 * there are two files, so both paths are examined again, and count as one file unless they differ at that moment.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { evidenceIn, inodeOf, isExact, mayBeSameFile, unsureId } from "../disk/fileId.js"
import { type FileName, readings, writesInPlace } from "./register.js"

const isBetween = (value: number, a: number, b: number): boolean => value >= Math.min(a, b) && value <= Math.max(a, b)

const timeOf = ({ times }: FileInfo): number => times?.modified ?? 0

/** The other file is examined before and after the first one, because it may be growing. */
const looksSameNow = Effect.fnUntraced(function* (disk: Disk, file: FileName, other: FileName) {
  const stat = (path: string): Effect.Effect<FileInfo | undefined, IOException> =>
    tolerating(["NotFound", "NotDirectory", "PermissionDenied"], disk.stat(path))
  const [before, own, after] = [yield* stat(other.path), yield* stat(file.path), yield* stat(other.path)]
  // If a file has lost its name, the inode is the only evidence.
  if (!before || !own || !after || inodeOf(before.id) !== inodeOf(other.id)) return inodeOf(other.id) !== "0"
  const hasSameId = evidenceIn(own.id) === evidenceIn(before.id) || before.id !== after.id
  return (
    hasSameId && isBetween(own.size, before.size, after.size) && isBetween(timeOf(own), timeOf(before), timeOf(after))
  )
})

const isInDoubt = (a: string, b: string): boolean => !(isExact(a) && isExact(b)) && mayBeSameFile(a, b)

export const isSameFile = (disk: Disk, file: FileName, other: FileName): Effect.Effect<boolean, IOException> =>
  isInDoubt(file.id, other.id) ? looksSameNow(disk, file, other) : Effect.succeed(file.id === other.id)

const candidatesFor = ({ id }: FileInfo): Array<FileName> =>
  [...readings.near(id), ...writesInPlace.near(id)].filter((open) => isInDoubt(id, open.id))

/** Gives the file the id under which it is already being read or written, if it is. Exact ids need no system call. */
export const identify = (disk: Disk, path: string, info: FileInfo): Effect.Effect<FileInfo, IOException> => {
  if (info.type !== "File" || candidatesFor(info).length === 0) return Effect.succeed(info)
  return Effect.gen(function* () {
    const others = new Set<string>()
    for (;;) {
      const open = candidatesFor(info).find(({ id }) => !others.has(id))
      if (open === undefined) break
      if (yield* looksSameNow(disk, { id: info.id, path }, open)) return { ...info, id: open.id }
      others.add(open.id)
    }
    return others.has(info.id) ? { ...info, id: unsureId(inodeOf(info.id), others.size, path) } : info
  })
}
