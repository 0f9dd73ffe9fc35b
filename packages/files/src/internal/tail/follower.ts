/**
 * The state machine that follows a log from one file to the next. It polls for changes, because polling works on every
 * file system and can be driven by a test clock.
 *
 * After rotation has renamed the current file, the writer may keep appending to that file. So the follower stays with
 * the renamed file until a newer file has content. It then reads the renamed file once more before moving on.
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

/** The outcome of the `until` option, and the state of the log at the moment when `until` completed. */
export interface Finish<E> {
  readonly exit: Exit.Exit<unknown, E>
  /**
   * The result of `stat` on the log when `until` completed. Reading stops at this size, because otherwise a busy writer
   * could keep the follower running forever.
   */
  readonly log: FileInfo | undefined
}

export interface Setup<A, E, R> {
  readonly call: FileCall
  readonly settings: LineSettings
  readonly make: MakeItem<A>
  readonly family: Family
  readonly navigator: Navigator
  readonly gaps: GapReporter<E, R>
  /** Waits for one poll interval. The wait ends early when the `until` option completes. */
  readonly sleep: Effect.Effect<void>
  readonly finish: () => Finish<E> | undefined
}

/** The state of the follower, which determines what the next pull does. */
type Phase<A, E, R> =
  /** Reads the current file. At the end of the file, the follower switches to the phase `atEnd`. */
  | { readonly _tag: "Read"; readonly atEnd: Phase<A, E, R> }
  /** Sleeps for one poll interval, and then checks whether the log has changed. */
  | { readonly _tag: "Poll" }
  /** Looks for a newer file, because the current file has been read to its end or there is no current file. */
  | { readonly _tag: "LookAhead" }
  /**
   * Searches the log's files for the data at `place`. Used to resume from a checkpoint, and when the current file no
   * longer contains the data that was being read.
   */
  | { readonly _tag: "Seek"; readonly place: Place }
  /** Closes the current file, and starts reading the next file. */
  | { readonly _tag: "Move"; readonly move: Move }
  /** Runs `step`, such as a warning about lost lines, after the lines read so far have been delivered. */
  | { readonly _tag: "Run"; readonly step: Step<A, E, R> }

type Step<A, E, R> = Pull<A, E | FollowError, R>

const poll = { _tag: "Poll" } as const
const lookAhead = { _tag: "LookAhead" } as const

/**
 * While the log is missing, empty or renamed, its folder is listed again once in this many polls, even if the polls
 * have seen no change.
 */
const pollsPerListing = 50

const describe = (info: FileInfo | undefined): string =>
  `${info?.id} ${info?.size} ${info?.times.modified} ${info?.links}`

export class Follower<A, E, R> {
  private phase: Phase<A, E, R>
  private content: LogContent<A> | undefined
  /** How the previously read file ended, and the position of that end. */
  private last: { readonly ending: Ending; readonly place: Place } | undefined
  private readonly watched = new Set<LeftFile>()
  /** A summary of the `stat` results for the log's path and for the current file, as of the last poll. */
  private lastSeen: string | undefined
  private quietPolls = 0
  private deniedSince: number | undefined
  /** Set by the first poll after `until` has completed. The follower ends once it has read what that poll found. */
  private finishing: Finish<E> | undefined

  /**
   * `start` says where to begin: in a file that is already open (`LogContent`), or at a checkpoint (`Fingerprint`). If
   * `start` is `undefined`, the follower begins with the first data that it finds.
   */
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

  /** Emits `items` and switches to the phase `next`. If there is a `failure`, the next pull fails with it instead. */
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
      if (result === "at the end") return this.goTo(phase.atEnd)
      if (result === "at the limit") return this.goTo({ _tag: "Run", step: Effect.suspend(() => this.end(finish!)) })
      if (result !== "gone" && result !== "damaged") return this.give(result, phase)
      if (result === "damaged") this.setup.family.noteDamaged(content.source.info)
      const unused = phase.atEnd._tag === "Move" ? phase.atEnd.move.to?.close : undefined
      // A gzip file also looks damaged while it is still being written, so wait one poll interval before looking again.
      const pause = result === "damaged" ? this.setup.sleep : Effect.void
      const next = { _tag: "Seek", place: content.place(false) } as const
      return Effect.flatMap(Effect.andThen(unused ?? Effect.void, pause), () => this.goTo(next))
    })
  }

  /** Sleeps, and then checks whether the log has changed. While the log is idle, a poll normally costs one `stat`. */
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
    // An unchanged `stat` does not always prove that the file is unchanged. A reported size of 0 may be wrong.
    const wouldShowChange = own === undefined || own.size > 0 || !content?.hasStarted
    const isQuiet = seen === this.lastSeen && wouldShowChange && this.deniedSince === undefined && !this.finishing
    if (isQuiet && (isReadingLive || ++this.quietPolls % pollsPerListing !== 0)) return []
    this.lastSeen = seen
    // If the current file has been deleted, finish and close it before looking for the next file. On Windows, a deleted
    // file may keep its name, and make every call on that name fail, until it is closed.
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
      // The current file is normally read once more before moving on, in case its writer has appended to it. That is
      // unnecessary if nothing has been read from the file and it is among the log's listed files, because the
      // navigator has then considered it as a file to read.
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

  /**
   * Asks the navigator which file to read next. If permission to read a file is denied, the answer is `"not yet"` for
   * up to `patienceMillis`. After that, a denied rotated file is skipped, and a denied live log is an error.
   */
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
      // The data that was being read is lost, and `report` has told the user. Forget the position in that data, so that
      // it is not searched for again.
      this.last &&= { ...this.last, place: { isEnd: true } }
      return this.goTo(poll)
    })
    return this.leave({ _tag: "Run", step: enter })
  }

  /** Continues reading from the same offset in `source`, the file that now contains the data that was being read. */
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

  /**
   * Closes the current file and switches to the phase `next`. If the file's last line has no terminator, the option
   * `unterminated` decides whether that line is emitted. `when` is used in the warning about a dropped line.
   */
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

  /**
   * A rotated file is watched for `watchMillis` after the follower leaves it. This reports a gap (lines that may be
   * lost) for each watched file that has grown since then. A file is checked one last time after its watch period has
   * expired, so that a late write is noticed even if a slow consumer delayed the check.
   */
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
