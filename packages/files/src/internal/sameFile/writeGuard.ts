/** Decides whether a write would corrupt a read of the same file. `docs/architecture.md` explains the rule. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { WriteTag } from "#core/ports"
import type { Origin } from "#core/pure"
import { acquireIn, tagsWork } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import type { FileCall } from "../disk/openFile.js"
import { isInputOf, reachesWritingFiber } from "./dataFlow.js"
import { isSameFile } from "./identity.js"
import { nextSequenceNumber, opening } from "./reading.js"
import { type OpenRead, readings, type WriteInPlace, writesInPlace } from "./register.js"

const consequences = {
  none: "",
  emptied: " It had already been emptied, so its old content is gone.",
  appended: " What had already been appended is still in it."
}

const sameFile = (path: string, problem: string): IOException =>
  new IOException({ reason: "SameFile", operation: "write", path, message: `Cannot write ${path}: ${problem}` })

const unsupportedEffect = (path: string): IOException =>
  new IOException({
    reason: "Unknown",
    operation: "write",
    path,
    message:
      `Cannot write ${path} in place: with this version of Effect, effect-ioutils cannot check that the file is not ` +
      "also being read. Update effect-ioutils, use an earlier version of Effect, or pass atomic: true."
  })

/**
 * Fails with `SameFile` if the source of a write is the whole, unchanged destination file. Such a copy can only be a
 * mistake, so it is refused even if it is atomic.
 */
export const refuseCopyOntoItself = (
  { disk, path }: FileCall,
  { id, type }: FileInfo,
  { fileId, path: source = path }: Origin
): Effect.Effect<void, IOException> => {
  if (type !== "File" || fileId === undefined) return Effect.void
  const advice = "Choose another destination. To replace a file with a part or an edit of itself, pass atomic: true."
  return Effect.flatMap(isSameFile(disk, { id, path }, { id: fileId, path: source }), (isSame) =>
    isSame ? Effect.fail(sameFile(path, `it is the same file as the source, ${source}. ${advice}`)) : Effect.void
  )
}

/**
 * Checks that one non-atomic write does not corrupt a read of the same file. After the guard has refused the write,
 * every later check fails too.
 */
export class WriteGuard implements WriteInPlace {
  /** What the write has done to the old content so far. */
  private damage: keyof typeof consequences = "none"
  private refusal: IOException | undefined
  private file: { readonly id: string; size: number } | undefined
  private readonly sequenceNumber = nextSequenceNumber()

  constructor(
    private readonly path: string,
    readonly tag: WriteTag,
    private readonly appends: boolean
  ) {}

  get hasRefused(): boolean {
    return this.refusal !== undefined
  }

  /** Whether the write's input is in the middle of opening a file, which may turn out to be the file being written. */
  get isInputOpening(): boolean {
    return [...opening].some(({ site }) => isInputOf(site, this.tag))
  }

  /**
   * Records which file is being written. If the data is already in memory, this can be used instead of `watch`, because
   * there is no input that could open the file later.
   */
  setFile({ id, size }: FileInfo): void {
    this.file = { id, size }
  }

  /**
   * Records which file is being written, and registers the write until the scope closes. If the write's input opens the
   * same file during that time, the write is refused.
   */
  watch(scope: Scope.Scope, info: FileInfo): Effect.Effect<unknown> {
    this.setFile(info)
    return acquireIn(
      scope,
      Effect.sync(() => writesInPlace.add({ id: info.id, path: this.path }, this)),
      Effect.sync
    )
  }

  readonly checkBeforeWrite: Effect.Effect<void, IOException> = Effect.suspend(() => {
    if (this.refusal !== undefined) return Effect.fail(this.refusal)
    if (!tagsWork()) return Effect.fail(unsupportedEffect(this.path))
    const { reads } = this
    if (reads.some((read) => this.isOwnInput(read))) return this.refuseOwnInput()
    for (const read of reads) read.noteIfAtEnd(this.file!.size)
    return reads.some((read) => this.wouldReadOwnOutput(read))
      ? this.refuse(
          "this fiber is still reading it, and would read what it writes. Finish the reader, or end its scope"
        )
      : Effect.void
  })

  readonly checkBeforeEmptying: Effect.Effect<void, IOException> = Effect.flatMap(this.checkBeforeWrite, () =>
    this.reads.some((read) => read.hasDataLeft)
      ? this.refuse("it is still being read. Finish its reader, or end that reader's scope")
      : Effect.void
  )

  /**
   * Fails if the write was refused earlier. The input may have caught the `SameFile` error of its own read and ended
   * normally, but the write must still fail.
   */
  readonly checkBeforeEnd: Effect.Effect<void, IOException> = Effect.suspend(() =>
    this.refusal === undefined ? Effect.void : Effect.fail(this.refusal)
  )

  /**
   * Records that the file has been truncated. `checkBeforeEmptying` has made sure that every open read of the file had
   * reached the end of the old content. Those reads are now stopped so that they do not continue into the new content.
   */
  noteEmptied(): void {
    if (this.file === undefined) return
    if (this.file.size > 0) this.damage = "emptied"
    this.file.size = 0
    for (const read of this.reads) read.progress.stop()
  }

  noteWritten(byteCount: number): void {
    if (this.file === undefined) return
    if (this.appends) this.damage = "appended"
    this.file.size += byteCount
  }

  refuseOwnInput(): Effect.Effect<never, IOException> {
    return this.refuse("it is also the input of this write")
  }

  private refuse(problem: string): Effect.Effect<never, IOException> {
    const advice = "To rewrite a file from its own content, pass atomic: true."
    this.refusal ??= sameFile(this.path, `${problem}.${consequences[this.damage]} ${advice}`)
    return Effect.fail(this.refusal)
  }

  private get reads(): Array<OpenRead> {
    return this.file === undefined ? [] : readings.of(this.file.id)
  }

  private startedLater(read: OpenRead): boolean {
    return read.sequenceNumber > this.sequenceNumber
  }

  /**
   * Whether `read` feeds this write. A read is exempt if it started before this write and has already read the whole
   * file into a `ByteReader` or `TextReader`.
   */
  private isOwnInput(read: OpenRead): boolean {
    return (this.startedLater(read) || !read.hasEnded) && isInputOf(read.site, this.tag)
  }

  /**
   * Whether the writing fiber would get its own output back through `read`. A loop that reads a file and appends to the
   * same file would never finish.
   */
  private wouldReadOwnOutput(read: OpenRead): boolean {
    const seesNewData = this.appends || this.startedLater(read)
    return read.hasDataLeft && seesNewData && reachesWritingFiber(read.site, this.tag)
  }
}
