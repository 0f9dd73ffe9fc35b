/** What tells one file from another. */

/**
 * Some network and FUSE file systems give every file the inode 0, and Effect 3 rounds a large one to a `number`. Either
 * would make two files look like one, so the path stands in.
 */
export const fileId = (device: number | bigint, inode: number | bigint | undefined, path: string): string => {
  const isExact = typeof inode === "bigint" || Number.isSafeInteger(inode)
  return isExact && Number(inode) !== 0 ? `${device}:${inode}` : path
}
