/**
 * File ids. An exact id is `DEVICE:INODE`. Two kinds of id are not exact, so two files may share one, or one file may have
 * several:
 *
 * - `0:INODE`, where the device is unknown.
 * - `unsure INODE CREATED PATH`, where the inode is rounded or missing. Effect 3 rounds the large inodes of NTFS to a
 *   `number`, and some network and FUSE file systems give every file the inode 0.
 */
import { isWindows } from "./windowsPaths.js"

type Integer = number | bigint

export const unsureId = (inode: Integer | string, createdMillis: Integer, path: string): string =>
  `unsure ${Number(inode)} ${createdMillis} ${path}`

/** On Windows, libuv 1.49 and 1.50 give one device for a path and another for its handle, so the device is left out. */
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

/** The part that all ids of one file share: its rounded inode. An id in any other form is returned as it is. */
export const inodeOf = (id: string): string => {
  const inode = /^\d+:(\d+)$/.exec(id)?.[1] ?? /^unsure (\S+)/.exec(id)?.[1]
  return inode === undefined ? id : String(Number(inode))
}

export const mayBeSameFile = (a: string, b: string): boolean =>
  a === b || (!(isExact(a) && isExact(b)) && inodeOf(a) === inodeOf(b))

/** All that an id says of its file, which does not include the path. */
export const evidenceIn = (id: string): string => (isUnsure(id) ? id.split(" ", 3).join(" ") : id)
