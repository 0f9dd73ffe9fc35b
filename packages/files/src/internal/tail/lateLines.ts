/**
 * Delivers the lines that are added to a rotated file after the follower has moved on, as by a second writer that still
 * has the file open. Such files are checked by path, because keeping one open could block its deletion on Windows.
 */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { LineSettings } from "#core/charsets"
import type { EOFException } from "effect-ioutils"
import type { TextError } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import { type Fingerprint, holds, idOf } from "./checkpoint.js"
import type { Family } from "./family.js"
import { startAfter } from "./lineStart.js"
import { type Lines, LogContent, type MakeItem } from "./logContent.js"
import { lookInto, openLogFile } from "./openLogFile.js"
import { compareTimes, type LogFile } from "./order.js"

/** A file is watched until it is deleted or has been idle for this long. */
const idleMillis = 60_000

interface Watch {
  /** The position after the last line that has been delivered. */
  end: Fingerprint
  sizeSeen: number
  idleAt: number
  endsNow?: boolean
}

type Failure = TextError | EOFException

export class LateLines<A> {
  private readonly watches = new Set<Watch>()
  /** The watches that the current check has yet to look at. */
  private pending: Array<Watch> = []
  private reading: { readonly watch: Watch; readonly content: LogContent<A>; readonly isLast: boolean } | undefined

  constructor(
    private readonly call: FileCall,
    private readonly scope: Scope.Scope,
    private readonly family: Family,
    private readonly settings: LineSettings,
    private readonly make: MakeItem<A, Fingerprint>
  ) {}

  watch(end: Fingerprint, sizeSeen: number): Effect.Effect<void> {
    return Effect.map(
      Clock.currentTimeMillis,
      (now) => void this.watches.add({ end, sizeSeen, idleAt: now + idleMillis })
    )
  }

  /** Makes `next` look at every watched file once. With `isFinal`, that also ends every watch. */
  startCheck(isFinal: boolean): void {
    this.pending = [...this.watches].toReversed()
    if (isFinal) for (const watch of this.pending) watch.endsNow = true
  }

  /** Returns the next lines that the current check finds, or `undefined` when it is complete. */
  readonly next: Effect.Effect<Lines<A> | undefined, Failure> = Effect.suspend(() => {
    if (this.reading !== undefined) return Effect.gen(() => this.readOn())
    const watch = this.pending.pop()
    return watch === undefined
      ? Effect.succeed(undefined)
      : Effect.flatMap(
          Effect.gen(() => this.openIfGrown(watch)),
          () => this.next
        )
  })

  /** Returns the watched file as it is now, or its compressed copy, or `undefined` if neither exists. */
  private *find({ end }: Watch): Effect.fn.Return<LogFile | undefined, Failure> {
    const { call, family } = this
    const isWatched = ({ info, isLive }: LogFile): boolean => !isLive && idOf(info) === end.id
    const known = family.files.find(isWatched)
    const info = known && (yield* tolerating(["NotFound", "PermissionDenied"], call.disk.stat(known.path)))
    if (info !== undefined && isWatched({ ...known!, info })) return { ...known!, info }
    const files = (yield* tolerating(["PermissionDenied"], family.list())) ?? family.files
    const renamed = files.find((file) => isWatched(file) && file.compression === "none")
    if (renamed !== undefined || end.offset === 0) return renamed
    for (const file of files
      .filter(({ compression }) => compression === "gzip")
      .toSorted(compareTimes)
      .toReversed())
      if (yield* lookInto(call.disk, file, (open) => holds(open, end))) return file
    return undefined
  }

  private *openIfGrown(watch: Watch): Effect.fn.Return<void, Failure> {
    const { call, make, scope, settings } = this
    const { end } = watch
    const [now, file] = [yield* Clock.currentTimeMillis, yield* this.find(watch)]
    const size = file?.compression === "gzip" ? Infinity : (file?.info.size ?? 0)
    const hasGrown = size > watch.sizeSeen
    if (hasGrown) watch.idleAt = now + idleMillis
    const isLast = file?.compression !== "none" || now >= watch.idleAt || watch.endsNow === true
    if (isLast) this.watches.delete(watch)
    if (!hasGrown && !(isLast && size > end.offset)) return
    const source = yield* tolerating(["NotFound", "PermissionDenied"], openLogFile(call, scope, file!))
    if (source === undefined) return
    // Log retention may have deleted the file, and a new file may have reused its id.
    if (source.info.id !== file!.info.id || !(yield* holds(source.file, end))) return yield* source.close
    const start = yield* startAfter(source.file, settings, end.offset)
    this.reading = {
      watch,
      isLast,
      content: yield* LogContent.open({ ...source, previous: undefined }, settings, make, start)
    }
  }

  /** An unfinished line is left in the file, and is delivered as it is only when the watch ends. */
  private *readOn(): Effect.fn.Return<Lines<A>, Failure> {
    const { content, isLast, watch } = this.reading!
    const result = yield* content.read(content.source.isCompressed ? Infinity : content.source.info.size)
    if (typeof result !== "string") return result
    Object.assign(watch, { end: content.lineEnd, sizeSeen: content.source.info.size })
    this.reading = undefined
    yield* content.source.close
    return isLast ? content.leave() : [[]]
  }
}
