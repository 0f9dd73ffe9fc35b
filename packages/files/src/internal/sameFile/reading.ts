/** An open read of a file, as the same-file rule sees it. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { CallSite } from "#core/ports"
import { acquireIn } from "#core/runtime"
import type { OpenFile } from "../disk/openFile.js"
import { isInputOf, readersFilledFrom } from "./dataFlow.js"
import { identify } from "./identity.js"
import { type OpenRead, readings, type ReadProgress, writesInPlace } from "./register.js"

/** The reads that are still opening their file, and so do not know its id yet. */
export const opening = /* @__PURE__ */ new Set<Reading>()

let openCount = 0

/** Numbers reads and writes in the order in which they start. */
export const nextSequenceNumber = (): number => ++openCount

/** For a read that does not go from the start to the end. It counts as unfinished until it is closed. */
const unknownProgress: ReadProgress = { hasEnded: () => false, hasReached: () => false, stop: () => {} }

/** One read of a file, from just before the file is opened until `end`. Create it in the code that reads. */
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

  /** Registers the read, and gives the file with its registered id. It fails if its data is going into a write of that file. */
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
