/**
 * The same-file rule: a write is refused when it would harm a reader of its file. Readers and writers in place both sign
 * in here, and whichever comes second meets the other.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { type Feed, Trail } from "#core/ports"
import { acquireIn } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"

/** How far a reader has come. */
export interface ReadProgress {
  /** Whether it has told its consumer of the end, and so will read no more. */
  readonly hasEnded: () => boolean
  /** Whether it has given all that it wants of a file of this size. */
  readonly hasReached: (size: number) => boolean
  /** Makes it end where it is. */
  readonly stop: () => void
}

/** For a reader that does not go from start to end. It counts until it is closed. */
const anywhere: ReadProgress = { hasEnded: () => false, hasReached: () => false, stop: () => {} }

/** Who has each file open, by its id. */
type Register<A> = Map<string, Set<A>>

const readings: Register<Reading> = /* @__PURE__ */ new Map()
const guards: Register<WriteGuard> = /* @__PURE__ */ new Map()

/** The readers that do not yet know which file they are getting. */
const opening = /* @__PURE__ */ new Set<Reading>()

/** Orders readers and writers. */
let openCount = 0

/** Gives the way to sign out. */
const signIn = <A>(register: Register<A>, id: string, entry: A): (() => void) => {
  const entries = (register.get(id) ?? new Set<A>()).add(entry)
  register.set(id, entries)
  return () => void (entries.delete(entry) && entries.size === 0 && register.delete(id))
}

/** One reader, from just before it opens its file until `end`. Make it in the code that reads. */
export class Reading {
  readonly trail: Trail
  progress = anywhere
  openedAt = 0
  /** Whether a write has found it at the end. What is added after that does not make it short again. */
  wasAtEnd = false
  private signOut: (() => void) | undefined

  constructor(scope?: Scope.Scope) {
    this.trail = new Trail(scope)
    opening.add(this)
  }

  /** Counts it as a reader of its file, or gives a failure if that file is what its data is going into. */
  start({ id, type }: FileInfo, progress: ReadProgress = anywhere): Effect.Effect<never, IOException> | undefined {
    opening.delete(this)
    if (type !== "File") return undefined
    for (const guard of guards.get(id) ?? []) if (this.trail.feeds(guard.feed)) return guard.refuse(ownInput)
    this.progress = progress
    this.openedAt = ++openCount
    this.signOut = signIn(readings, id, this)
    return undefined
  }

  end(): void {
    opening.delete(this)
    this.signOut?.()
  }

  /** A Stream closes when it is over. Until then it counts, so that the size of a file never decides what is refused. */
  get isOver(): boolean {
    return this.progress.hasEnded() && this.trail.filling !== "no reader"
  }
}

/** Opens a file, and counts it as being read until the scope closes. */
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

const ownInput = "it is also the input of this write"

const consequences = {
  none: "",
  emptied: " It had already been emptied, so its old content is gone.",
  appended: " What had already been appended is still in it."
}

const sameFile = (path: string, problem: string): IOException =>
  new IOException({ reason: "SameFile", operation: "write", path, message: `Cannot write ${path}: ${problem}` })

/** A copy of all of a file onto itself can only be a mistake, however it is made. */
export const refuseCopyOntoItself = (
  path: string,
  { id, type }: FileInfo,
  { origin }: Feed
): Effect.Effect<void, IOException> =>
  type === "File" && id === origin.fileId
    ? Effect.fail(
        sameFile(
          path,
          `it is the same file as the source, ${origin.path}. Name another destination; to rewrite it from a part or a ` +
            "changed form of itself, pass atomic: true."
        )
      )
    : Effect.void

/** Watches over one write in place, from when its file is known. Once it has refused, it always does. */
export class WriteGuard {
  /** What the write has done to the old content so far. */
  private damage: keyof typeof consequences = "none"
  private refusal: IOException | undefined
  private file: { readonly id: string; size: number } | undefined
  private readonly openedAt = ++openCount

  constructor(
    private readonly path: string,
    readonly feed: Feed,
    private readonly appends: boolean
  ) {}

  get hasRefused(): boolean {
    return this.refusal !== undefined
  }

  /** Whether the input is opening a file, which may turn out to be this one. */
  get isInputOpening(): boolean {
    return [...opening].some(({ trail }) => trail.feeds(this.feed))
  }

  /** Enough for data that is all in memory, which no reader can turn out to feed. */
  know({ id, size }: FileInfo): void {
    this.file = { id, size }
  }

  watch(scope: Scope.Scope, info: FileInfo): Effect.Effect<unknown> {
    this.know(info)
    return acquireIn(
      scope,
      Effect.sync(() => signIn(guards, info.id, this)),
      Effect.sync
    )
  }

  /** Run it before each write. */
  readonly check: Effect.Effect<void, IOException> = Effect.suspend(() => {
    if (this.hasRefused) return this.checkEnd
    const { feed, readers } = this
    const isOwn = (reader: Reading): boolean =>
      (reader.openedAt > this.openedAt || !reader.isOver) && reader.trail.feeds(feed)
    if (readers.some(isOwn)) return this.refuse(ownInput)
    const wouldChase = (reader: Reading): boolean =>
      this.isShort(reader) && (this.appends || reader.openedAt > this.openedAt) && reader.trail.isHeldByWriter(feed)
    return readers.filter(wouldChase).length > 0
      ? this.refuse(
          "this fiber is still reading it, and would read what it writes. Finish the reader, or end its scope"
        )
      : Effect.void
  })

  /** Run it at the end. With nothing more to write, only a refusal that the input has swallowed matters. */
  readonly checkEnd: Effect.Effect<void, IOException> = Effect.suspend(() =>
    this.refusal === undefined ? Effect.void : Effect.fail(this.refusal)
  )

  /** Run it before the file is emptied. */
  readonly checkEmptying: Effect.Effect<void, IOException> = Effect.flatMap(this.check, () =>
    this.readers.some((reader) => this.isShort(reader))
      ? this.refuse("it is still being read. Finish its reader, or end that reader's scope")
      : Effect.void
  )

  /** The readers that were at the end of the old content must not go on into the new. */
  noteEmptied(): void {
    if (this.file !== undefined && this.file.size > 0) this.damage = "emptied"
    if (this.file !== undefined) this.file.size = 0
    for (const reader of this.readers) reader.progress.stop()
  }

  noteWritten(byteCount: number): void {
    if (this.file === undefined) return
    if (this.appends) this.damage = "appended"
    this.file.size += byteCount
  }

  refuse(problem: string): Effect.Effect<never, IOException> {
    const advice = "To rewrite a file from its own content, pass atomic: true."
    this.refusal ??= sameFile(this.path, `${problem}.${consequences[this.damage]} ${advice}`)
    return Effect.fail(this.refusal)
  }

  private get readers(): Array<Reading> {
    return this.file === undefined ? [] : [...(readings.get(this.file.id) ?? [])]
  }

  /** A `ByteReader` or `TextReader` is at the end once its last byte has been taken, even if it does not know yet. */
  private isShort(reader: Reading): boolean {
    reader.wasAtEnd ||= reader.trail.filling === "an empty reader" && reader.progress.hasReached(this.file?.size ?? 0)
    return !reader.isOver && !reader.wasAtEnd
  }
}
