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
import type * as Scope from "effect/Scope"
import type { EOFException, IOException } from "effect-ioutils"
import type { LineSettings, LineStart } from "#core/charsets"
import { atEnd } from "#core/ports"
import type { Pull } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import type { TextError } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import { type Checkpoint, checkpointsAfter, type Fingerprint, idOf } from "./checkpoint.js"
import type { Family } from "./family.js"
import type { ReportGap } from "./gaps.js"
import { LateLines } from "./lateLines.js"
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
  readonly scope: Scope.Scope
  readonly make: MakeItem<A, string>
  /** Whether a last line without an ending is left for a later run when `until` completes. */
  readonly leavesLastLine: boolean
  readonly family: Family
  readonly navigator: Navigator
  readonly reportGap: ReportGap<E, R>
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
  /** Delivers the lines that were added to earlier files, and then switches to the phase `atEnd`. */
  | { readonly _tag: "Late"; readonly atEnd: Phase<A, E, R> }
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
  private readonly late: LateLines<A>
  /** The parts of a checkpoint: the end of the previous file, and the position in the current file. */
  private previous: Fingerprint | undefined
  private encode = checkpointsAfter(undefined)
  private lineEnd: Fingerprint | undefined
  /** A summary of the `stat` results for the log's path and for the current file, as of the last poll. */
  private lastSeen: string | undefined
  private quietPolls = 0
  private deniedSince: number | undefined
  /** Set by the first poll after `until` has completed. The follower ends once it has read what that poll found. */
  private finishing: Finish<E> | undefined

  /** The follower begins at the checkpoint `after`, or else with the first data that it finds. */
  constructor(
    private readonly setup: Setup<A, E, R>,
    private after: Checkpoint | undefined
  ) {
    const { call, family, make, scope, settings } = setup
    this.phase =
      after === undefined ? lookAhead : { _tag: "Seek", place: { fingerprint: after.fingerprint, isEnd: false } }
    // A late line has the checkpoint of the current file, which also records how far the previous file has been read.
    this.late = new LateLines(call, scope, family, settings, (text, position) => {
      if (position().id === this.previous?.id) this.setPrevious(position())
      return make(text, () => this.encode(this.content?.lineEnd ?? this.lineEnd!))
    })
  }

  readonly pull: Step<A, E, R> = Effect.suspend(() => {
    const { phase } = this
    switch (phase._tag) {
      case "Read":
        return this.read(phase)
      case "Poll":
        return this.finishing === undefined ? this.poll() : this.end(this.finishing)
      case "Late":
        return Effect.flatMap(this.late.next, (lines) => (lines ? this.give(lines, phase) : this.goTo(phase.atEnd)))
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
      if (result === "at the limit")
        return this.checkLate({ _tag: "Run", step: Effect.suspend(() => this.end(finish!)) })
      if (result !== "gone" && result !== "damaged") return this.give(result, phase)
      if (result === "damaged") this.setup.family.noteDamaged(content.source.info)
      const unused = phase.atEnd._tag === "Move" ? phase.atEnd.move.to?.close : undefined
      // A gzip file also looks damaged while it is still being written, so wait one poll interval before looking again.
      const pause = result === "damaged" ? this.setup.sleep : Effect.void
      const next = { _tag: "Seek", place: content.place(false) } as const
      return Effect.flatMap(Effect.andThen(unused ?? Effect.void, pause), () => this.goTo(next))
    })
  }

  private checkLate(atEnd: Phase<A, E, R>): Step<A, E, R> {
    this.late.startCheck(this.setup.finish() !== undefined && !this.setup.leavesLastLine)
    return this.goTo({ _tag: "Late", atEnd })
  }

  /** Sleeps, and then checks whether the log has changed. While the log is idle, a poll normally costs one `stat`. */
  private poll(): Step<A, E, R> {
    const { call, finish, sleep } = this.setup
    const { content } = this
    const statLog = Effect.suspend(() => {
      this.finishing = finish()
      return tolerating(["NotFound", "PermissionDenied"], call.disk.stat(call.path))
    })
    return Effect.flatMap(Effect.andThen(sleep, statLog), (named) =>
      Effect.flatMap(
        content === undefined || named?.id === content.source.info.id
          ? Effect.succeed(named)
          : content.source.file.handle.stat,
        (own) => this.checkLate(this.afterPoll(named, own))
      )
    )
  }

  /** Decides what to do, given what the log's path names and the state of the current file. */
  private afterPoll(named: FileInfo | undefined, own: FileInfo | undefined): Phase<A, E, R> {
    const { content } = this
    const isReadingLive = own === named && content?.hasStarted === true
    const seen = describe(named) + describe(own)
    // An unchanged `stat` does not always prove that the file is unchanged. A reported size of 0 may be wrong.
    const wouldShowChange = own === undefined || own.size > 0 || !content?.hasStarted
    const isQuiet = seen === this.lastSeen && wouldShowChange && this.deniedSince === undefined && !this.finishing
    if (isQuiet && (isReadingLive || ++this.quietPolls % pollsPerListing !== 0)) return poll
    this.lastSeen = seen
    // If the current file has been deleted, finish and close it before looking for the next file. On Windows, a deleted
    // file may keep its name, and make every call on that name fail, until it is closed.
    if (own !== named && own?.links === 0) return { _tag: "Read", atEnd: this.closing }
    if (isReadingLive) return { _tag: "Read", atEnd: poll }
    return content?.hasStarted ? { _tag: "Read", atEnd: lookAhead } : lookAhead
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
    const report = gap === undefined ? Effect.void : this.setup.reportGap(gap, to?.file.path)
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
      return Effect.flatMap(Effect.andThen(this.watchFromCheckpoint(), start), (at) => this.enter(source, at))
    }
    const { close } = content.source
    content.moveTo(source)
    this.setPrevious(source.previous?.id === this.previous?.id ? this.previous : source.previous)
    return Effect.flatMap(close, () => this.startReading(source))
  }

  /** Watches the file that came before a checkpoint, because lines may have been added while no follower was running. */
  private watchFromCheckpoint(): Effect.Effect<void> {
    const previous = this.after?.previous
    this.after = undefined
    const file = this.setup.family.files.find(({ info, isLive }) => !isLive && idOf(info) === previous?.id)
    if (file?.compression !== "none" || file.kind === "numbered" || file.kind === "unknown") return Effect.void
    this.setPrevious(previous)
    return this.late.watch(previous!, previous!.offset)
  }

  private setPrevious(previous: Fingerprint | undefined): void {
    this.previous = previous
    this.encode = checkpointsAfter(previous)
  }

  /** Starts reading `source` at `start`. */
  enter(source: Source, start: LineStart): Step<A, E, R> {
    const { make, settings } = this.setup
    const makeItem: MakeItem<A, Fingerprint> = (text, position) => make(text, () => this.encode(position()))
    // How far the previous file has really been read is better than where it ended when the navigator looked.
    if (source.previous?.id !== this.previous?.id) this.setPrevious(source.previous)
    return Effect.flatMap(LogContent.open(source, settings, makeItem, start, this.last?.ending), (content) => {
      this.content = content
      return this.startReading(source)
    })
  }

  private startReading(source: Source): Step<A, E, R> {
    if (source.head?.bytes.length === 0) return this.goTo(poll)
    return this.goTo({ _tag: "Read", atEnd: source.file.path === this.setup.call.path ? poll : lookAhead })
  }

  private listed({ info }: Source): LogFile | undefined {
    return this.setup.family.files.find((file) => file.info.id === info.id)
  }

  /**
   * Closes the current file and switches to the phase `next`. A last line without an ending is delivered, unless its
   * end is still to come or is lost in a damaged file.
   */
  private leave(next: Phase<A, E, R>, mayContinue: boolean = false): Step<A, E, R> {
    return Effect.suspend(() => {
      const { content } = this
      if (content === undefined) return this.goTo(next)
      const { source } = content
      const listed = this.listed(source)
      const lines: Lines<A> = mayContinue || listed?.compression === "unreadable" ? [[]] : content.leave()
      const { fingerprint } = content.place(true)
      const end = fingerprint ?? content.lineEnd
      this.content = undefined
      this.lineEnd = end
      if (content.hasStarted) this.last = { ending: content.ending, place: { fingerprint, isEnd: true } }
      const mayGrow = listed?.isLive === false && !source.isCompressed && (content.hasStarted || listed.info.size === 0)
      if (mayGrow && content.hasStarted) this.setPrevious(end)
      const watch = mayGrow ? this.late.watch(end, content.sizeSeen) : Effect.void
      return Effect.flatMap(Effect.andThen(source.close, watch), () => this.give(lines, next))
    })
  }

  private end({ exit }: Finish<E>): Step<A, E, R> {
    return this.leave({ _tag: "Run", step: Effect.andThen(exit, atEnd) }, this.setup.leavesLastLine)
  }
}
