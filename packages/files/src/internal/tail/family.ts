/** The files that belong to one log. It learns how they are named by finding out what became of the file being read. */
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

/** A writer seldom has more than two kinds of names, and every scheme costs a listing. */
const maxLearnedSchemes = 4

export class Family {
  /** The latest listing. */
  files: ReadonlyArray<LogFile> = []
  private learned: ReadonlyArray<Scheme> = []
  /** Where the log's name leads, as of the latest listing. */
  private target: string
  /** If the log is a link, the name under which it had the file that is being read. */
  private oldTarget: string | undefined
  /** A new name of our file, if newer files have similar names that its scheme does not cover. */
  private pathWithLookalikes: string | undefined
  /** The stamps of compressed files that could not be read to their end. */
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
      // The link's scheme covers the files between two targets, so it changes with every new target.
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

  /** Lists the files, learns a new scheme if ours is not among them, and says how each relates to our content. */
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
