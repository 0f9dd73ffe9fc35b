/**
 * The registers of open reads and of writes in place. Both kinds add themselves, and whichever comes second checks for a
 * conflict with the first.
 */
import type * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { CallSite, WriteTag } from "#core/ports"
import { inodeOf } from "../disk/fileId.js"

export interface FileName {
  readonly id: string
  readonly path: string
}

class Register<A> {
  private readonly byInode = new Map<string, Map<A, FileName>>()

  /** Gives a function that removes the entry again. */
  add(file: FileName, entry: A): () => void {
    const inode = inodeOf(file.id)
    const entries = (this.byInode.get(inode) ?? new Map<A, FileName>()).set(entry, file)
    this.byInode.set(inode, entries)
    return () => {
      if (entries.delete(entry) && entries.size === 0) this.byInode.delete(inode)
    }
  }

  of(id: string): Array<A> {
    return this.entriesNear(id).flatMap(([entry, file]) => (file.id === id ? [entry] : []))
  }

  /** The files that have the same inode as this id. */
  near(id: string): Array<FileName> {
    return this.entriesNear(id).map(([, file]) => file)
  }

  private entriesNear(id: string): Array<[A, FileName]> {
    return this.byInode.size === 0 ? [] : [...(this.byInode.get(inodeOf(id)) ?? [])]
  }
}

/** How far a read has come. */
export interface ReadProgress {
  /** Whether it has told its consumer of the end, and so will read no more. */
  readonly hasEnded: () => boolean
  /** Whether it has delivered all that it wants of a file of this size. */
  readonly hasReached: (size: number) => boolean
  /** Makes it end where it is. */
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
  /** Fails the write, because its input has just opened its file. */
  refuseOwnInput(): Effect.Effect<never, IOException>
}

export const readings = /* @__PURE__ */ new Register<OpenRead>()
export const writesInPlace = /* @__PURE__ */ new Register<WriteInPlace>()
