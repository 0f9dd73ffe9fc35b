/**
 * Keeps track of the files that belong to one log: the live log and its rotated files, together called a family. It
 * learns how rotated files are named by finding the new name of the file that was being read. For example, if app.log
 * has become app-1.log, then app-2.log belongs to the family too. Such a rule is called a naming scheme.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { FileInfo } from "../../Disk.js"
import type { FileCall } from "../disk/openFile.js"
import { baseName } from "../disk/path.js"
import { type Fingerprint, idOf } from "./checkpoint.js"
import { listFiles, targetOf } from "./listing.js"
import { learnScheme, linkedScheme, type Scheme } from "./naming.js"
import type { LogFile } from "./order.js"
import { stampOf, type Survey } from "./planner.js"
import { findByIdentity, findMatches, type Place } from "./survey.js"

/**
 * The maximum number of learned naming schemes to keep. A writer rarely uses more than two, and each scheme costs an
 * extra folder listing.
 */
const maxLearnedSchemes = 4

export class Family {
  /** The files of the log, as of the latest call to `list`. */
  files: ReadonlyArray<LogFile> = []
  private learned: ReadonlyArray<Scheme> = []
  /** The log's path with symbolic links followed, as of the latest listing. */
  private target: string
  /** If the log is a symbolic link, the path that the link pointed to for the file that is now being read. */
  private oldTarget: string | undefined
  /**
   * The path to which rotation renamed the file that was being read. It is set only if the folder has lookalikes: newer
   * files with similar names that the naming scheme learned from this path does not match. They may be rotated files
   * that the follower would miss.
   */
  private pathWithLookalikes: string | undefined
  /** The stamps (see `stampOf`) of the compressed files that could not be decompressed to their end. */
  private readonly damaged = new Set<string>()

  constructor(
    private readonly call: FileCall,
    private readonly pattern: Scheme | undefined
  ) {
    this.target = call.path
  }

  list(): Effect.Effect<ReadonlyArray<LogFile>, IOException> {
    const { disk, path } = this.call
    return Effect.flatMap(targetOf(disk, path), (target) => {
      // If the log is a symbolic link, its naming scheme is derived from the link's old and new targets, and keeps the
      // leading numbers that they share fixed. A later target may not fit, as when the month in a date changes. So the
      // scheme is learned again whenever the target changes.
      if (target !== this.target && this.oldTarget !== undefined) this.learn(linkedScheme(this.oldTarget, target))
      this.target = target
      const schemes = this.pattern === undefined ? this.learned : [this.pattern, ...this.learned]
      return Effect.map(listFiles(disk, path, target, schemes), (files) => {
        this.files = files.map((file) =>
          this.damaged.has(stampOf(file.info)) ? { ...file, compression: "unreadable" } : file
        )
        return this.files
      })
    })
  }

  /**
   * Lists the log's files, and works out how each relates to the data that was being read. If the file that was being
   * read is not in the listing, this method searches for its new name, learns a naming scheme from that name, and lists
   * the files again.
   */
  survey(
    place: Place,
    previous: Fingerprint | undefined,
    older: ReadonlySet<string>
  ): Effect.Effect<Survey, IOException> {
    const { disk, path } = this.call
    const isOurs = ({ info }: LogFile): boolean =>
      place.openId === undefined ? idOf(info) === place.fingerprint?.id : info.id === place.openId
    const surveyed = (files: ReadonlyArray<LogFile>): Effect.Effect<Survey, IOException> => {
      const hasLookalikes = files.some((file) => isOurs(file) && file.path === this.pathWithLookalikes)
      return Effect.map(findMatches(disk, files, place, previous, older), (matches) => ({
        files,
        matches,
        hasLookalikes
      }))
    }
    return Effect.flatMap(this.list(), (files) => {
      if (files.some(isOurs) || (place.openId ?? place.fingerprint) === undefined) return surveyed(files)
      return Effect.flatMap(findByIdentity(disk, this.target, path, place), (found) => {
        if (found === undefined) return surveyed(files)
        const scheme = learnScheme(this.target, this.target !== path, found.path)
        if (scheme.kind === "linked") this.oldTarget = found.path
        else if (found.lookalikes.some((other) => scheme.match(baseName(other)) === undefined))
          this.pathWithLookalikes = found.path
        this.learn(scheme)
        return Effect.flatMap(this.list(), surveyed)
      })
    })
  }

  noteReading(file: LogFile | undefined): void {
    if (file?.isLive) this.oldTarget = this.target === this.call.path ? undefined : this.target
    else if (file?.scheme?.kind === "linked") this.oldTarget = file.path
  }

  noteDamaged(info: FileInfo): void {
    this.damaged.add(stampOf(info))
  }

  private learn(scheme: Scheme | undefined): void {
    if (scheme === undefined) return
    const kept = this.learned.filter(({ kind }) => kind !== "linked")
    this.learned = [scheme, ...kept].slice(0, maxLearnedSchemes)
  }
}
