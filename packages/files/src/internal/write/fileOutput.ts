/** Writing a file by its path. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { OpenOutput, Output, WriteRequest } from "#core/ports"
import { bytes, check } from "#core/pure"
import { checked, childScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import type { Path, WriteOptions } from "../../Files.js"
import { type DiskOf, type FileCall, openFile, openSequential, startCall, writeAll } from "../disk/openFile.js"
import { isPipeName, toPath } from "../disk/path.js"
import { guardOpenAppend, openGuarded, type UnguardedWrite } from "../sameFile/guardedWrite.js"
import { identify } from "../sameFile/identity.js"
import { refuseCopyOntoItself } from "../sameFile/writeGuard.js"
import { headOf, withBomIfEmpty } from "./appendedText.js"
import { checkWritable, type Destination, type WriteExtras, type WriteSettings } from "./destination.js"
import { makeParents } from "./folders.js"
import { openAsItIs, openInPlace } from "./inPlace.js"
import { locate } from "./place.js"
import { withTargetPath, openReplacement } from "./replace.js"
import { writeSmallFile } from "./smallWrite.js"

interface OpenFileOutput extends OpenOutput<Uint8Array, number, never> {
  /** The file that will replace the target, if the write is atomic. */
  readonly temp?: Pick<Destination, "handle"> & Destination["temp"]
  /** Makes writing continue at offset `byteCount`, because the temporary file already contains that many bytes. */
  readonly startAt?: (byteCount: number) => void
}

export const checkWriteOptions = (operation: string, { append, atomic, mode }: WriteOptions): void => {
  if (append && atomic) throw check.badArgument(operation, "append and atomic exclude each other; leave one out")
  if (mode !== undefined && !(Number.isInteger(mode) && mode >= 0 && mode <= 0o7777)) {
    throw check.badArgument(operation, `mode must be a number such as 0o644, but is ${check.show(mode)}`)
  }
}

const writingTo = ({ path, byteCounter }: FileCall, destination: Destination): OpenFileOutput => {
  const { appends, handle, neverBlocks, temp } = destination
  let size = 0
  return {
    neverBlocks,
    ...(temp && { temp: { ...temp, handle } }),
    startAt: (byteCount) => {
      byteCounter.bytes += size = byteCount
    },
    write: (piece) =>
      Effect.suspend(() => {
        const written = writeAll({ handle, path, byteCounter }, piece, appends ? undefined : size)
        size += piece.length
        return withTargetPath(path, written)
      }),
    sync: withTargetPath(path, destination.sync),
    end: Effect.map(withTargetPath(path, destination.finish), () => size)
  }
}

/**
 * Opens a descriptor, a pipe or a device for writing, without truncating or replacing it. If a descriptor refers to a
 * regular file, the write gets the same checks as any other append to a file.
 */
const openUnchanged = Effect.fnUntraced(function* (
  call: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings,
  request: WriteRequest
) {
  const handleScope = yield* childScope(scope)
  // Windows refuses to append to a named pipe.
  const file = yield* isPipeName(call.path) ? openFile(call, handleScope, "w") : openSequential(call, handleScope, "a")
  const target = writingTo(call, openAsItIs(file, handleScope, settings))
  if (file.info.type !== "File") return target
  const info = yield* identify(call.disk, call.path, file.info)
  yield* refuseCopyOntoItself(call, info, request.origin)
  return yield* guardOpenAppend(scope, request, { info, path: call.path }, target)
})

const openRegularFile = (
  call: FileCall,
  scope: Scope.Scope,
  settings: WriteSettings,
  request: WriteRequest
): Effect.Effect<OpenFileOutput, IOException> => {
  const { disk, path } = call
  const { append, existing } = settings
  let bom: Uint8Array | undefined
  const open: UnguardedWrite["open"] = (fileScope) =>
    Effect.map(openInPlace(call, fileScope, settings), (destination) => {
      const [target, { stat }] = [writingTo(call, destination), destination.handle]
      return { target: append ? withBomIfEmpty(target, stat, () => bom) : target, stat }
    })
  const write = {
    path,
    appends: append,
    existing,
    checkWritable: Effect.suspend(() => checkWritable(disk, path)),
    open
  }
  return Effect.map(openGuarded(scope, request, write), (target) => ({
    ...target,
    setBom: (given) => void (bom = given)
  }))
}

export const openFileOutput = (
  call: FileCall,
  scope: Scope.Scope,
  options: WriteOptions,
  request: WriteRequest,
  { inherited = {}, staging }: WriteExtras = {}
): Effect.Effect<OpenFileOutput, IOException> =>
  Effect.gen(function* () {
    const { disk, path } = call
    const { append = false, atomic = false, mode, sync = atomic } = options
    const { descriptor, existing, finalPath, isRegular } = yield* locate(call, atomic)
    const makesFolders = isRegular && existing === undefined && options.createParents
    const newFolders = makesFolders ? yield* makeParents(disk, path) : []
    const settings: WriteSettings = { append, existing, inherited, mode, newFolders, staging, sync }
    if (!isRegular) return yield* openUnchanged({ ...call, descriptor }, scope, settings, request)

    if (existing !== undefined) yield* refuseCopyOntoItself(call, existing, request.origin)
    if (!atomic) return yield* openRegularFile(call, scope, settings, request)
    const target = writingTo(call, yield* withTargetPath(path, openReplacement(call, scope, settings, finalPath)))
    target.startAt?.(staging?.length ?? 0)
    return target
  })

/**
 * Returns an output that writes to a file descriptor of this process. Error messages use `label` as the path. No
 * tracing span is opened.
 */
export const descriptorOutput = (
  disk: Disk,
  descriptor: number,
  label: string
): Output<Uint8Array, number, never, never> => ({
  kind: bytes,
  borrows: true,
  open: (scope, request) =>
    openFileOutput({ disk, descriptor, path: label, byteCounter: { bytes: 0 } }, scope, {}, request)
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
  open: (scope, request) =>
    checked(() => {
      checkWriteOptions(name, options)
      return Effect.flatMap(startCall(disk, scope, name, path), (call) => openFileOutput(call, scope, options, request))
    }),
  writeWhole:
    options.append || options.atomic || options.sync || options.mode !== undefined
      ? undefined
      : writeSmallFile(disk, name, path, options, (call, scope, request) =>
          openFileOutput(call, scope, options, request)
        )
})
