/** Keeps track of the files that may belong to one log: the live log and its rotated files, together called a family. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { FileInfo } from "../../Disk.js"
import type { FileCall } from "../disk/openFile.js"
import type { Fingerprint } from "./checkpoint.js"
import { listFiles, targetOf } from "./listing.js"
import type { Pattern } from "./naming.js"
import type { LogFile } from "./order.js"
import { stampOf, type Survey } from "./planner.js"
import { findById, hasIdOfPlace, type Place, surveyFiles } from "./survey.js"

export class Family {
  /** The files of the log, as of the latest call to `list`. */
  files: ReadonlyArray<LogFile> = []
  /** The log's path with symbolic links followed, as of the latest listing. */
  private target: string
  private foundAt: string | undefined
  /** The stamps (see `stampOf`) of the compressed files that could not be decompressed to their end. */
  private readonly damaged = new Set<string>()

  constructor(
    private readonly call: FileCall,
    private readonly pattern: Pattern | undefined
  ) {
    this.target = call.path
  }

  list(): Effect.Effect<ReadonlyArray<LogFile>, IOException> {
    const { disk, path } = this.call
    return Effect.flatMap(targetOf(disk, path), (target) => {
      this.target = target
      return Effect.map(listFiles(disk, { path, target, pattern: this.pattern, foundAt: this.foundAt }), (files) => {
        this.files = files.map((file) =>
          this.damaged.has(stampOf(file.info)) ? { ...file, compression: "unreadable" } : file
        )
        return this.files
      })
    })
  }

  /**
   * Lists the log's files, and looks in them for the data that was being read. If the file that was being read has a
   * name that the listing leaves out, this finds it by its id, and from then on lists the names that resemble it too.
   */
  survey(
    place: Place,
    previous: Fingerprint | undefined,
    older: ReadonlySet<string>
  ): Effect.Effect<Survey, IOException> {
    const { disk, path } = this.call
    const listed = Effect.flatMap(this.list(), (files) => {
      const isKnown =
        (place.openId ?? place.fingerprint) === undefined || files.some((file) => hasIdOfPlace(file, place))
      return Effect.flatMap(
        isKnown ? Effect.succeed(undefined) : findById(disk, [this.target, path], place),
        (found) => {
          this.foundAt = found ?? this.foundAt
          return found === undefined ? Effect.succeed(files) : this.list()
        }
      )
    })
    return Effect.flatMap(listed, (files) =>
      Effect.map(surveyFiles(disk, files, place, previous, older), (found) => ({
        ...found,
        files,
        target: this.target
      }))
    )
  }

  noteDamaged(info: FileInfo): void {
    this.damaged.add(stampOf(info))
  }
}
