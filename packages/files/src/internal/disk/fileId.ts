/**
 * Creates and compares file ids. An exact id has the form `DEVICE:INODE`. The two forms below are inexact: two files
 * may share such an id, and one file may have several.
 *
 * - `0:INODE` is used where the device is unknown.
 * - `unsure INODE CREATED PATH` is used where the inode is rounded or missing. Effect 3 rounds the large inodes of NTFS
 *   to a `number`, and some network and FUSE file systems report the inode 0 for every file.
 */
import type { FileInfo } from "../../Disk.js"
import { isWindows } from "./windowsPaths.js"

type Integer = number | bigint

const unsureId = (inode: Integer | string, createdMillis: Integer, path: string): string =>
  `unsure ${Number(inode)} ${createdMillis} ${path}`

/**
 * Builds the id of a file from its `stat` fields. On Windows the device is replaced by 0, because libuv 1.49 and 1.50
 * report one device for a path and a different device for an open handle to the same file.
 */
export const fileId = (
  device: Integer,
  inode: Integer | undefined,
  path: string,
  createdMillis: Integer = 0
): string => {
  const isExact = (typeof inode === "bigint" || Number.isSafeInteger(inode)) && Number(inode) !== 0
  return isExact ? `${isWindows() ? 0 : device}:${inode}` : unsureId(inode ?? 0, createdMillis, path)
}

export const isUnsure = (id: string): boolean => id.startsWith("unsure ")

export const lacksDevice = (id: string): boolean => id.startsWith("0:")

export const withoutDevice = (id: string): string => id.replace(/^\d+:/, "0:")

export const isExact = (id: string): boolean => !isUnsure(id) && !lacksDevice(id)

/**
 * Returns the inode in an id, rounded to a `number`. All ids of one file have the same rounded inode. An id in an
 * unrecognised format is returned unchanged.
 */
export const inodeOf = (id: string): string => {
  const inode = /^\d+:(\d+)$/.exec(id)?.[1] ?? /^unsure (\S+)/.exec(id)?.[1]
  return inode === undefined ? id : String(Number(inode))
}

export const mayBeSameFile = (a: string, b: string): boolean =>
  a === b || (!(isExact(a) && isExact(b)) && inodeOf(a) === inodeOf(b))

/** Whether two results of `stat` describe one file. Where the ids are inexact, the size and the time must match too. */
export const looksSame = (a: FileInfo, b: FileInfo): boolean =>
  isExact(a.id) && isExact(b.id)
    ? a.id === b.id
    : mayBeSameFile(a.id, b.id) && a.size === b.size && a.times.modified === b.times.modified
