/** Opens a write in place, with the checks of the same-file rule around it. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { WriteRequest } from "#core/ports"
import type { FileInfo } from "../../Disk.js"
import { mayDelay } from "./dataFlow.js"
import { holdingBack, type Target } from "./holdBack.js"
import { WriteGuard } from "./writeGuard.js"

export interface UnguardedWrite {
  readonly path: string
  readonly appends: boolean
  /** The file, if it exists before the write. */
  readonly existing: FileInfo | undefined
  /** Fails as `open` would for a file that may not be written, and changes nothing. */
  readonly checkWritable: Effect.Effect<unknown, IOException>
  /** Creates or empties the file, unless the write appends to an existing one. */
  readonly open: (
    scope: Scope.Scope
  ) => Effect.Effect<{ readonly target: Target; readonly stat: Effect.Effect<FileInfo, IOException> }, IOException>
}

const guarded = (target: Target, guard: WriteGuard): Target => ({
  ...target,
  checkSource: guard.checkBeforeWrite,
  write: (piece) =>
    Effect.flatMap(guard.checkBeforeWrite, () => {
      guard.noteWritten(piece.length)
      return target.write(piece)
    }),
  end: Effect.andThen(guard.checkBeforeEnd, target.end)
})

export const openGuarded: (
  scope: Scope.Scope,
  request: WriteRequest,
  write: UnguardedWrite
) => Effect.Effect<Target, IOException> = Effect.fnUntraced(function* (scope, request, write) {
  const { appends, existing } = write
  const guard = new WriteGuard(write.path, request.tag, appends)
  const checkBeforeOpening = appends ? guard.checkBeforeWrite : guard.checkBeforeEmptying
  const mayOpenFilesLater = request.origin.isOpaque === true

  const open = Effect.fnUntraced(function* (fileScope: Scope.Scope) {
    yield* checkBeforeOpening
    const { stat, target } = yield* write.open(fileScope)
    if (!appends) guard.noteEmptied()
    if (existing === undefined && mayOpenFilesLater) yield* guard.watch(scope, yield* stat)
    return guarded(target, guard)
  })

  if (existing !== undefined) yield* guard.watch(scope, existing)
  if (existing === undefined || !mayOpenFilesLater || !mayDelay(request)) return yield* open(scope)
  // What can already be known to fail does so now, rather than after the delay.
  yield* Effect.andThen(checkBeforeOpening, write.checkWritable)
  return yield* holdingBack(scope, guard, open)
})

/** For a regular file that is already open for appending, as one behind a descriptor is. */
export const guardOpenAppend = (
  scope: Scope.Scope,
  { tag }: WriteRequest,
  { info, path }: { readonly info: FileInfo; readonly path: string },
  target: Target
): Effect.Effect<Target, IOException> => {
  const guard = new WriteGuard(path, tag, true)
  return Effect.as(Effect.andThen(guard.watch(scope, info), guard.checkBeforeWrite), guarded(target, guard))
}
