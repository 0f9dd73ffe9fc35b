/** Writes that go directly into the target file, pipe or device, where others see each byte at once. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { acquireIn, childScope, closeTyped, onClose, uninterruptibleExceptPolling, withScope } from "#core/runtime"
import type { Access, FileInfo } from "../../Disk.js"
import { tolerating } from "../disk/errorCode.js"
import { mayBeSameFile } from "../disk/fileId.js"
import { followLinks } from "../disk/links.js"
import { type ClosableFile, openClosable, openFile, openSequential, writeAll } from "../disk/openFile.js"
import { isPipeName } from "../disk/path.js"
import { endingOpenReads, holdOpen } from "../disk/register.js"
import { syncFolders } from "./folders.js"
import { ownerWrite } from "./ownership.js"
import { checkWritable } from "./place.js"
import { setTimes, type Target, type Write } from "./write.js"

const writingTo = ({ byteCounter, path }: Write, handle: ClosableFile["handle"]): Target["write"] => {
  const endOpenReads = endingOpenReads(handle.stat)
  return (piece) => Effect.flatMap(endOpenReads, () => writeAll({ handle, path, byteCounter }, piece, undefined))
}

/**
 * Opens a descriptor, a pipe or a device for appending. The library does not own such a target, so it never truncates
 * the target or changes its mode or times.
 */
export const openAsItIs = Effect.fnUntraced(function* (write: Write, parent: Scope.Scope) {
  const scope = yield* childScope(parent)
  // Windows refuses to append to a named pipe.
  const file = yield* isPipeName(write.path) ? openFile(write, scope, "w") : openSequential(write, scope, "a")
  const { handle, info } = file
  const isFile = info.type === "File"
  if (isFile) yield* holdOpen(scope, file)
  const sync = isFile ? handle.sync : Effect.void
  const target: Target = {
    write: isFile ? writingTo(write, handle) : (piece) => writeAll(file, piece, undefined),
    publish: Effect.void,
    sync,
    end: Effect.andThen(write.settings.sync ? sync : Effect.void, closeTyped(scope, Exit.void))
  }
  return { ...target, neverBlocks: isFile || info.isTerminal === true }
})

/** Writes to an open regular file. `isNewEntry` says that the file's directory entry may not be on the disk yet. */
export const directTarget = (write: Write, { close, handle }: ClosableFile, isNewEntry: boolean): Target => {
  const { disk, inherited, path, settings } = write
  let isNameDurable = !isNewEntry
  const syncName = Effect.fnUntraced(function* () {
    if (!isNameDurable) yield* syncFolders(disk, [yield* followLinks(disk, path), ...write.newFolders])
    isNameDurable = true
  })
  const finish = inherited.times === undefined ? close : Effect.andThen(close, disk.setTimes(path, inherited.times))
  const end = settings.sync ? Effect.flatMap(Effect.andThen(handle.sync, finish), syncName) : finish
  return { write: writingTo(write, handle), publish: Effect.void, sync: Effect.flatMap(handle.sync, syncName), end }
}

/**
 * Tries the operations that only a file's owner may perform, which are setting its times and its mode. This runs before
 * the file is truncated, so that a refusal leaves the old content intact. If `scope` ends with a failure, the original
 * mode is restored.
 */
const checkOwnerRights = Effect.fnUntraced(function* (write: Write, scope: Scope.Scope, existing: FileInfo) {
  const { disk, inherited, path, settings } = write
  yield* checkWritable(disk, path)
  if (inherited.times !== undefined) yield* setTimes(disk, path, existing.times)
  if (settings.mode === undefined) return
  yield* acquireIn(scope, disk.chmod(path, settings.mode | ownerWrite), (_, exit) =>
    Exit.isSuccess(exit) ? Effect.void : disk.chmod(path, existing.mode)
  )
})

/** Opens the target with `access`, and gives it the mode that the write asks for. */
export const openInPlace: (
  write: Write,
  scope: Scope.Scope,
  existing: FileInfo | undefined,
  access: Access
) => Effect.Effect<ClosableFile, IOException> = Effect.fnUntraced(function* (write, scope, existing, access) {
  const { disk, inherited, path } = write
  const { mode } = write.settings
  const open = openClosable(disk, scope, path, access, mode ?? inherited.mode)
  const file = yield* existing === undefined || (mode === undefined && inherited.times === undefined)
    ? open
    : withScope((trial) => Effect.andThen(checkOwnerRights(write, trial, existing), open))
  if (mode !== undefined && (existing === undefined || (mode & ownerWrite) === 0)) {
    const removeNew = Effect.flatMap(followLinks(disk, path), disk.remove)
    yield* Effect.tapError(disk.chmod(path, mode), () =>
      existing === undefined ? Effect.ignore(removeNew) : Effect.void
    )
  }
  return file
})

/**
 * Creates the target for a write that may not overwrite, and fails if the target exists. The file is removed when the
 * scope closes, unless the write has ended or published by then, or another file has taken the name.
 */
export const createExclusively: (write: Write, scope: Scope.Scope) => Effect.Effect<Target, IOException> =
  Effect.fnUntraced(function* (write, scope) {
    const { disk, path } = write
    let isUnfinished = false
    let created: FileInfo | undefined
    // A later write may have copied its content into this very file, as it must on Windows while the file is open.
    const remove = Effect.flatMap(disk.stat(path), ({ id }) =>
      !write.turn.isOvertaken && (created === undefined || mayBeSameFile(id, created.id))
        ? disk.remove(path)
        : Effect.void
    )
    yield* onClose(scope, () => (isUnfinished ? tolerating(["NotFound"], remove) : Effect.void))
    const file = yield* uninterruptibleExceptPolling(
      Effect.tap(openInPlace(write, scope, undefined, "wx+"), () => Effect.sync(() => (isUnfinished = true)))
    )
    created = yield* file.handle.stat
    const target = directTarget(write, file, true)
    const keep = Effect.sync(() => void (isUnfinished = false))
    return { ...target, publish: keep, sync: Effect.andThen(target.sync, keep), end: Effect.andThen(target.end, keep) }
  })
