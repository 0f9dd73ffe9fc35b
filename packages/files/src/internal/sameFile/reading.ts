/**
 * The register of open reads and of writes in place, by file id. Both kinds add themselves, and whichever comes second
 * checks for a conflict with the first.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { CallSite, type WriteTag } from "#core/ports"
import { acquireIn } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import { isInputOf, readersFilledFrom } from "./dataFlow.js"

class Register<A> {
  private readonly byFileId = new Map<string, Set<A>>()

  /** Gives a function that removes the entry again. */
  add(fileId: string, entry: A): () => void {
    const entries = (this.byFileId.get(fileId) ?? new Set<A>()).add(entry)
    this.byFileId.set(fileId, entries)
    return () => {
      if (entries.delete(entry) && entries.size === 0) this.byFileId.delete(fileId)
    }
  }

  of(fileId: string): Array<A> {
    return [...(this.byFileId.get(fileId) ?? [])]
  }
}

export interface WriteInPlace {
  readonly tag: WriteTag
  /** Fails the write, because its input has just opened its file. */
  refuseOwnInput(): Effect.Effect<never, IOException>
}

export const readings = /* @__PURE__ */ new Register<Reading>()
export const writesInPlace = /* @__PURE__ */ new Register<WriteInPlace>()

/** The reads that are still opening their file, and so do not know its id yet. */
export const opening = /* @__PURE__ */ new Set<Reading>()

let openCount = 0

/** Numbers reads and writes in the order in which they start. */
export const nextSequenceNumber = (): number => ++openCount

/** How far a read has come. */
export interface ReadProgress {
  /** Whether it has told its consumer of the end, and so will read no more. */
  readonly hasEnded: () => boolean
  /** Whether it has delivered all that it wants of a file of this size. */
  readonly hasReached: (size: number) => boolean
  /** Makes it end where it is. */
  readonly stop: () => void
}

/** For a read that does not go from the start to the end. It counts as unfinished until it is closed. */
const unknownProgress: ReadProgress = { hasEnded: () => false, hasReached: () => false, stop: () => {} }

/** One read of a file, from just before the file is opened until `end`. Create it in the code that reads. */
export class Reading {
  readonly site: CallSite
  progress = unknownProgress
  sequenceNumber = 0
  private wasSeenAtEnd = false
  private unregister: (() => void) | undefined

  constructor(scope?: Scope.Scope) {
    this.site = new CallSite(scope)
    opening.add(this)
  }

  /** Registers the read. If its data is going into a write of the same file, it gives a failure instead. */
  start(
    { id, type }: FileInfo,
    progress: ReadProgress = unknownProgress
  ): Effect.Effect<never, IOException> | undefined {
    opening.delete(this)
    if (type !== "File") return undefined
    const conflict = writesInPlace.of(id).find(({ tag }) => isInputOf(this.site, tag))
    if (conflict !== undefined) return conflict.refuseOwnInput()
    this.progress = progress
    this.sequenceNumber = nextSequenceNumber()
    this.unregister = readings.add(id, this)
    return undefined
  }

  end(): void {
    opening.delete(this)
    this.unregister?.()
  }

  /**
   * Whether it fills a reader and has met the end of the file. A plain Stream counts until it closes, so that the size of
   * a file never decides whether a write is refused.
   */
  get hasEnded(): boolean {
    return this.progress.hasEnded() && readersFilledFrom(this.site).length > 0
  }

  get hasDataLeft(): boolean {
    return !this.hasEnded && !this.wasSeenAtEnd
  }

  /**
   * A reader is at the end once its last byte has been taken, even if it has not met the end yet. That is remembered, so
   * that it stays at the end while the file grows.
   */
  noteIfAtEnd(fileSize: number): void {
    const readers = readersFilledFrom(this.site)
    const isDrained = readers.length > 0 && !readers.some((reader) => reader.hasBacklog())
    this.wasSeenAtEnd ||= isDrained && this.progress.hasReached(fileSize)
  }
}

/** Opens a file, and registers it as being read until the scope closes. */
export const asReading = <F extends { readonly info: FileInfo; readonly progress?: ReadProgress }, E, R>(
  scope: Scope.Scope,
  open: Effect.Effect<F, E, R>
): Effect.Effect<F, E | IOException, R> =>
  Effect.flatMap(
    acquireIn(
      scope,
      Effect.sync(() => new Reading(scope)),
      (reading) => Effect.sync(() => reading.end())
    ),
    (reading) => Effect.tap(open, ({ info, progress }) => reading.start(info, progress) ?? Effect.void)
  )
