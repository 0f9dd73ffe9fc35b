/**
 * The process-wide registers of open reads and of non-atomic writes. Every read and every such write adds itself. When
 * both use the same file, whichever starts second checks for a conflict with the first.
 */
import type * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { CallSite, WriteTag } from "#core/ports"
import { inodeOf } from "../disk/fileId.js"

export interface FileName {
  readonly id: string
  readonly path: string
}

interface Registration extends FileName {
  /** The ids under which the entry is found: its own id, and the ids of any files that cannot be told apart from it. */
  ids: ReadonlyArray<string>
}

class Register<A> {
  private readonly byInode = new Map<string, Map<A, Registration>>()

  /** Adds an entry for `file`, and returns a function that removes the entry. */
  add(file: FileName, entry: A): () => void {
    const inode = inodeOf(file.id)
    const entries = (this.byInode.get(inode) ?? new Map<A, Registration>()).set(entry, { ...file, ids: [file.id] })
    this.byInode.set(inode, entries)
    return () => {
      if (entries.delete(entry) && entries.size === 0) this.byInode.delete(inode)
    }
  }

  of(id: string): Array<A> {
    return this.entriesNear(id).flatMap(([entry, file]) => (file.ids.includes(id) ? [entry] : []))
  }

  /** Makes every entry that is found under one of `ids` be found under all of them. The ids must share an inode. */
  merge(ids: ReadonlyArray<string>): void {
    for (const [, file] of this.entriesNear(ids[0]))
      if (file.ids.some((id) => ids.includes(id))) file.ids = [...new Set([...file.ids, ...ids])]
  }

  /** Returns the registered files whose inode is the same as the inode in `id`. */
  near(id: string): Array<FileName> {
    return this.entriesNear(id).map(([, file]) => file)
  }

  private entriesNear(id: string): Array<[A, Registration]> {
    return this.byInode.size === 0 ? [] : [...(this.byInode.get(inodeOf(id)) ?? [])]
  }
}

/** Reports how far a read has progressed, and lets a write stop that read. */
export interface ReadProgress {
  /** Whether the read has reported the end of the file to its consumer, and so will read no more. */
  readonly hasEnded: () => boolean
  /** Whether the read has delivered all the bytes that it would take from a file of `size` bytes. */
  readonly hasReached: (size: number) => boolean
  /** Makes the read end at its current position. */
  readonly stop: () => void
}

export interface OpenRead {
  readonly site: CallSite
  readonly progress: ReadProgress
  readonly sequenceNumber: number
  readonly hasEnded: boolean
  readonly hasDataLeft: boolean
  noteIfAtEnd(fileSize: number): void
}

export interface WriteInPlace {
  readonly tag: WriteTag
  /** Fails the write with `SameFile`. Called when the write's input has just opened the file that is being written. */
  refuseOwnInput(): Effect.Effect<never, IOException>
}

export const readings = /* @__PURE__ */ new Register<OpenRead>()
export const writesInPlace = /* @__PURE__ */ new Register<WriteInPlace>()
