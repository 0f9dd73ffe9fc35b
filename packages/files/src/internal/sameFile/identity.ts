/**
 * Decides whether two paths name the same file on systems that do not provide exact file ids. Different paths do not
 * prove that the files are different, because one file can have several names. So `stat` is called on both paths, and
 * they count as the same file unless the results differ.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { evidenceIn, inodeOf, isExact, mayBeSameFile, unsureId } from "../disk/fileId.js"
import { type FileName, readings, writesInPlace } from "./register.js"

const isBetween = (value: number, a: number, b: number): boolean => value >= Math.min(a, b) && value <= Math.max(a, b)

const timeOf = ({ times }: FileInfo): number => times.modified

/**
 * Whether `file` and `other` appear to be the same file, judged by id, size and modification time. `other` is checked
 * both before and after `file`, because the file may be growing between the calls.
 */
const looksSameNow = Effect.fnUntraced(function* (disk: Disk, file: FileName, other: FileName) {
  const stat = (path: string): Effect.Effect<FileInfo | undefined, IOException> =>
    tolerating(["NotFound", "NotDirectory", "PermissionDenied"], disk.stat(path))
  const [before, own, after] = [yield* stat(other.path), yield* stat(file.path), yield* stat(other.path)]
  // If either path no longer leads to its file, only the inodes in `file.id` and `other.id` are left to compare. This
  // function is called only when those are equal, so the files count as the same. The exception is inode 0, which some
  // file systems report for every file.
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

/**
 * Returns `info` with the id to use in same-file checks. If the file is already registered as being read or written,
 * the result has the id of that registration. If it looks like several registered files, they all count as one file
 * from then on. If a different registered file shares the same inexact id, the result has a new id. No system call is
 * made when all the ids are exact.
 */
export const identify = (disk: Disk, path: string, info: FileInfo): Effect.Effect<FileInfo, IOException> => {
  if (info.type !== "File" || candidatesFor(info).length === 0) return Effect.succeed(info)
  return Effect.gen(function* () {
    const examined = new Set<string>()
    const matches: Array<string> = []
    for (;;) {
      const open = candidatesFor(info).find(({ id }) => !examined.has(id))
      if (open === undefined) break
      if (yield* looksSameNow(disk, { id: info.id, path }, open)) matches.push(open.id)
      examined.add(open.id)
    }
    if (matches.length === 0)
      return examined.has(info.id) ? { ...info, id: unsureId(inodeOf(info.id), examined.size, path) } : info
    // Files that differed when they were opened may look alike now. This file could be any of them.
    for (const register of [readings, writesInPlace]) register.merge(matches)
    return { ...info, id: matches[0] }
  })
}
