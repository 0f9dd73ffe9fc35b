/** Writing a file by its path. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { Feed, OpenOutput, Output } from "#core/ports"
import { blockSize, ByteBacklog, bytes, check } from "#core/pure"
import { checked, childScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import type { Path, WriteOptions } from "../../Files.js"
import { type DiskOf, type FileCall, openSequential, startCall, writeAll } from "../disk/openFile.js"
import { folderOf, toPath } from "../disk/path.js"
import { refuseCopyOntoItself, WriteGuard } from "../disk/sameFile.js"
import { headOf, markingIfEmpty } from "./appendedText.js"
import { checkWritable, type Destination, type WriteExtras, type WriteSettings } from "./destination.js"
import { holdingBack } from "./holdBack.js"
import { openAsItIs, openInPlace } from "./inPlace.js"
import { locate } from "./place.js"
import { blaming, openReplacement } from "./replace.js"
import { writeSmallFile } from "./smallWrite.js"

interface OpenFileOutput extends OpenOutput<Uint8Array, number, never> {
  /** The file that will replace the target, if the write is atomic. */
  readonly temp?: Pick<Destination, "handle"> & Destination["temp"]
  /** Goes on after `byteCount` bytes that reached the temporary file some other way. */
  readonly startAt?: (byteCount: number) => void
}

export const checkWriteOptions = (operation: string, { append, atomic, mode }: WriteOptions): void => {
  if (append && atomic) throw check.badArgument(operation, "append and atomic exclude each other; leave one out")
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) {
    throw check.badArgument(operation, `mode must be a number such as 0o644, but is ${check.show(mode)}`)
  }
}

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

const writingTo = ({ path, tally }: FileCall, destination: Destination, guard?: WriteGuard): OpenFileOutput => {
  const { appends, handle, neverBlocks, temp } = destination
  const vet = guard?.check ?? Effect.void
  const staged = makeStage()
  let size = 0
  return {
    neverBlocks,
    vet,
    ...(temp && { temp: { ...temp, handle } }),
    startAt: (byteCount) => {
      tally.bytes += size = byteCount
    },
    write: (piece) =>
      Effect.flatMap(vet, () => {
        guard?.noteWritten(piece.length)
        const written = writeAll({ handle, path, tally }, staged(piece), appends ? undefined : size)
        size += piece.length
        return blaming(path, written)
      }),
    sync: blaming(path, destination.sync),
    end: Effect.map(Effect.andThen(guard?.checkEnd ?? Effect.void, blaming(path, destination.finish)), () => size)
  }
}

/** A descriptor may lead to a regular file, which is then appended to like any other. */
const openUnchanged = Effect.fnUntraced(function* (
  call: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings,
  feed: Feed
) {
  const handleScope = yield* childScope(scope)
  const file = yield* openSequential(call, handleScope, "a")
  const destination = openAsItIs(file, handleScope, settings)
  if (file.info.type !== "File") return writingTo(call, destination)
  yield* refuseCopyOntoItself(call.path, file.info, feed)
  const guard = new WriteGuard(call.path, feed, true)
  yield* Effect.andThen(guard.watch(scope, file.info), guard.check)
  return writingTo(call, destination, guard)
})

const openGuarded = Effect.fnUntraced(function* (
  call: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings,
  feed: Feed
) {
  const { append, existing } = settings
  const guard = new WriteGuard(call.path, feed, append)
  const check = append ? guard.check : guard.checkEmptying
  const open = Effect.fnUntraced(function* (targetScope: Scope.Scope) {
    yield* check
    const destination = yield* openInPlace(call, targetScope, settings)
    if (!append) guard.noteEmptied()
    if (existing === undefined && feed.origin.isOpaque) yield* guard.watch(scope, yield* destination.handle.stat)
    const target = writingTo(call, destination, guard)
    return append ? markingIfEmpty(target, destination.handle, feed) : target
  })
  if (existing !== undefined) yield* guard.watch(scope, existing)
  if (existing === undefined || !feed.origin.isOpaque || !feed.canWait) return yield* open(scope)
  yield* Effect.andThen(check, checkWritable(call.disk, call.path))
  return yield* holdingBack(scope, guard, open)
})

export const openFileOutput = (
  call: FileCall,
  scope: Scope.Scope,
  options: WriteOptions,
  feed: Feed,
  { inherited = {}, staging }: WriteExtras = {}
): Effect.Effect<OpenFileOutput, IOException> =>
  Effect.gen(function* () {
    const { disk, path } = call
    const { append = false, atomic = false, mode, sync = atomic } = options
    const { descriptor, existing, finalPath, isRegular } = yield* locate(call, atomic)
    const settings: WriteSettings = { append, existing, inherited, mode, staging, sync }
    if (!isRegular) return yield* openUnchanged({ ...call, descriptor }, scope, settings, feed)

    if (existing !== undefined) yield* refuseCopyOntoItself(path, existing, feed)
    else if (options.createParents) yield* disk.makeDirectory(folderOf(path))
    if (!atomic) return yield* openGuarded(call, scope, settings, feed)
    const target = writingTo(call, yield* blaming(path, openReplacement(call, scope, settings, finalPath)))
    target.startAt?.(staging?.length ?? 0)
    return target
  })

/** A descriptor of this process, which messages call `label`. It opens no span. */
export const descriptorOutput = (
  disk: Disk,
  descriptor: number,
  label: string
): Output<Uint8Array, number, never, never> => ({
  kind: bytes,
  borrows: true,
  open: (scope, feed) => openFileOutput({ disk, descriptor, path: label, tally: { bytes: 0 } }, scope, {}, feed)
})

export const fileOutput = <R>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: WriteOptions
): Output<Uint8Array, number, never, R> => ({
  kind: bytes,
  borrows: true,
  head: options.append ? Effect.flatMap(disk, (found) => checked(() => headOf(found, toPath(name, path)))) : undefined,
  open: (scope, feed) =>
    checked(() => {
      checkWriteOptions(name, options)
      return Effect.flatMap(startCall(disk, scope, name, path), (call) => openFileOutput(call, scope, options, feed))
    }),
  writeWhole:
    options.append || options.atomic || options.sync || options.mode !== undefined
      ? undefined
      : writeSmallFile(disk, name, path, options, (call, scope, feed) => openFileOutput(call, scope, options, feed))
})
