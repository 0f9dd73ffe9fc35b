/**
 * Finds and opens the next file of a log, while a rotation may be renaming the files. It lists and inspects the files,
 * and asks the planner which of them to read. The remaining steps of the plan are kept, so that catching up over many
 * rotated files needs only one inspection.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { recover } from "#core/runtime"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import { bytesAt, type Fingerprint, fingerprintAt, headSize } from "./checkpoint.js"
import type { Family } from "./family.js"
import { areAlike } from "./listing.js"
import { type Head, headOf } from "./nuls.js"
import { lookInto, openLogFile, type OpenLogFile } from "./openLogFile.js"
import { compareTimes, inOrder, type LogFile } from "./order.js"
import { type GapReason, plan, stampOf, type Step } from "./planner.js"
import type { Place } from "./survey.js"

export interface Source extends OpenLogFile {
  /** The start of the file's data, as it was when the navigator chose the file. */
  readonly head?: Head | undefined
  /**
   * The fingerprint of a position in the file just before this one in the log, such as app.log.1 for app.log. It is
   * included in this file's checkpoints.
   */
  readonly previous: Fingerprint | undefined
}

export interface Move {
  /** The file to read next. It is `undefined` if the data being read is lost and there is no file to continue with. */
  readonly to: Source | undefined
  /** Whether the file `to` contains the data that was being read, so that reading continues from the same offset. */
  readonly resumes: boolean
  readonly gap: GapReason | undefined
}

/** `"not yet"` means that a rotation seems to be under way, so the caller should ask again after a pause. */
export type Answer = Move | "nothing new" | "not yet"

export interface Request {
  readonly place: Place
  /** Whether to skip a rotated file that the process has no permission to read. If false, such a file is an error. */
  readonly skipsDenied: boolean
}

type Opened = OpenLogFile & { readonly head: Head }

/**
 * The first step of a plan whose file can be read. Its `gap`, the reason why lines may be missing, also covers the
 * steps that were skipped before it.
 */
interface Choice extends Step {
  readonly index: number
  readonly opened: Opened
}

export class Navigator {
  private older = new Set<string>()
  private earlier: ReadonlyArray<LogFile> | undefined
  /** The step to the current file, and the steps that were planned after it. */
  private steps: ReadonlyArray<Step> = []
  /** The listing in which a rotated file last appeared to be missing or damaged. See `needsSecondLook`. */
  private doubtful: ReadonlyArray<LogFile> = []

  constructor(
    private readonly call: FileCall,
    private readonly scope: Scope.Scope,
    private readonly family: Family,
    private previous: Fingerprint | undefined
  ) {}

  /**
   * Marks all existing rotated files as already read, for a follower that starts with the live log. Returns a
   * fingerprint of the newest rotated file, if there is any.
   */
  skipRotatedFiles(): Effect.Effect<Fingerprint | undefined, IOException> {
    return Effect.flatMap(this.family.list(), (listed) => {
      const ordered = new Set(inOrder(listed, { anchors: [], isOlder: () => false, mayAdopt: () => false }))
      const others = listed.filter((file) => !ordered.has(file) && file.label !== "").toSorted(compareTimes)
      return Effect.map(this.setOlder([...others, ...ordered].filter(({ isLive }) => !isLive)), () => this.previous)
    })
  }

  next(request: Request): Effect.Effect<Answer, IOException> {
    return Effect.flatMap(
      Effect.gen(() => this.takePlannedStep(request.place)),
      (move) => (move === undefined ? Effect.gen(() => this.planAnew(request)) : Effect.succeed(move))
    )
  }

  /**
   * Moves to the next file of the stored plan, provided that this file has not changed since the plan was made. Returns
   * `undefined` if a new plan is needed. A move to the live log always needs a new plan, because the live log may have
   * been copied and truncated in the meantime.
   */
  private *takePlannedStep({ fingerprint, openId }: Place): Effect.fn.Return<Move | undefined, IOException> {
    const { steps } = this
    if (steps.length === 0 || openId !== steps[0].file.info.id) return undefined
    for (let index = 1; index < steps.length; index++) {
      const { file, gap } = steps[index]
      if (file.isLive || gap) break
      const opened = yield* tolerating(["NotFound", "PermissionDenied", "InvalidData"], this.open(file))
      if (opened === undefined) break
      const isUnchanged = stampOf(opened.info) === stampOf(file.info)
      if (!isUnchanged || opened.head.bytes.length === 0) {
        yield* opened.close
        if (isUnchanged) continue
        break
      }
      for (const passed of steps.slice(0, index)) this.older.add(stampOf(passed.file.info))
      this.previous = fingerprint ?? this.previous
      this.steps = steps.slice(index)
      const move: Move = { to: { ...opened, previous: this.previous }, resumes: false, gap: undefined }
      return move
    }
    return undefined
  }

  private *planAnew(request: Request): Effect.fn.Return<Answer, IOException> {
    const { place } = request
    const { earlier, older } = this
    const provenNext =
      place.isEnd && !this.steps[1]?.gap && this.steps[1] ? stampOf(this.steps[1].file.info) : undefined
    for (;;) {
      const survey = yield* this.family.survey(place, this.previous, older)
      const hasContent = place.fingerprint !== undefined
      const { done, isLost, steps } = plan(survey, { earlier, hasContent, older, openId: place.openId, provenNext })
      const choice = yield* this.choose(steps, request)
      const isSameFile = choice === undefined || choice.opened.info.id === choice.file.info.id
      if (!isSameFile || !areAlike(survey.files, yield* this.family.list())) {
        yield* choice?.opened.close ?? Effect.void
        continue
      }
      if (choice === undefined) {
        if (!isLost || place.isEnd) return "nothing new" as const
        yield* this.setOlder([...done, ...steps.map(({ file }) => file)])
        return { to: undefined, resumes: false, gap: "not found" as const }
      }
      if (this.needsSecondLook(choice, survey.files)) return yield* Effect.as(choice.opened.close, "not yet" as const)
      yield* this.setOlder([...done, ...steps.slice(0, choice.index).map(({ file }) => file)])
      this.steps = steps.slice(choice.index)
      return { to: { ...choice.opened, previous: this.previous }, resumes: choice.resumes, gap: choice.gap }
    }
  }

  /**
   * Whether to list the files again before reporting a missing, damaged or unexpected file. During a rotation a number is briefly
   * missing, as when app.log.2 has become app.log.3 but app.log.1 has not moved yet. A file also looks damaged while it
   * is being compressed. So such a problem is reported only when two listings in a row are alike.
   */
  private needsSecondLook({ gap }: Choice, files: ReadonlyArray<LogFile>): boolean {
    const isDoubtful =
      (gap === "missing number" || gap === "damaged" || gap === "unsure") && !areAlike(files, this.doubtful)
    this.doubtful = isDoubtful ? files : []
    return isDoubtful
  }

  /**
   * Opens the file of the first step that can be read. Empty files are skipped. The exception is an empty live log,
   * which is chosen if the follower has no open file to stay with.
   */
  private *choose(
    steps: ReadonlyArray<Step>,
    { place, skipsDenied }: Request
  ): Effect.fn.Return<Choice | undefined, IOException> {
    let gap: GapReason | undefined
    for (const [index, step] of steps.entries()) {
      const { file } = step
      gap ??= step.gap
      // Skip a rotated file whose size is 0. The live log is opened anyway, because its reported size may be wrong, as
      // on some network file systems.
      if (file.info.size === 0 && !file.isLive && file.compression === "none") continue
      const skipped =
        skipsDenied && !file.isLive ? (["NotFound", "PermissionDenied"] as const) : (["NotFound"] as const)
      const opened = yield* recover(tolerating(skipped, this.open(file)), (error) =>
        error.reason === "InvalidData" ? Effect.succeed("damaged" as const) : Effect.fail(error)
      )
      if (opened === undefined || opened === "damaged") gap ??= opened ?? "unreadable"
      else if (opened.head.bytes.length === 0 && !(file.isLive && place.openId === undefined)) yield* opened.close
      else return { ...step, index, opened, gap } satisfies Choice
    }
    return undefined
  }

  private open(file: LogFile): Effect.Effect<Opened, IOException> {
    return Effect.flatMap(openLogFile(this.call, this.scope, file), (opened) =>
      Effect.map(
        Effect.tapError(headOf(opened.file), () => opened.close),
        (head) => ({ ...opened, head })
      )
    )
  }

  /**
   * Records `files` as older than the file being read, and stores a fingerprint of the newest non-empty, readable one
   * in `previous`. The fingerprint is normally taken at the end of that file. For a compressed file it is taken near
   * the start, because reaching the end would mean decompressing the whole file.
   */
  private setOlder(files: ReadonlyArray<LogFile>): Effect.Effect<void, IOException> {
    this.older = new Set(files.map(({ info }) => stampOf(info)))
    this.earlier = this.family.files
    const last = files.findLast(({ compression, info }) => compression !== "unreadable" && info.size > 0)
    if (last === undefined) return Effect.sync(() => void (this.previous = undefined))
    const found = lookInto(this.call.disk, last, (file) =>
      last.compression === "none"
        ? fingerprintAt(file, file.info.size)
        : Effect.flatMap(bytesAt(file, 0, headSize), ({ length }) => fingerprintAt(file, length))
    )
    return Effect.map(found, (fingerprint) => void (this.previous = fingerprint))
  }
}
