/** The private temporary file that holds the data of a write until the write is published. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { atExit, removeNow, toHex } from "#core/pure"
import { acquireIn, recover } from "#core/runtime"
import type { Disk, FileInfo } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { codeOf, isOneOf, reworded, tolerating, unsupported } from "../disk/errorCode.js"
import { type ClosableFile, openClosable } from "../disk/openFile.js"
import { baseName, beside } from "../disk/path.js"
import { mayHaveAcl, ownerWrite, privateMode, setMode } from "./ownership.js"
import { checkWritable, type Place } from "./place.js"
import type { Write } from "./write.js"

/**
 * Returns the name `.NAME.suffix` for a hidden file that belongs to `path`. NAME is the first 32 characters of the
 * file's name, so that the result stays within the file system's limit on the length of a name.
 */
export const hiddenName = (path: string, suffix: string): string =>
  `.${/^.{0,32}/su.exec(baseName(path))![0]}.${suffix}`

/** Returns a random id of 16 hex digits. */
export const randomId = (): string => toHex(crypto.getRandomValues(new Uint8Array(8)))

/**
 * Removes a temporary file or folder when a scope closes or the process exits. At an exit the path is removed from the
 * real file system whatever the `Disk` is, so it must contain a `randomId`.
 */
export class Cleanup {
  path: string | undefined
  /** Set while the file is the only whole copy of its data. The file is then kept, and an exit prints this message. */
  warning: string | undefined

  constructor(private readonly disk: Disk) {}

  static inScope(disk: Disk, scope: Scope.Scope): Effect.Effect<Cleanup> {
    const cleanup = new Cleanup(disk)
    const watch = Effect.sync(() => atExit(() => cleanup.onExit()))
    return Effect.as(
      acquireIn(scope, watch, (cancel) => Effect.ensuring(cleanup.run, Effect.sync(cancel))),
      cleanup
    )
  }

  readonly run: Effect.Effect<unknown, IOException> = Effect.suspend(() =>
    this.path === undefined || this.warning !== undefined
      ? Effect.void
      : Effect.map(tolerating(["NotFound"], this.disk.remove(this.path)), () => (this.path = undefined))
  )

  /** Creates a private folder in the system's temporary folder, and makes it the path to remove. */
  readonly makeFolder: Effect.Effect<string, IOException> = Effect.suspend(() =>
    Effect.uninterruptible(
      Effect.map(this.disk.makeTempDirectory(`effect-ioutils-${randomId()}-`), (folder) => (this.path = folder))
    )
  )

  private onExit(): void {
    // oxlint-disable-next-line no-console
    if (this.warning !== undefined) console.error(this.warning)
    else if (this.path !== undefined) removeNow(this.path)
  }
}

export interface TempFile extends ClosableFile {
  readonly path: string
  /** Whether the file is in the target's folder, from where it can be renamed to the target. */
  readonly isBeside: boolean
  /** The owner and the mode that the file was created with, which are those that a new target gets. */
  readonly created: FileInfo
  /** The owner and the mode that the file has now. */
  readonly current: FileInfo
  readonly cleanup: Cleanup
}

/** Makes the errors of `effect` name the target, which the user knows, in place of a hidden file. */
export const namingTarget = <A, R>(
  path: string,
  effect: Effect.Effect<A, IOException, R>
): Effect.Effect<A, IOException, R> =>
  Effect.mapError(effect, (error) => {
    if (error.path === path) return error
    return error.cause === undefined
      ? reworded(error, path, error.message)
      : fromSystemError(error.operation, path, error.cause)
  })

/** Whether the write may publish by copying its content into the existing file. */
export const mayCopyInto = ({ settings }: Write, existing: FileInfo | undefined): existing is FileInfo =>
  existing !== undefined &&
  (settings.replacing === "renameOrCopy" || (settings.replacing === "renameUnlessAcl" && mayHaveAcl(existing)))

export const inPlaceAdvice = "To write it in place, pass atomic: false to Files.sink, writer or copy."

/** The mode to create a temporary file with. Only creating a file shows what the umask makes of a new file's mode. */
export const creationMode = ({ inherited, settings }: Write, { existing }: Place): number | undefined =>
  (settings.mode ?? existing?.mode) === undefined ? inherited.mode : privateMode

/** Examines a temporary file that has just been opened, and checks that the write is allowed to replace its target. */
export const asTempFile: (
  write: Write,
  place: Place,
  file: Omit<TempFile, "created" | "current">,
  isPrivate?: boolean
) => Effect.Effect<TempFile, IOException> = Effect.fnUntraced(function* (write, { existing }, file, isPrivate = true) {
  const { disk, path, settings } = write
  const created = yield* file.handle.stat
  // A rename needs only permission to write the folder, so check separately that the file itself is writable.
  const isOwnAndWritable = file.isBeside && existing?.uid === created.uid && ((existing?.mode ?? 0) & ownerWrite) !== 0
  if (existing !== undefined && !isOwnAndWritable) yield* checkWritable(disk, path)
  const isHidden =
    isPrivate &&
    created.mode !== privateMode &&
    (yield* setMode(disk, file.path, privateMode, settings.mode !== undefined))
  return { ...file, created, current: isHidden ? { ...created, mode: privateMode } : created }
})

/** The errors which mean that a folder takes no new file. The folders of /proc report that the file is missing. */
const folderRefusals = ["PermissionDenied", "NotFound", "ENAMETOOLONG", ...unsupported] as const

const cannotStage = (path: string, error: IOException): IOException =>
  reworded(error, path, `Cannot create a temporary file to replace ${path} (${codeOf(error)}). ${inPlaceAdvice}`)

const hasNoName = (path: string): IOException =>
  new IOException({
    reason: "BadArgument",
    operation: "replace",
    path,
    message: `Cannot replace ${path}: it links to a deleted file, or to a name that is not UTF-8. ${inPlaceAdvice}`
  })

/** Creates the temporary file beside the target, or in the system's temporary folder if it can be copied from there. */
export const openTempFile: (write: Write, place: Place, scope: Scope.Scope) => Effect.Effect<TempFile, IOException> =
  Effect.fnUntraced(function* (write, place, scope) {
    const { disk, path } = write
    const { existing, finalPath, hasName } = place
    if (existing === undefined) yield* write.makeParents
    const cleanup = yield* Cleanup.inScope(disk, scope)
    const create = (
      tempPath: string,
      isBeside: boolean
    ): Effect.Effect<Omit<TempFile, "created" | "current">, IOException> =>
      Effect.map(openClosable(disk, scope, tempPath, "wx+", creationMode(write, place)), (file) => ({
        ...file,
        path: tempPath,
        isBeside,
        cleanup
      }))
    const elsewhereOr = (error: IOException): ReturnType<typeof create> =>
      mayCopyInto(write, existing)
        ? Effect.mapError(
            Effect.flatMap(cleanup.makeFolder, (folder) => create(`${folder}/${hiddenName(path, "tmp")}`, false)),
            (failure) => cannotStage(path, failure)
          )
        : Effect.fail(error)
    const besideTarget = (): ReturnType<typeof create> =>
      recover(create((cleanup.path = beside(finalPath, hiddenName(finalPath, `${randomId()}.tmp`))), true), (error) => {
        cleanup.path = undefined
        const isRefused = existing !== undefined && isOneOf(folderRefusals, error)
        return isRefused ? elsewhereOr(cannotStage(path, error)) : Effect.fail(error)
      })
    const opened = hasName ? besideTarget() : elsewhereOr(hasNoName(path))
    return yield* namingTarget(
      path,
      Effect.flatMap(opened, (file) => asTempFile(write, place, file))
    )
  })
