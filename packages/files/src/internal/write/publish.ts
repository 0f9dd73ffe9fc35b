/**
 * Publishes a temporary file as the new content of its target. A rename does that in one step, but it gives the path
 * to a different file. Where that would change more than the content, the content is copied into the existing file.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { forEachPiece } from "#core/ports"
import { pollWhile, recover, uninterruptibleExceptPolling, withScope } from "#core/runtime"
import type { FileInfo } from "../../Disk.js"
import { codeOf, isOneOf, reworded, tolerating, unsupported } from "../disk/errorCode.js"
import { openFile, writeAll } from "../disk/openFile.js"
import { isHeldOpen, rewriting } from "../disk/register.js"
import { isWindows } from "../disk/windowsPaths.js"
import { inputAt } from "../read/readAhead.js"
import { syncFolders } from "./folders.js"
import { createExclusively, directTarget, openInPlace } from "./inPlace.js"
import { keepOwner, mayHaveAcl, modeFor, privateMode, setMode } from "./ownership.js"
import { alreadyExists, type Place } from "./place.js"
import { inPlaceAdvice, mayCopyInto, namingTarget, type TempFile } from "./tempFile.js"
import { setTimes, type Target, type Write } from "./write.js"

interface Publication {
  readonly write: Write
  readonly place: Place
  readonly temp: TempFile
  readonly scope: Scope.Scope
  readonly size: number
  /** Whether more data will follow, which then goes directly into the published file. */
  readonly staysOpen: boolean
}

/** Gives the temporary file the owner and the mode of `old`, and returns whether the system allowed both. */
const takeAttributes = Effect.fnUntraced(function* ({ disk, settings }: Write, temp: TempFile, old: FileInfo) {
  // Set the owner before the mode, because changing the owner clears the set-user-ID bit.
  const owner = yield* keepOwner(disk, temp.path, temp.current, old)
  const mode = settings.mode ?? modeFor(owner, old)
  const hasMode = mode === temp.current.mode || (yield* setMode(disk, temp.path, mode, settings.mode !== undefined))
  return hasMode === true && owner.uid === old.uid && owner.gid === old.gid
})

/**
 * Copies the temporary file into `existing`, or into a file that it creates exclusively. From the moment that the old
 * content is gone until the copy is complete, the temporary file is the only whole version, so it is kept.
 */
const copyIn = (
  { scope, staysOpen, temp, write }: Publication,
  existing: FileInfo | undefined
): Effect.Effect<Target, IOException> => {
  const { disk, path, settings } = write
  const uncounted = { ...write, byteCounter: { bytes: 0 } }
  const warning = `${path} may be incomplete. Its whole new content is in ${temp.path}.`
  const copy = Effect.fnUntraced(function* (sourceScope: Scope.Scope) {
    yield* temp.close
    yield* setMode(disk, temp.path, privateMode, false)
    const source = yield* openFile({ ...uncounted, path: temp.path }, sourceScope)
    temp.cleanup.warning = existing && warning
    const open = existing
      ? Effect.map(openInPlace(write, scope, existing, "w"), (file) => directTarget(uncounted, file, false))
      : createExclusively(uncounted, scope)
    const target = yield* Effect.tapError(open, () => Effect.sync(() => (temp.cleanup.warning = undefined)))
    write.turn.notePublished()
    const finish = !staysOpen ? target.end : settings.sync ? target.sync : target.publish
    yield* Effect.mapError(Effect.andThen(forEachPiece(inputAt(source, 0), target.write), finish), (error) =>
      existing ? reworded(error, path, `${error.message} ${warning}`) : error
    )
    temp.cleanup.warning = undefined
    return target
  })
  return uninterruptibleExceptPolling(Effect.tap(rewriting(path, existing, withScope(copy)), () => temp.cleanup.run))
}

/** The errors with which a rename can fail even though the target is writable. */
const renameRefusals = ["PermissionDenied", "EBUSY", "EXDEV", ...unsupported] as const

/** The errors of a file system that has no hard links. */
const linkRefusals = ["PermissionDenied", "EMLINK", "EXDEV", ...unsupported] as const

/** The maximum number of rename attempts. The pauses between them double up to 512 ms, and total about a second. */
const maxRenameTries = 13

const notReplaceable = (path: string, error: IOException): IOException =>
  reworded(
    error,
    path,
    isWindows() && isOneOf(["EPERM", "EBUSY"], error)
      ? `Cannot replace ${path}: it is in use. Windows cannot replace an open file. Close it first, in this program and in any other.`
      : `Cannot replace ${path} (${codeOf(error)}): its folder forbids replacing it, or it is mounted or in use. ${inPlaceAdvice}`
  )

/** Gives the temporary file the target's name. Returns false if the system refuses, and the content can be copied. */
const moveIn = (
  { place, temp, write }: Publication,
  existing: FileInfo | undefined
): Effect.Effect<boolean, IOException> => {
  const { disk, path, settings, turn } = write
  if (!settings.overwrite) {
    const link = Effect.map(disk.link(temp.path, place.finalPath), () => (turn.notePublished(), true))
    return recover(link, (error) =>
      isOneOf(linkRefusals, error)
        ? Effect.succeed(false)
        : Effect.fail(error.reason === "AlreadyExists" ? alreadyExists(path) : error)
    )
  }
  const rename = Effect.map(disk.rename(temp.path, place.finalPath), () => {
    temp.cleanup.path = undefined
    turn.notePublished()
    return true
  })
  if (mayCopyInto(write, existing)) return Effect.map(tolerating(renameRefusals, rename), (isMoved) => isMoved === true)
  // On Windows and on Windows shares, a rename fails while a virus scanner or an indexer briefly has either file open.
  let tries = 0
  const isBrief = (error: IOException): Effect.Effect<boolean> =>
    Effect.succeed(isOneOf(["EPERM", "EACCES", "EBUSY"], error) && ++tries < maxRenameTries)
  return Effect.mapError(pollWhile(rename, isBrief, 512), (error) =>
    existing !== undefined && isOneOf(renameRefusals, error) ? notReplaceable(path, error) : error
  )
}

/** Publishes the temporary file, and returns the target for any data that follows. */
const publish: (publication: Publication) => Effect.Effect<Target, IOException> = Effect.fnUntraced(
  function* (publication) {
    const { place, size, staysOpen, temp, write } = publication
    const { disk, path, settings } = write
    // Look at the target again, because it may have changed while the data was being written.
    const isStale = settings.overwrite && !place.isFinal
    const existing = isStale ? yield* tolerating(["NotFound"], disk.stat(path)) : place.existing
    const mayCopy = existing?.type === "File" && mayCopyInto(write, existing)
    const keepsFile =
      mayCopy && (existing.links > 1 || mayHaveAcl(existing) || size === 0 || (yield* isHeldOpen(existing)))
    const isAlike =
      temp.isBeside && !keepsFile && (yield* takeAttributes(write, temp, existing ?? place.existing ?? temp.created))
    if (settings.sync) yield* temp.handle.sync
    if (!temp.isBeside || (mayCopy && !isAlike)) return yield* copyIn(publication, existing)

    if (!staysOpen) yield* Effect.andThen(temp.close, setTimes(disk, temp.path, write.inherited.times))
    const commit = Effect.gen(function* () {
      if (!(yield* moveIn(publication, existing))) return yield* copyIn(publication, existing)
      yield* temp.cleanup.run
      if (settings.sync) {
        yield* Effect.mapError(syncFolders(disk, [place.finalPath, ...write.newFolders]), (error) =>
          reworded(error, path, `${path} has its new content, but a power cut could undo that. ${error.message}`)
        )
      }
      return directTarget(write, temp, !settings.sync)
    })
    return yield* uninterruptibleExceptPolling(commit)
  }
)

/**
 * Writes to a temporary file, and publishes that file at the end. `start` is the number of bytes that the file already
 * has. Only a write that may copy is published earlier on request, because the others promise all or nothing.
 */
export const stagedTarget = (
  write: Write,
  place: Place,
  temp: TempFile,
  scope: Scope.Scope,
  start: number = 0
): Target => {
  const { byteCounter, path, settings } = write
  let size = start
  let published: Target | undefined
  const publishNow = (staysOpen: boolean): Effect.Effect<void, IOException> =>
    Effect.map(publish({ write, place, temp, scope, size, staysOpen }), (target) => void (published = target))
  const publishEarly = Effect.suspend(() =>
    published === undefined && settings.replacing === "renameOrCopy" ? publishNow(true) : Effect.void
  )
  const writeTemp = (piece: Uint8Array): Effect.Effect<void, IOException> => {
    const position = start === 0 ? undefined : size
    size += piece.length
    return writeAll({ handle: temp.handle, path, byteCounter }, piece, position)
  }
  // The temporary file is synced first, so that a power cut cannot leave a published file without its content.
  const firstSync = Effect.flatMap(Effect.andThen(temp.handle.sync, publishEarly), () => published?.sync ?? Effect.void)
  const step = (run: () => Effect.Effect<void, IOException>): Effect.Effect<void, IOException> =>
    namingTarget(path, Effect.suspend(run))
  return {
    write: (piece) => step(() => published?.write(piece) ?? writeTemp(piece)),
    publish: step(() => publishEarly),
    sync: step(() => published?.sync ?? firstSync),
    end: step(() => published?.end ?? publishNow(false))
  }
}
