/** Following a log from file to file. It polls, which works on every file system and can be driven by a test clock. */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { EOFException, IOException } from "effect-ioutils"
import type { LineSettings, LineStart } from "#core/charsets"
import type { Pull } from "#core/runtime"
import type { TextError } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import type { Fingerprint } from "./checkpoint.js"
import { findNext, type Lead, type Next, type OpenGeneration, type Past } from "./history.js"
import { startAfter } from "./lineStart.js"
import { type Ending, type Lines, LogContent, type MakeItem } from "./logContent.js"

export type FollowError = TextError | EOFException

/** A new file may be unreadable until its owner is set. */
const deniedPatienceMillis = 10_000

/** While no file of ours has the log's name, the folder is looked at after this many polls, even if nothing seems new. */
const pollsPerLook = 50

export class Follower<A> {
  private content: LogContent<A> | undefined
  private next: Next["opened"]
  /** The place of a checkpoint, until it has been looked for. */
  private resumesAt: Fingerprint | undefined
  private last: Ending | undefined
  /** How the files looked before they were last read to their ends. */
  private lastSeen: string | undefined
  private isDeleted = false
  private quietPolls = 0
  private deniedSince: number | undefined
  private step: Pull<A, FollowError, never>

  constructor(
    private readonly call: FileCall,
    private readonly scope: Scope.Scope,
    private readonly settings: LineSettings,
    private readonly intervalMillis: number,
    private readonly make: MakeItem<A>,
    private past: Past,
    from: LogContent<A> | Fingerprint | undefined
  ) {
    if (from instanceof LogContent) this.content = from
    else this.resumesAt = from
    this.step = this.content === undefined ? this.seek : this.read
  }

  readonly pull: Pull<A, FollowError, never> = Effect.suspend(() => this.step)

  private get noLead(): Lead {
    return { _tag: "None", hasLeft: this.last !== undefined }
  }

  /** Gives out some lines, and goes on with `then` unless a failure follows them. */
  private give([items, failure]: Lines<A>, then: Pull<A, FollowError, never>): Pull<A, FollowError, never> {
    this.step = failure ?? then
    return Effect.succeed(items)
  }

  private readonly read: Pull<A, FollowError, never> = Effect.suspend(() => {
    const content = this.content!
    return Effect.flatMap(content.read, (result) => {
      if (result === "gone") return this.give([[]], this.seek)
      if (result !== "at the end") return this.give(result, this.read)
      return this.give(content.settle(), this.next !== undefined || this.isDeleted ? this.leave(this.enter) : this.wait)
    })
  })

  private leave(then: Pull<A, FollowError, never>): Pull<A, FollowError, never> {
    return Effect.suspend(() => {
      const { content } = this
      if (content === undefined) return then
      const [lines, hasDropped] = content.leave()
      this.content = undefined
      this.isDeleted = false
      this.last = content.ending
      const warning = hasDropped
        ? Effect.logWarning(`${this.call.path} was replaced or emptied in the middle of a line`)
        : Effect.void
      return Effect.flatMap(Effect.andThen(content.source.close, warning), () => this.give(lines, then))
    })
  }

  /** Starts on the next file, if there is one. */
  private readonly enter: Pull<A, FollowError, never> = Effect.suspend(() => {
    const { next } = this
    this.next = undefined
    return next === undefined
      ? this.give([[]], this.wait)
      : this.begin(next, { origin: { path: next.file.path }, position: 0 })
  })

  private begin(source: OpenGeneration, start: LineStart): Pull<A, FollowError, never> {
    return Effect.flatMap(LogContent.open(source, this.settings, this.make, start, this.last), (content) => {
      this.content = content
      return this.adopt(source)
    })
  }

  private adopt(source: OpenGeneration): Pull<A, FollowError, never> {
    this.past = source.past
    this.lastSeen = undefined
    return this.give([[]], this.read)
  }

  /** Nothing, while the next file may not be read yet. */
  private find(lead: Lead): Effect.Effect<Next | undefined, IOException> {
    return Effect.flatMap(Clock.currentTimeMillis, (now) => {
      const skipsWaiting = now - (this.deniedSince ?? now) >= deniedPatienceMillis
      const found = findNext(this.call, this.scope, this.past, lead, skipsWaiting)
      return Effect.tap(tolerating(skipsWaiting ? [] : ["PermissionDenied"], found), (next) => {
        // A file that seems finished may turn out to have been emptied, and is then not among the older ones.
        if (next !== undefined && next.opened === undefined)
          this.past = lead._tag === "Finished" ? { ...this.past, compressed: next.past.compressed } : next.past
        this.deniedSince = next === undefined ? (this.deniedSince ?? now) : undefined
        return next?.warning === undefined ? Effect.void : Effect.logWarning(next.warning)
      })
    })
  }

  /** Looks for the content that was being read, or that of a checkpoint; and failing that, for what follows it. */
  private readonly seek: Pull<A, FollowError, never> = Effect.suspend(() => {
    const { content, resumesAt } = this
    const lead: Lead =
      content?.lead ?? (resumesAt === undefined ? this.noLead : { _tag: "Within", fingerprint: resumesAt })
    const unwanted = this.next?.close ?? Effect.void
    this.next = undefined
    return Effect.flatMap(Effect.andThen(unwanted, this.find(lead)), (found) => {
      if (found === undefined) return Effect.as(Effect.sleep(this.intervalMillis), [])
      const { continues, opened } = found
      this.resumesAt = undefined
      if (opened === undefined || !continues) {
        this.next = opened
        return this.leave(this.enter)
      }
      if (content === undefined)
        return Effect.flatMap(startAfter(opened.file, this.settings, resumesAt!.offset), (start) =>
          this.begin(opened, start)
        )
      const { close } = content.source
      content.moveTo(opened)
      return Effect.andThen(close, this.adopt(opened))
    })
  })

  /**
   * One poll, which is one `stat` while nothing happens. A file that has lost the name is left only once a newer one has
   * content, because until then its writer may still use it; and it is read once more after that.
   */
  private readonly wait: Pull<A, FollowError, never> = Effect.suspend(() => {
    const { call, intervalMillis } = this
    const file = this.content?.source.file
    const isBehind = this.lastSeen === undefined && file !== undefined && file.path !== call.path
    const named = Effect.andThen(
      isBehind ? Effect.void : Effect.sleep(intervalMillis),
      tolerating(["NotFound"], call.disk.stat(call.path))
    )
    return Effect.flatMap(named, (info) => {
      const hasName = file !== undefined && info?.id === file.info.id
      return Effect.flatMap(hasName || file === undefined ? Effect.succeed(info) : file.handle.stat, (own) => {
        const seen = [info, own]
          .map((each) => each && `${each.id} ${each.size} ${each.times?.modified} ${each.links}`)
          .join()
        // A size of 0 may be a lie, and without times a rewrite of the same size would not show.
        const canTell = own === undefined || (own.times !== undefined && (own.size > 0 || file === undefined))
        const isQuiet = seen === this.lastSeen && canTell && this.deniedSince === undefined
        if (isQuiet && (hasName || ++this.quietPolls % pollsPerLook !== 0)) return Effect.succeed([])
        this.lastSeen = seen
        if (hasName) return this.give([[]], this.read)
        return Effect.flatMap(
          this.find(file === undefined ? this.noLead : { _tag: "Finished", id: file.info.id }),
          (found) => {
            this.next = found?.opened
            this.isDeleted = file !== undefined && own?.links === 0
            return this.give([[]], file === undefined ? this.enter : this.read)
          }
        )
      })
    })
  })
}
