/** Opens a non-atomic write to a file, and adds the checks that stop the write from corrupting a read of that file. */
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
  /** Information about the file, or `undefined` if the file does not exist before the write. */
  readonly existing: FileInfo | undefined
  /** Fails with the error that `open` would report if the file is not writable. It does not change the file. */
  readonly checkWritable: Effect.Effect<unknown, IOException>
  /** Opens the file, creating it if it is missing. An existing file is truncated unless the write appends. */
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
  // `holdingBack` opens the file only after a delay, in case the write's input turns out to read the same file. Run the
  // checks for opening now too, so that a failure is reported immediately.
  yield* Effect.andThen(checkBeforeOpening, write.checkWritable)
  return yield* holdingBack(scope, guard, open)
})

/** Adds the same-file checks to a regular file that is already open for appending, such as a redirected stdout. */
export const guardOpenAppend = (
  scope: Scope.Scope,
  { tag }: WriteRequest,
  { info, path }: { readonly info: FileInfo; readonly path: string },
  target: Target
): Effect.Effect<Target, IOException> => {
  const guard = new WriteGuard(path, tag, true)
  return Effect.as(Effect.andThen(guard.watch(scope, info), guard.checkBeforeWrite), guarded(target, guard))
}
