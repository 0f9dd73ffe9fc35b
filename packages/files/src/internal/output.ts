/** Writing a file by its path. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { checked } from "#core/effects"
import { childScope, closeTyped } from "#core/scope"
import type { Origin } from "#core/source"
import { ByteBacklog } from "#core/sync/backlog"
import { badArgument, show } from "#core/sync/check"
import { blockSize } from "#core/sync/defaults"
import { bytes } from "#core/sync/kind"
import type { Output, Target } from "#core/target"
import type { Path, WriteOptions } from "../Files.js"
import { type DiskOf, isDirectory, type Job, openHandle, startJob, tolerating, writeAll } from "./file.js"
import { folderOf } from "./path.js"
import { blaming, type Destination, openReplacement, type Settings, syncFolder } from "./replace.js"
import { wouldDisturb } from "./streaming.js"

export interface FileTarget extends Target<Uint8Array, number, never> {
  readonly destination: Destination
  /** Goes on after `byteCount` bytes that reached the file some other way. */
  readonly startAt: (byteCount: number) => void
}

export const checkWriteOptions = (operation: string, { append, atomic, mode }: WriteOptions): void => {
  if (append && atomic) throw badArgument(operation, "append and atomic exclude each other; leave one out")
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) {
    throw badArgument(operation, `mode must be a number such as 0o644, but is ${show(mode)}`)
  }
}

const openInPlace = Effect.fnUntraced(function* (
  { disk, path }: Job,
  scope: Scope.Scope,
  appends: boolean,
  settings: Settings
) {
  const { defaultMode, existing, mode } = settings
  const isRegular = existing?.type !== "Other"
  const handleScope = yield* childScope(scope)
  const handle = yield* openHandle(disk, handleScope, path, appends ? "a" : "w", mode ?? defaultMode)
  if (isRegular && mode !== undefined) yield* disk.chmod(path, mode)
  const sync = settings.sync && isRegular
  const finish = Effect.gen(function* () {
    if (sync) yield* handle.sync
    yield* closeTyped(handleScope, Exit.void)
    if (sync && existing === undefined) yield* syncFolder(disk, path)
  })
  const destination: Destination = { handle, finish }
  return destination
})

/**
 * Moves small pieces into reused memory. Effect 3 keeps whatever an asynchronous call refers to until a full
 * collection, so writing fresh pieces directly piles them up, and that costs far more than the copy.
 */
const makeStage = (): ((piece: Uint8Array) => Uint8Array) => {
  const stage = new ByteBacklog()
  return (piece) => {
    if (piece.length > 2 * blockSize) return piece
    stage.drop(stage.length)
    stage.append(piece)
    return stage.view(0)
  }
}

const sameFile = (path: string, problem: string): IOException =>
  new IOException({ reason: "SameFile", operation: "write", path, message: `Cannot write ${path}: ${problem}.` })

export const openTarget = Effect.fnUntraced(function* (
  job: Job,
  scope: Scope.Scope,
  options: WriteOptions,
  from: Origin,
  defaultMode: number = 0o666
) {
  const { disk, path, tally } = job
  const atomic = options.atomic ?? false
  const existing = yield* tolerating(["NotFound"], disk.stat(path))
  if (existing?.type === "Directory") return yield* isDirectory("write", path)
  if (existing?.type === "File" && existing.id === from.fileId) {
    return yield* sameFile(path, `it is the same file as the source, ${from.path}. Name another destination`)
  }
  if (existing?.type === "File" && !atomic && (yield* wouldDisturb(existing.id, options.append === true))) {
    return yield* sameFile(path, "it is still being read. Close its reader first, or pass atomic: true")
  }
  if (existing === undefined && options.createParents) yield* disk.makeDirectory(folderOf(path))

  const isRegular = existing?.type !== "Other"
  const appends = options.append === true || !isRegular
  const settings: Settings = { existing, sync: options.sync ?? atomic, mode: options.mode, defaultMode }
  const destination: Destination = yield* atomic && isRegular
    ? blaming(path, openReplacement(job, scope, settings))
    : openInPlace(job, scope, appends, settings)

  const file = { handle: destination.handle, path, tally }
  const staged = makeStage()
  let size = 0
  const target: FileTarget = {
    destination,
    isPrompt: isRegular,
    startAt: (byteCount) => {
      tally.bytes += size = byteCount
    },
    write: (piece) =>
      Effect.map(blaming(path, writeAll(file, staged(piece), appends ? undefined : size)), () => {
        size += piece.length
      }),
    end: Effect.map(blaming(path, destination.finish), () => size)
  }
  return target
})

export const fileOutput = <R>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: WriteOptions
): Output<Uint8Array, number, never, R> => ({
  kind: bytes,
  borrows: true,
  open: (scope, from) =>
    checked(() => {
      checkWriteOptions(name, options)
      return Effect.flatMap(startJob(disk, scope, name, path), (job) => openTarget(job, scope, options, from))
    })
})
