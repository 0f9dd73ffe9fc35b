/**
 * Follows a log from file to file. It polls, which works on every file system and can be driven by a test clock.
 *
 * A file that has lost the log's name is left only once a newer file has content, because until then its writer may
 * still use it. It is read once more after that.
 */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type { EOFException, IOException } from "effect-ioutils"
import type { LineSettings, LineStart } from "#core/charsets"
import { atEnd } from "#core/ports"
import type { Pull } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import type { TextError } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import type { Fingerprint } from "./checkpoint.js"
import type { Family } from "./family.js"
import type { GapReporter } from "./gaps.js"
import { findLateWrite, type LeftFile, watchMillis } from "./lateWrites.js"
import { startAfter } from "./lineStart.js"
import { type Ending, type Lines, LogContent, type MakeItem } from "./logContent.js"
import { patienceMillis } from "./logDisk.js"
import type { Answer, Move, Navigator, Source } from "./navigator.js"
import type { LogFile } from "./order.js"
import type { Place } from "./survey.js"

export type FollowError = TextError | EOFException

/** What is known once the option `until` has completed. */
export interface Finish<E> {
  readonly exit: Exit.Exit<unknown, E>
  /** The log at that moment. Reading stops at this size, or a busy writer could keep the follower going for ever. */
  readonly log: FileInfo | undefined
}

export interface Setup<A, E, R> {
  readonly call: FileCall
  readonly settings: LineSettings
  readonly make: MakeItem<A>
  readonly family: Family
  readonly navigator: Navigator
  readonly gaps: GapReporter<E, R>
  /** Waits for one poll interval, or until `finish` gives something. */
  readonly sleep: Effect.Effect<void>
  readonly finish: () => Finish<E> | undefined
}

/** What the next pull does. */
type Phase<A, E, R> =
  /** Reads the current file. At its end, it goes on with `atEnd`. */
  | { readonly _tag: "Read"; readonly atEnd: Phase<A, E, R> }
  /** Sleeps, and looks whether anything has changed. */
  | { readonly _tag: "Poll" }
  /** The current file has been read to its end, or there is none. Looks for a newer one. */
  | { readonly _tag: "LookAhead" }
  /** Looks for content that is no longer where it was, or for that of a checkpoint. */
  | { readonly _tag: "Seek"; readonly place: Place }
  /** Leaves the current file, and starts on the next. */
  | { readonly _tag: "Move"; readonly move: Move }
  /** Does something, such as reporting a gap, once the lines before it have been delivered. */
  | { readonly _tag: "Run"; readonly step: Step<A, E, R> }

type Step<A, E, R> = Pull<A, E | FollowError, R>

const poll = { _tag: "Poll" } as const
const lookAhead = { _tag: "LookAhead" } as const

/** While the log is missing, empty or renamed, the folder is listed after this many polls, even if nothing seems new. */
const pollsPerListing = 50

const describe = (info: FileInfo | undefined): string =>
  `${info?.id} ${info?.size} ${info?.times?.modified} ${info?.links}`

export class Follower<A, E, R> {
  private phase: Phase<A, E, R>
  private content: LogContent<A> | undefined
  /** How the content before ended, and where. */
  private last: { readonly ending: Ending; readonly place: Place } | undefined
  private readonly watched = new Set<LeftFile>()
  /** The log and the current file, as the last poll saw them. */
  private lastSeen: string | undefined
  private quietPolls = 0
  private deniedSince: number | undefined
  /** Set by the first poll after `until` has completed. Once the follower has caught up with that poll, it ends. */
  private finishing: Finish<E> | undefined

  /** It starts inside an open file, or at a checkpoint, or else with the first content that it finds. */
  constructor(
    private readonly setup: Setup<A, E, R>,
    start: LogContent<A> | Fingerprint | undefined
  ) {
    if (start instanceof LogContent) {
      this.content = start
      this.phase = { _tag: "Read", atEnd: poll }
    } else this.phase = start === undefined ? lookAhead : { _tag: "Seek", place: { fingerprint: start, isEnd: false } }
  }

  readonly pull: Step<A, E, R> = Effect.suspend(() => {
    const { phase } = this
    switch (phase._tag) {
      case "Read":
        return this.read(phase)
      case "Poll":
        return this.finishing === undefined ? Effect.gen(() => this.poll()) : this.end(this.finishing)
      case "LookAhead":
        return this.lookAhead()
      case "Seek":
        return this.seek(phase.place)
      case "Move":
        return this.move(phase.move)
      case "Run":
        return phase.step
    }
  })

  /** Delivers some lines, and goes on with `next` unless a failure follows them. */
  private give([items, failure]: Lines<A>, next: Phase<A, E, R>): Step<A, E, R> {
    this.phase = failure === undefined ? next : { _tag: "Run", step: failure }
    return Effect.succeed(items)
  }

  private goTo(next: Phase<A, E, R>): Step<A, E, R> {
    return this.give([[]], next)
  }

  private read(phase: Phase<A, E, R> & { readonly _tag: "Read" }): Step<A, E, R> {
    const content = this.content!
    const finish = this.setup.finish()
    const limit = finish?.log?.id === content.source.info.id && finish.log.size > 0 ? finish.log.size : Infinity
    return Effect.flatMap(content.read(limit), (result) => {
      if (result === "at the end") return this.give(content.settle(), phase.atEnd)
      if (result === "at the limit")
        return this.give(content.settle(), { _tag: "Run", step: Effect.suspend(() => this.end(finish!)) })
      if (result !== "gone" && result !== "damaged") return this.give(result, phase)
      if (result === "damaged") this.setup.family.noteDamaged(content.source.info)
      const unused = phase.atEnd._tag === "Move" ? phase.atEnd.move.to?.close : undefined
      // The file may be incomplete only because it is still being compressed.
      const pause = result === "damaged" ? this.setup.sleep : Effect.void
      const next = { _tag: "Seek", place: content.place(false) } as const
      return Effect.flatMap(Effect.andThen(unused ?? Effect.void, pause), () => this.goTo(next))
    })
  }

  /** While nothing happens, this is one `stat`. */
  private *poll(): Effect.fn.Return<ReadonlyArray<A> | undefined, E | FollowError, R> {
    const { call, finish, sleep } = this.setup
    yield* sleep
    this.finishing = finish()
    yield* this.checkWatched("all")
    const { content } = this
    const named = yield* tolerating(["NotFound", "PermissionDenied"], call.disk.stat(call.path))
    const hasName = content !== undefined && named?.id === content.source.info.id
    const own = content === undefined || hasName ? named : yield* content.source.file.handle.stat
    const isReadingLive = hasName && content.hasStarted
    const seen = describe(named) + describe(own)
    // A size of 0 may be wrong, and without times a rewrite of the same size would not show.
    const wouldShowChange = own === undefined || (own.times !== undefined && (own.size > 0 || !content?.hasStarted))
    const isQuiet = seen === this.lastSeen && wouldShowChange && this.deniedSince === undefined && !this.finishing
    if (isQuiet && (isReadingLive || ++this.quietPolls % pollsPerListing !== 0)) return []
    this.lastSeen = seen
    // A deleted file is closed first, because on Windows it may keep its name, and refuse every call, until then.
    if (!hasName && content !== undefined && own?.links === 0)
      return yield* this.goTo({ _tag: "Read", atEnd: this.closing })
    if (isReadingLive) return yield* this.goTo({ _tag: "Read", atEnd: poll })
    return yield* this.goTo(content?.hasStarted ? { _tag: "Read", atEnd: lookAhead } : lookAhead)
  }

  private lookAhead(): Step<A, E, R> {
    const { content } = this
    const place = content?.place(true) ?? this.last?.place ?? { isEnd: true }
    return Effect.flatMap(this.ask(place), (answer) => {
      if (answer === "not yet") return Effect.flatMap(this.setup.sleep, () => this.goTo(lookAhead))
      const next: Phase<A, E, R> = answer === "nothing new" ? poll : { _tag: "Move", move: answer }
      // If nothing has been read from the file and it is in the listing, the plan covers it.
      const isPlanned = content === undefined || (!content.hasStarted && this.listed(content.source) !== undefined)
      return this.goTo(isPlanned ? next : { _tag: "Read", atEnd: next })
    })
  }

  private readonly closing: Phase<A, E, R> = { _tag: "Run", step: Effect.suspend(() => this.leave(lookAhead)) }

  private seek(place: Place): Step<A, E, R> {
    return Effect.flatMap(this.ask(place), (answer) => {
      if (answer === "not yet") return Effect.as(this.setup.sleep, [])
      return answer === "nothing new" ? this.leave(poll) : this.move(answer, place)
    })
  }

  /** A file that may not be read is waited for, for a while. */
  private ask(place: Place): Effect.Effect<Answer, IOException> {
    return Effect.flatMap(Clock.currentTimeMillis, (now) => {
      const skipsDenied = now - (this.deniedSince ?? now) >= patienceMillis
      const asked = tolerating(
        skipsDenied ? [] : ["PermissionDenied"],
        this.setup.navigator.next({ place, skipsDenied })
      )
      return Effect.map(asked, (answer) => {
        this.deniedSince = answer === undefined ? (this.deniedSince ?? now) : undefined
        return answer ?? "not yet"
      })
    })
  }

  private move({ gap, resumes, to }: Move, place: Place | undefined = this.last?.place): Step<A, E, R> {
    const report = this.setup.gaps.atMove(gap)
    if (to !== undefined && resumes) return Effect.flatMap(report, () => this.resume(to, place))
    const enter = Effect.flatMap(report, () => {
      if (to !== undefined) return this.enter(to, { origin: { path: to.file.path }, position: 0 })
      // The loss has been reported, so this content is not looked for again.
      this.last &&= { ...this.last, place: { isEnd: true } }
      return this.goTo(poll)
    })
    return this.leave({ _tag: "Run", step: enter })
  }

  /** Goes on from the same offset, in the file that now holds the content. */
  private resume(source: Source, place: Place | undefined): Step<A, E, R> {
    const { content } = this
    if (content === undefined) {
      const start = startAfter(source.file, this.setup.settings, place!.fingerprint!.offset)
      return Effect.flatMap(start, (at) => this.enter(source, at))
    }
    const { close } = content.source
    content.moveTo(source)
    return Effect.flatMap(close, () => this.startReading(source))
  }

  private enter(source: Source, start: LineStart): Step<A, E, R> {
    const { make, settings } = this.setup
    return Effect.flatMap(LogContent.open(source, settings, make, start, this.last?.ending), (content) => {
      this.content = content
      return this.startReading(source)
    })
  }

  private startReading(source: Source): Step<A, E, R> {
    if (source.head?.length === 0) return this.goTo(poll)
    return this.goTo({ _tag: "Read", atEnd: source.file.path === this.setup.call.path ? poll : lookAhead })
  }

  private listed({ info }: Source): LogFile | undefined {
    return this.setup.family.files.find((file) => file.info.id === info.id)
  }

  /** Closes the current file, and delivers its last line if that has no terminator and is wanted. */
  private leave(next: Phase<A, E, R>, when: string = "was replaced or emptied"): Step<A, E, R> {
    return Effect.gen(() => this.closeCurrent(next, when))
  }

  private *closeCurrent(
    next: Phase<A, E, R>,
    when: string
  ): Effect.fn.Return<ReadonlyArray<A> | undefined, E | FollowError, R> {
    const { content } = this
    if (content === undefined) return yield* this.goTo(next)
    const { source } = content
    const [lines, hasDropped] = content.leave()
    const { fingerprint } = content.place(true)
    this.content = undefined
    if (content.hasStarted) this.last = { ending: content.ending, place: { fingerprint, isEnd: true } }
    yield* source.close
    if (hasDropped) yield* Effect.logWarning(`${this.setup.call.path} ${when} in the middle of a line`)
    const listed = this.listed(source)
    if (listed?.isLive === false && !source.isCompressed && (content.hasStarted || listed.info.size === 0)) {
      yield* this.checkWatched("expired")
      const until = (yield* Clock.currentTimeMillis) + watchMillis
      this.watched.add({ id: source.info.id, size: content.sizeSeen, fingerprint, until })
    }
    return yield* this.give(lines, next)
  }

  /** The last check comes after the time is up, so that a slow consumer does not make it miss a write. */
  private checkWatched(which: "all" | "expired"): Effect.Effect<void, E | IOException, R> {
    const { watched } = this
    if (watched.size === 0) return Effect.void
    const { call, family, gaps } = this.setup
    return Effect.gen(function* () {
      const now = yield* Clock.currentTimeMillis
      for (const left of watched) {
        if (which === "expired" && now < left.until) break
        const path = yield* findLateWrite(call.disk, family.files, left)
        if (path !== undefined || now >= left.until) watched.delete(left)
        if (path !== undefined) yield* gaps.lateWrite(path)
      }
    })
  }

  private end({ exit }: Finish<E>): Step<A, E, R> {
    return this.leave({ _tag: "Run", step: Effect.andThen(exit, atEnd) }, "ended")
  }
}
