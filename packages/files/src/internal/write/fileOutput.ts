/** Writing a file by its path. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { OpenOutput, Output } from "#core/ports"
import { blockSize, ByteBacklog, bytes, check, type Origin } from "#core/pure"
import { checked, childScope, closeTyped } from "#core/runtime"
import type { Path, WriteOptions } from "../../Files.js"
import {
  type DiskOf,
  type FileCall,
  isDirectory,
  openHandle,
  startCall,
  tolerating,
  writeAll
} from "../disk/openFile.js"
import { folderOf } from "../disk/path.js"
import { wouldDisturb } from "../disk/streaming.js"
import { blaming, type Destination, openReplacement, syncFolder, type WriteSettings } from "./replace.js"

interface OpenFileOutput extends OpenOutput<Uint8Array, number, never> {
  readonly destination: Destination
  /** Goes on after `byteCount` bytes that reached the file some other way. */
  readonly startAt: (byteCount: number) => void
}

export const checkWriteOptions = (operation: string, { append, atomic, mode }: WriteOptions): void => {
  if (append && atomic) throw check.badArgument(operation, "append and atomic exclude each other; leave one out")
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) {
    throw check.badArgument(operation, `mode must be a number such as 0o644, but is ${check.show(mode)}`)
  }
}

const openInPlace = Effect.fnUntraced(function* (
  { disk, path }: FileCall,
  scope: Scope.Scope,
  appends: boolean,
  settings: WriteSettings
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

export const openFileOutput = Effect.fnUntraced(function* (
  call: FileCall,
  scope: Scope.Scope,
  options: WriteOptions,
  from: Origin,
  defaultMode: number = 0o666
) {
  const { disk, path, tally } = call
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
  const settings: WriteSettings = { existing, sync: options.sync ?? atomic, mode: options.mode, defaultMode }
  const destination: Destination = yield* atomic && isRegular
    ? blaming(path, openReplacement(call, scope, settings))
    : openInPlace(call, scope, appends, settings)

  const file = { handle: destination.handle, path, tally }
  const staged = makeStage()
  let size = 0
  const target: OpenFileOutput = {
    destination,
    neverBlocks: isRegular,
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
      return Effect.flatMap(startCall(disk, scope, name, path), (call) => openFileOutput(call, scope, options, from))
    })
})
