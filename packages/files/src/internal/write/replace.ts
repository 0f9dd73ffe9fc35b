/** Atomic replacement: a private temporary file beside the target, which takes its place in one rename. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { childScope, closeTyped, onClose, withScope } from "#core/runtime"
import type { Disk, DiskFile, FileInfo } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { type FileCall, openHandle, tolerating } from "../disk/openFile.js"
import { baseName, beside, folderOf } from "../disk/path.js"

export const privateMode = 0o600

/** As many as Linux follows. */
const maxLinks = 40

export interface Destination {
  readonly handle: DiskFile
  /** Makes the content durable, if that was asked for, and closes the file. */
  readonly finish: Effect.Effect<void, IOException>
  /** Where the content goes until `finish`, and the mode that it will get, if it is not written in place. */
  readonly temp?: { readonly path: string; readonly finalMode: number }
}

export interface WriteSettings {
  readonly existing: FileInfo | undefined
  readonly sync: boolean
  readonly mode: number | undefined
  /** For a new file without `mode`, before the umask. */
  readonly defaultMode: number
}

/** The name that a write to `path` ends up at. The last link may dangle. */
const followLinks = Effect.fnUntraced(function* (disk: Disk, path: string) {
  for (let current = path, count = 0; count <= maxLinks; count++) {
    const link = yield* tolerating(["NotFound", "BadArgument"], disk.readLink(current))
    if (link === undefined) return current
    current = beside(current, link)
  }
  return yield* fromSystemError("write", path, { code: "ELOOP" })
})

/** Makes a new name durable. Windows and some network file systems cannot, and neither can a folder that is unreadable. */
export const syncFolder = (disk: Disk, path: string): Effect.Effect<void, IOException> =>
  Effect.asVoid(
    tolerating(
      ["PermissionDenied", "IsDirectory", "BadArgument"],
      withScope((scope) => Effect.flatMap(openHandle(disk, scope, folderOf(path), "r"), (folder) => folder.sync))
    )
  )

/** Only root may give a file away, but a member of its group may keep that. */
const keepOwner = Effect.fnUntraced(function* (disk: Disk, path: string, now: FileInfo, { gid, uid }: FileInfo) {
  if (uid === undefined || gid === undefined || (uid === now.uid && gid === now.gid)) return
  for (const owner of [uid, now.uid ?? uid]) {
    if (yield* tolerating(["PermissionDenied", "BadArgument"], Effect.as(disk.chown(path, owner, gid), true))) return
  }
})

/** Short enough that the longest legal name still leaves room for it. */
const tempName = (path: string): string => {
  const random = Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) => word.toString(36)).join("")
  return `.${[...baseName(path)].slice(0, 32).join("")}.${random}.tmp`
}

const reworded = ({ cause, operation, reason }: IOException, path: string, message: string): IOException =>
  new IOException({ reason, operation, cause, path, message })

const alreadyReplaced = (path: string, error: IOException): IOException =>
  reworded(error, path, `${path} has its new content, but a power cut could undo that. ${error.message}`)

export const openReplacement = Effect.fnUntraced(function* (
  { disk, path }: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings
) {
  const { existing, sync } = settings
  const finalPath = yield* followLinks(disk, path)
  const tempPath = beside(finalPath, tempName(finalPath))
  const keptMode = settings.mode ?? existing?.mode
  let isTempThere = false

  yield* onClose(scope, () => (isTempThere ? tolerating(["NotFound"], disk.remove(tempPath)) : Effect.void))
  const handleScope = yield* childScope(scope)
  const create = openHandle(
    disk,
    handleScope,
    tempPath,
    "wx+",
    keptMode === undefined ? settings.defaultMode : privateMode
  )
  const handle = yield* Effect.uninterruptible(Effect.tap(create, () => Effect.sync(() => (isTempThere = true))))
  // Creating the file is the only portable way to learn what the umask leaves of a mode.
  const created = yield* handle.stat
  const finalMode = keptMode ?? created.mode
  const chmod = (mode: number): Effect.Effect<unknown, IOException> =>
    // FAT and some network mounts have no modes, and refuse the call.
    tolerating(settings.mode === undefined ? ["PermissionDenied"] : [], disk.chmod(tempPath, mode))
  if (created.mode !== privateMode) yield* chmod(privateMode)

  const commit = Effect.gen(function* () {
    yield* disk.rename(tempPath, finalPath)
    isTempThere = false
    if (sync) yield* Effect.mapError(syncFolder(disk, finalPath), (error) => alreadyReplaced(path, error))
  })
  const finish = Effect.gen(function* () {
    // The owner first, because changing it clears the set-user-ID bit.
    if (existing !== undefined) yield* keepOwner(disk, tempPath, created, existing)
    yield* chmod(finalMode)
    if (sync) yield* handle.sync
    yield* closeTyped(handleScope, Exit.void)
    yield* Effect.uninterruptible(commit)
  })
  const destination: Destination = { handle, finish, temp: { path: tempPath, finalMode } }
  return destination
})

/** Tells of a failure on the temporary file by the name that the caller knows. */
export const blaming = <A>(path: string, effect: Effect.Effect<A, IOException>): Effect.Effect<A, IOException> =>
  Effect.mapError(effect, (error) =>
    error.path?.endsWith(".tmp") && error.path !== path
      ? reworded(
          error,
          path,
          error.message.replace(error.path, () => path)
        )
      : error
  )
