/**
 * The port allows a short read anywhere, so only a read of nothing proves the end. Our own adapters can promise more.
 * The promise is on the function, so that a disk which replaces `read` does not inherit it.
 */
import type { DiskFile } from "../../Disk.js"

type Read = DiskFile["read"] & { isFull?: true }

/** Declares that a `read` is short in a regular file only at its end. */
export const asFullRead = (read: Read): DiskFile["read"] => {
  read.isFull = true
  return read
}

export const isFullRead = (read: Read): boolean => read.isFull === true
