/** Tracks an open read of a file, so that a write to the same file can check whether it would corrupt the read. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { CallSite } from "#core/ports"
import { acquireIn } from "#core/runtime"
import type { OpenFile } from "../disk/openFile.js"
import { isInputOf, readersFilledFrom } from "./dataFlow.js"
import { identify } from "./identity.js"
import { type OpenRead, readings, type ReadProgress, writesInPlace } from "./register.js"

/** The reads that are still opening their file, and so do not know the file's id yet. */
export const opening = /* @__PURE__ */ new Set<Reading>()

let openCount = 0

/** Numbers reads and writes in the order in which they start. */
export const nextSequenceNumber = (): number => ++openCount

/** The progress of a read that is not sequential. Such a read counts as unfinished until it is closed. */
const unknownProgress: ReadProgress = { hasEnded: () => false, hasReached: () => false, stop: () => {} }

/**
 * Tracks one read of a file, from just before the file is opened until `end` is called. Construct it in the code that
 * does the reading, because the constructor records the current fiber and its tags.
 */
export class Reading implements OpenRead {
  readonly site: CallSite
  progress = unknownProgress
  sequenceNumber = 0
  private wasSeenAtEnd = false
  private unregister: (() => void) | undefined

  constructor(scope?: Scope.Scope) {
    this.site = new CallSite(scope)
    opening.add(this)
  }

  /**
   * Registers this read, and returns `file` with the id under which it was registered. Fails with `SameFile` if the
   * data of this read goes into a non-atomic write to the same file.
   */
  start(file: OpenFile): Effect.Effect<OpenFile, IOException> {
    return Effect.flatMap(identify(file.disk, file.path, file.info), (info) => {
      opening.delete(this)
      if (info.type !== "File") return Effect.succeed(file)
      const conflict = writesInPlace.of(info.id).find(({ tag }) => isInputOf(this.site, tag))
      if (conflict !== undefined) return conflict.refuseOwnInput()
      this.sequenceNumber = nextSequenceNumber()
      this.unregister = readings.add({ id: info.id, path: file.path }, this)
      return Effect.succeed(info === file.info ? file : { ...file, info })
    })
  }

  end(): void {
    opening.delete(this)
    this.unregister?.()
  }

  /**
   * Whether this read feeds a `ByteReader` or `TextReader` and has reached the end of the file. A read that feeds a
   * plain Stream counts as unfinished until it is closed. Otherwise, a write to the same file could be allowed for a
   * small file, which is read to its end at once, but refused for a large file.
   */
  get hasEnded(): boolean {
    return this.progress.hasEnded() && readersFilledFrom(this.site).length > 0
  }

  get hasDataLeft(): boolean {
    return !this.hasEnded && !this.wasSeenAtEnd
  }

  /**
   * Records that this read is finished if it has fetched all that it wants from a file of `fileSize` bytes, and the
   * readers that it feeds have no buffered data left. The read need not have seen the end of the file yet. Once
   * recorded, the read stays finished even if the file grows.
   */
  noteIfAtEnd(fileSize: number): void {
    const readers = readersFilledFrom(this.site)
    const isDrained = readers.length > 0 && !readers.some((reader) => reader.hasBacklog())
    this.wasSeenAtEnd ||= isDrained && this.progress.hasReached(fileSize)
  }
}

/** Opens a file, and registers it as being read until the scope closes. */
export const asReading = <E, R>(
  scope: Scope.Scope,
  open: Effect.Effect<OpenFile, E, R>
): Effect.Effect<{ readonly file: OpenFile; readonly reading: Reading }, E | IOException, R> =>
  Effect.flatMap(
    acquireIn(
      scope,
      Effect.sync(() => new Reading(scope)),
      (reading) => Effect.sync(() => reading.end())
    ),
    (reading) => Effect.flatMap(open, (opened) => Effect.map(reading.start(opened), (file) => ({ file, reading })))
  )

/**
 * Runs `open` for a handle whose reads will register themselves later. While `open` runs, a write whose input is
 * opening the handle keeps holding back its data.
 */
export const asOpening = <A, E, R>(scope: Scope.Scope, open: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.acquireUseRelease(
    Effect.sync(() => new Reading(scope)),
    () => open,
    (reading) => Effect.sync(() => reading.end())
  )
