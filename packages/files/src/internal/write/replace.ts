/**
 * Replaces a file atomically. The data is written to a private temporary file in the target's folder, and that file is
 * then renamed over the target.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { type IOException, isIOException } from "effect-ioutils"
import { toHex } from "#core/pure"
import { childScope, closeTyped, onClose, pollWhile, uninterruptibleExceptPolling } from "#core/runtime"
import type { Disk, FileInfo } from "../../Disk.js"
import { codeOf, isOneOf, reworded, tolerating } from "../disk/errorCode.js"
import { type FileCall, openHandle } from "../disk/openFile.js"
import { baseName, beside } from "../disk/path.js"
import { isWindows } from "../disk/windowsPaths.js"
import { readings } from "../sameFile/register.js"
import { checkWritable, type Destination, setTimes, type WriteSettings } from "./destination.js"
import { syncFolders } from "./folders.js"
import { keepOwner, modeFor, setMode } from "./ownership.js"
import { inPlaceAdvice } from "./place.js"

export const privateMode = 0o600

/**
 * Returns the name `.NAME.suffix` for a hidden file that belongs to `path`. NAME is the first 32 characters of the
 * file's name, so that the result stays within the file system's limit on the length of a name.
 */
export const hiddenName = (path: string, suffix: string): string =>
  `.${[...baseName(path)].slice(0, 32).join("")}.${suffix}`

/** Returns a random id of 16 hex digits. */
export const randomId = (): string => toHex(crypto.getRandomValues(new Uint8Array(8)))

const alreadyReplaced = (path: string, error: IOException): IOException =>
  reworded(error, path, `${path} has its new content, but a power cut could undo that. ${error.message}`)

/** The errors with which creating or renaming the temporary file can fail even though the target is writable. */
const notReplaceable = ["PermissionDenied", "EBUSY", "EXDEV"] as const

const inUseAdvice = "Windows cannot replace an open file. Close it first, in this program and in any other."

const advisingInPlace = <A>(
  path: string,
  existing: FileInfo | undefined,
  effect: Effect.Effect<A, IOException>
): Effect.Effect<A, IOException> =>
  Effect.mapError(effect, (error) => {
    if (existing === undefined || !isOneOf(notReplaceable, error)) return error
    if (
      error.operation !== "open" &&
      isOneOf(["EPERM", "EBUSY"], error) &&
      (isWindows() || readings.of(existing.id).length > 0)
    )
      return reworded(error, path, `Cannot replace ${path}: it is in use. ${inUseAdvice}`)
    const message =
      `Cannot replace ${path} (${codeOf(error)}): its folder forbids replacing it, or it is mounted or in use. ` +
      inPlaceAdvice
    return reworded(error, path, message)
  })

/** The maximum number of rename attempts. The pauses between them double up to 512 ms, and total about a second. */
const maxRenameTries = 13

/**
 * Renames a file, and retries if the rename is refused. On Windows and on Windows shares, a rename fails while a virus
 * scanner or an indexer briefly has either file open.
 */
const rename = (disk: Disk, from: string, to: string, onRenamed: () => void): Effect.Effect<void, IOException> => {
  let tries = 0
  return pollWhile(
    Effect.map(disk.rename(from, to), onRenamed),
    (error) => Effect.succeed(isOneOf(["EPERM", "EACCES", "EBUSY"], error) && ++tries < maxRenameTries),
    512
  )
}

/**
 * Opens the temporary file of an atomic write. The `finish` of the returned destination renames that file to
 * `finalPath`, which is `path` with its symbolic links followed.
 */
export const openReplacement = Effect.fnUntraced(function* (
  { disk, path }: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings,
  finalPath: string
) {
  const { existing, inherited, mode, staging, sync } = settings
  const tempPath = staging?.path ?? beside(finalPath, hiddenName(finalPath, `${randomId()}.tmp`))
  const keptMode = mode ?? existing?.mode
  let isTempThere = false

  // A rename needs only permission to write the folder, so check separately that the file itself is writable.
  if (existing !== undefined) yield* checkWritable(disk, path)
  yield* onClose(scope, () => (isTempThere ? tolerating(["NotFound"], disk.remove(tempPath)) : Effect.void))
  const handleScope = yield* childScope(scope)
  const create = openHandle(
    disk,
    handleScope,
    tempPath,
    staging?.length ? "r+" : "wx+",
    keptMode === undefined ? inherited.mode : privateMode
  )
  const handle = yield* advisingInPlace(
    path,
    existing,
    Effect.uninterruptible(Effect.tap(create, () => Effect.sync(() => (isTempThere = staging === undefined))))
  )
  // Read the mode of the created file. That is the only portable way to learn the effect of the umask.
  const created = yield* handle.stat
  // Make the file private while it is being written. The exception is a download's partial file (`staging`) when there
  // is no requested mode and no existing target to take a mode from. The mode that it was created with will then be its
  // final mode, and a later download that resumes it can learn that mode only from the file itself.
  if (created.mode !== privateMode && (staging === undefined || keptMode !== undefined))
    yield* setMode(disk, tempPath, privateMode, mode !== undefined)

  const commit = Effect.gen(function* () {
    yield* advisingInPlace(
      path,
      existing,
      rename(disk, tempPath, finalPath, () => (isTempThere = false))
    )
    if (sync)
      yield* Effect.mapError(syncFolders(disk, [finalPath, ...settings.newFolders]), (error) =>
        alreadyReplaced(path, error)
      )
  })
  const finish = Effect.gen(function* () {
    // Set the owner before the mode, because changing the owner clears the set-user-ID bit. The current owner is read
    // again, because `Files.copy` may have filled the file with the operating system's native copy, which can change
    // the owner.
    const owner = yield* keepOwner(disk, tempPath, yield* handle.stat, existing ?? created)
    yield* setMode(disk, tempPath, mode ?? modeFor(owner, existing ?? created), mode !== undefined)
    if (sync) yield* handle.sync
    yield* closeTyped(handleScope, Exit.void)
    yield* setTimes(disk, tempPath, inherited.times)
    yield* uninterruptibleExceptPolling(commit)
  })
  const temp = { path: tempPath, finalMode: keptMode ?? created.mode }
  const destination: Destination = { handle, appends: false, neverBlocks: true, sync: handle.sync, finish, temp }
  return destination
})

/** Matches the suffix of a temporary file (`.tmp`), or of the two files of a partial download (`.part`, `.resume`). */
const hiddenEnding = /\.[\da-f]{16}\.(tmp|part)$|\.[\da-f]{8}\.resume$/

/**
 * If `effect` fails with an error about one of the library's hidden temporary files, rewrites the error to name `path`
 * instead, which is the path that the caller knows.
 */
export const withTargetPath = <A, E, R>(
  path: string,
  effect: Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  Effect.catchIf(
    effect,
    (error): error is E & IOException =>
      isIOException(error) && error.path !== undefined && error.path !== path && hiddenEnding.test(error.path),
    (error) => Effect.fail(reworded(error, path, error.message.split(error.path!).join(path)))
  )
