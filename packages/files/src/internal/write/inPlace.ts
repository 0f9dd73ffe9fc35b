/** Non-atomic writes, which go directly into the target file, pipe or device. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { acquireIn, childScope, closeTyped, type OwnScope, withScope } from "#core/runtime"
import { followLinks } from "../disk/links.js"
import { type FileCall, type OpenFile, openHandle } from "../disk/openFile.js"
import { checkWritable, type Destination, setTimes, type WriteSettings } from "./destination.js"
import { syncFolders } from "./folders.js"

const ownerWrite = 0o200

/**
 * Makes a destination that appends to an open descriptor, pipe or device. The library does not own such a target, so it
 * never truncates the target or changes its mode or times.
 */
export const openAsItIs = (file: OpenFile, scope: OwnScope, settings: WriteSettings): Destination => {
  const { handle, info } = file
  const sync = info.type === "File" ? handle.sync : Effect.void
  return {
    handle,
    appends: true,
    neverBlocks: info.type === "File" || info.isTerminal === true,
    sync,
    finish: Effect.andThen(settings.sync ? sync : Effect.void, closeTyped(scope, Exit.void))
  }
}

/**
 * Tries the operations that only a file's owner may perform, which are setting its times and its mode. This runs before
 * the file is truncated, so that a refusal leaves the old content intact. If `scope` ends with a failure, the original
 * mode is restored.
 */
const checkOwnerRights = Effect.fnUntraced(function* (
  { disk, path }: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings
) {
  const { existing, inherited, mode } = settings
  if (existing === undefined || (mode === undefined && inherited.times === undefined)) return
  yield* checkWritable(disk, path)
  if (inherited.times !== undefined) yield* setTimes(disk, path, existing.times)
  if (mode === undefined) return
  yield* acquireIn(scope, disk.chmod(path, mode | ownerWrite), (_, exit) =>
    Exit.isSuccess(exit) ? Effect.void : disk.chmod(path, existing.mode)
  )
})

export const openInPlace: (
  call: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings
) => Effect.Effect<Destination, IOException> = Effect.fnUntraced(function* (call, scope, settings) {
  const { disk, path } = call
  const { append, existing, inherited, mode } = settings
  const handleScope = yield* childScope(scope)
  const handle = yield* withScope((trial) =>
    Effect.andThen(
      checkOwnerRights(call, trial, settings),
      openHandle(disk, handleScope, path, append ? "a" : "w", mode ?? inherited.mode)
    )
  )
  if (mode !== undefined && (existing === undefined || (mode & ownerWrite) === 0)) {
    const removeNew = Effect.flatMap(followLinks(disk, path), disk.remove)
    yield* Effect.tapError(disk.chmod(path, mode), () =>
      existing === undefined ? Effect.ignore(removeNew) : Effect.void
    )
  }

  let isNameDurable = existing !== undefined
  const syncName = Effect.gen(function* () {
    if (!isNameDurable) yield* syncFolders(disk, [yield* followLinks(disk, path), ...settings.newFolders])
    isNameDurable = true
  })
  const finish = Effect.gen(function* () {
    if (settings.sync) yield* handle.sync
    yield* closeTyped(handleScope, Exit.void)
    yield* setTimes(disk, path, inherited.times)
    if (settings.sync) yield* syncName
  })
  const destination: Destination = {
    handle,
    appends: append,
    neverBlocks: true,
    sync: Effect.andThen(handle.sync, syncName),
    finish
  }
  return destination
})
