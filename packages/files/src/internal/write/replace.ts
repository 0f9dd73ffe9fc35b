/** Atomic replacement: a private temporary file beside the target, which takes its place in one rename. */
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

/** Short enough that the longest legal name still leaves room for it. */
export const hiddenName = (path: string, suffix: string): string =>
  `.${[...baseName(path)].slice(0, 32).join("")}.${suffix}`

/** 16 hex digits. */
export const randomId = (): string => toHex(crypto.getRandomValues(new Uint8Array(8)))

const alreadyReplaced = (path: string, error: IOException): IOException =>
  reworded(error, path, `${path} has its new content, but a power cut could undo that. ${error.message}`)

/** How a rename or a new file is refused where the file itself could be written. */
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
      `Cannot replace ${path} (${codeOf(error)}): its folder does not allow that, or it is mounted or in use. ` +
      inPlaceAdvice
    return reworded(error, path, message)
  })

/** With pauses that double from 1 ms, that is about a second in all. */
const maxRenameTries = 13

/** On Windows and its shares, a virus scanner or an indexer that has either file open for a moment is in the way. */
const rename = (disk: Disk, from: string, to: string, onRenamed: () => void): Effect.Effect<void, IOException> => {
  let tries = 0
  return pollWhile(
    Effect.map(disk.rename(from, to), onRenamed),
    (error) => Effect.succeed(isOneOf(["EPERM", "EACCES", "EBUSY"], error) && ++tries < maxRenameTries),
    512
  )
}

/** `finalPath` is where the links of the call's path lead. */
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

  // The system would ask only for the folder's permissions.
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
  // Creating the file is the only portable way to learn what the umask leaves of a mode.
  const created = yield* handle.stat
  // A staged file that keeps that mode has no other way to hand it on to a later write.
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
    // The owner first, because changing it clears the set-user-ID bit. The system's copy may have changed it already.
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

/** The endings of a temporary file, and of the two files of a partial download. */
const hiddenEnding = /\.[\da-f]{16}\.(tmp|part)$|\.[\da-f]{8}\.resume$/

/** Reports a failure on one of our hidden files under the name that the caller knows. */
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
