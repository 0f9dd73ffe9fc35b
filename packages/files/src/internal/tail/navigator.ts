/**
 * Opens the next file of a log while rotation may be moving the files. It surveys the disk, asks the planner, and keeps
 * the rest of the plan, so that catching up over many files needs only one survey.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { noBytes } from "#core/pure"
import { recover } from "#core/runtime"
import { tolerating } from "../disk/errorCode.js"
import type { FileCall } from "../disk/openFile.js"
import { bytesAt, type Fingerprint, fingerprintAt, headSize, tailSize } from "./checkpoint.js"
import type { Family } from "./family.js"
import { areAlike } from "./listing.js"
import { scanNuls } from "./nuls.js"
import { lookInto, openLogFile, type OpenLogFile } from "./openLogFile.js"
import { inOrder, type LogFile } from "./order.js"
import { type GapReason, plan, stampOf, type Step } from "./planner.js"
import type { Place } from "./survey.js"

export interface Source extends OpenLogFile {
  /** The first bytes, as they were when the file was chosen. */
  readonly head?: Uint8Array | undefined
  /** A place in the file before this one, for checkpoints. */
  readonly previous: Fingerprint | undefined
}

export interface Move {
  /** Missing if the current content is lost, and there is no file to go on with. */
  readonly to: Source | undefined
  /** Whether that file holds the current content. */
  readonly resumes: boolean
  readonly gap: GapReason | undefined
}

/** `"not yet"` means that a rotation seems to be under way, so the caller should ask again after a pause. */
export type Answer = Move | "nothing new" | "not yet"

export interface Request {
  readonly place: Place
  /** Whether a rotated file that may not be read is skipped. Otherwise that is a failure. */
  readonly skipsDenied: boolean
}

type Opened = OpenLogFile & { readonly head: Uint8Array }

/** The first step that can be taken, with the gaps of the steps that were skipped. */
interface Choice extends Step {
  readonly index: number
  readonly opened: Opened
}

export class Navigator {
  private older = new Set<string>()
  private hasListed = false
  /** The step to the current file, and the steps that were planned after it. */
  private steps: ReadonlyArray<Step> = []
  /** The listing in which a file last seemed to be missing or damaged. */
  private doubtful: ReadonlyArray<LogFile> = []

  constructor(
    private readonly call: FileCall,
    private readonly scope: Scope.Scope,
    private readonly family: Family,
    private previous: Fingerprint | undefined
  ) {}

  /** Counts all rotated files as old, for a follower that starts with the live log. */
  skipRotatedFiles(): Effect.Effect<Fingerprint | undefined, IOException> {
    return Effect.flatMap(this.family.list(), (listed) => {
      const { files } = inOrder(listed, () => undefined)
      this.family.noteReading(files.find(({ isLive }) => isLive))
      return Effect.map(this.setOlder(files.filter(({ isLive }) => !isLive)), () => this.previous)
    })
  }

  next(request: Request): Effect.Effect<Answer, IOException> {
    return Effect.flatMap(
      Effect.gen(() => this.takePlannedStep(request.place)),
      (move) => (move === undefined ? Effect.gen(() => this.planAnew(request)) : Effect.succeed(move))
    )
  }

  /** The plan still holds if its next file is unchanged. The live log can be copied and emptied, so it needs a new plan. */
  private *takePlannedStep({ fingerprint, openId }: Place): Effect.fn.Return<Move | undefined, IOException> {
    const { steps } = this
    if (steps.length === 0 || openId !== steps[0].file.info.id) return undefined
    for (let index = 1; index < steps.length; index++) {
      const { file, gap } = steps[index]
      if (file.isLive || gap) break
      const opened = yield* tolerating(["NotFound", "PermissionDenied", "InvalidData"], this.open(file))
      if (opened === undefined) break
      const isUnchanged = stampOf(opened.info) === stampOf(file.info)
      if (!isUnchanged || opened.head.length === 0) {
        yield* opened.close
        if (isUnchanged) continue
        break
      }
      for (const passed of steps.slice(0, index)) this.older.add(stampOf(passed.file.info))
      this.previous = fingerprint ?? this.previous
      this.steps = steps.slice(index)
      this.family.noteReading(file)
      const move: Move = { to: { ...opened, previous: this.previous }, resumes: false, gap: undefined }
      return move
    }
    return undefined
  }

  private *planAnew(request: Request): Effect.fn.Return<Answer, IOException> {
    const { place } = request
    const { hasListed, older } = this
    const provenNext =
      place.isEnd && !this.steps[1]?.gap && this.steps[1] ? stampOf(this.steps[1].file.info) : undefined
    for (;;) {
      const survey = yield* this.family.survey(place, this.previous, older)
      const hasContent = place.fingerprint !== undefined
      const { done, isLost, steps } = plan(survey, {
        hasContent,
        hasListed,
        isOpen: place.openId !== undefined,
        older,
        provenNext
      })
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
      this.family.noteReading(choice.file)
      return { to: { ...choice.opened, previous: this.previous }, resumes: choice.resumes, gap: choice.gap }
    }
  }

  /** A number is missing for a moment in the middle of every rotation, and a file is incomplete while it is compressed. */
  private needsSecondLook({ gap }: Choice, files: ReadonlyArray<LogFile>): boolean {
    const isDoubtful = (gap === "missing number" || gap === "damaged") && !areAlike(files, this.doubtful)
    this.doubtful = isDoubtful ? files : []
    return isDoubtful
  }

  /** Empty files are passed over. An empty live log is opened only by a follower that has no file to stay with. */
  private *choose(
    steps: ReadonlyArray<Step>,
    { place, skipsDenied }: Request
  ): Effect.fn.Return<Choice | undefined, IOException> {
    let gap: GapReason | undefined
    for (const [index, step] of steps.entries()) {
      const { file } = step
      gap ??= step.gap
      // The size of the live log may be wrong, as on some network file systems.
      if (file.info.size === 0 && !file.isLive && file.compression === "none") continue
      const skipped =
        skipsDenied && !file.isLive ? (["NotFound", "PermissionDenied"] as const) : (["NotFound"] as const)
      const opened = yield* recover(tolerating(skipped, this.open(file)), (error) =>
        error.reason === "InvalidData" ? Effect.succeed("damaged" as const) : Effect.fail(error)
      )
      if (opened === undefined || opened === "damaged") gap ??= opened ?? "unreadable"
      else if (opened.head.length === 0 && !(file.isLive && place.openId === undefined)) yield* opened.close
      else return { ...step, index, opened, gap } satisfies Choice
    }
    return undefined
  }

  /** A file that holds only NULs counts as empty. */
  private open(file: LogFile): Effect.Effect<Opened, IOException> {
    return Effect.flatMap(openLogFile(this.call, this.scope, file), (opened) => {
      const readHead = Effect.flatMap(bytesAt({ ...opened.file, byteCounter: { bytes: 0 } }, 0, tailSize), (head) =>
        head[0] === 0
          ? Effect.map(scanNuls(opened.file, 0), ({ hasData }) => (hasData ? head : noBytes))
          : Effect.succeed(head)
      )
      return Effect.map(
        Effect.tapError(readHead, () => opened.close),
        (head) => ({ ...opened, head })
      )
    })
  }

  /** The end of a compressed file is costly to reach, so its first bytes stand for it. */
  private setOlder(files: ReadonlyArray<LogFile>): Effect.Effect<void, IOException> {
    this.older = new Set(files.map(({ info }) => stampOf(info)))
    this.hasListed = true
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
