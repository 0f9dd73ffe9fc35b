/**
 * What the library's own adapters can do beyond the `Disk` port. The abilities are stored on the `read` function, so that a
 * disk which replaces `read` does not inherit them.
 */
import type { DiskFile } from "../../Disk.js"

export interface ReadAbilities {
  /** A read of a regular file is short only at the end of the file. The port allows a short read anywhere. */
  readonly isFull: boolean
  /** Starts to read the beginning of a newly opened file, so that this overlaps with `stat`. The next read gives those bytes. */
  readonly prefetch?: (() => void) | undefined
}

type Read = DiskFile["read"] & { abilities?: ReadAbilities }

export const withAbilities = (read: Read, abilities: ReadAbilities): DiskFile["read"] => {
  read.abilities = abilities
  return read
}

export const abilitiesOf = (read: Read): ReadAbilities => read.abilities ?? { isFull: false }
