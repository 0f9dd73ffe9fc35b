/**
 * Extra read capabilities that the library's own adapters have, beyond the `Disk` interface. They are stored as a
 * property of the `read` function, so that a wrapper which replaces `read` does not inherit them.
 */
import type { DiskFile } from "../../Disk.js"

export interface ReadAbilities {
  /**
   * Whether a read of a regular file always fills the buffer unless the file ends. In general, the `Disk` interface
   * allows any read to return fewer bytes.
   */
  readonly isFull: boolean
  /**
   * Starts reading the beginning of a newly opened file, so that the read runs at the same time as `stat`. The next
   * call to `read` returns the prefetched bytes.
   */
  readonly prefetch?: (() => void) | undefined
}

type Read = DiskFile["read"] & { abilities?: ReadAbilities }

export const withAbilities = (read: Read, abilities: ReadAbilities): DiskFile["read"] => {
  read.abilities = abilities
  return read
}

export const abilitiesOf = (read: Read): ReadAbilities => read.abilities ?? { isFull: false }
