/**
 * Copies a file. Where possible, the operating system's native copy is used first. Any bytes that the native copy did
 * not cover are then streamed.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { progress, transfer } from "#core/operators"
import { makeInput, type OpenOutput, type Output, WriteTag } from "#core/ports"
import { blockSize, bytes } from "#core/pure"
import { attempt, childScope, closeTyped, onClose, recover, withScope } from "#core/runtime"
import type { FileCopyOptions, Path } from "../../Files.js"
import { isOneOf, tolerating } from "../disk/errorCode.js"
import { mayBeSameFile } from "../disk/fileId.js"
import { type DiskOf, type OpenFile, openSequential, startCall } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"
import { asReading } from "../sameFile/reading.js"
import { readAhead } from "../read/readAhead.js"
import { type Inherited, setTimes } from "./destination.js"
import { checkWriteOptions, openFileOutput } from "./fileOutput.js"
import { withTargetPath } from "./replace.js"

const name = "Files.copy"

type Target = OpenOutput<Uint8Array, number, never>

const setIdBits = 0o6000

/**
 * Whether the operating system's native copy may be used for this source file. Small files are excluded, because some
 * of them, such as those in /proc, report a wrong size, which a native copy may rely on. Files with the set-user-ID or
 * set-group-ID bit are excluded, because the native copy would set that bit on the new file.
 */
const suitsSystemCopy = ({ disk, info, isSeekable }: OpenFile): boolean =>
  disk.copyFile !== undefined && isSeekable && info.size >= blockSize && (info.mode & setIdBits) === 0

/**
 * The errors of a native copy that a streamed copy would run into as well. Any other error only means that the native
 * copy is not available here, so the file is streamed instead.
 */
const realFailures = ["NoSpace", "EIO"] as const

/**
 * Opens the destination, and fills it with the operating system's native copy if that is safe. Returns the open
 * destination and the number of bytes already copied, which is 0 if the native copy was not safe.
 *
 * The native copy is safe if both of these conditions hold:
 *
 * - The destination is a temporary file. libuv removes its destination when a copy fails.
 * - The source's mode, which the native copy carries over, lets the group and others read or write no more than the
 *   final mode does.
 *
 * If the system rejects the native copy, or the source has been replaced in the meantime, this function removes the
 * temporary file and returns `undefined`.
 */
const startBySystem = Effect.fnUntraced(function* (
  { disk, info, path }: OpenFile,
  parent: Scope.Scope,
  open: (scope: Scope.Scope) => ReturnType<typeof openFileOutput>
) {
  const scope = yield* childScope(parent)
  const target = yield* open(scope)
  const { temp } = target
  if (temp === undefined || (info.mode & 0o066 & ~temp.finalMode) !== 0) return { target, byteCount: 0 }
  const isCopied = yield* recover(Effect.as(disk.copyFile!(path, temp.path), true), (error) =>
    isOneOf(realFailures, error) ? Effect.fail(error) : Effect.succeed(false)
  )
  // The native copy opens the source by path. Check that the path still leads to the file that was opened earlier.
  const source = isCopied ? yield* tolerating(["NotFound"], disk.stat(path)) : undefined
  if (source === undefined || !mayBeSameFile(source.id, info.id))
    return yield* Effect.as(closeTyped(scope, Exit.void), undefined)
  const { size, times } = yield* temp.handle.stat
  // On Windows, the native copy keeps the modification time of the source. Reset it to the current time.
  if (times.modified === source.times.modified)
    yield* tolerating(["PermissionDenied"], setTimes(disk, temp.path, { accessed: Date.now(), modified: Date.now() }))
  target.startAt?.(size)
  return { target, byteCount: size }
})

const inheritedFrom = ({ info }: OpenFile, preservesTimes: boolean): Inherited =>
  info.type === "File" ? { mode: info.mode & 0o777, times: preservesTimes ? info.times : undefined } : {}

export const copy = <R, E, R2>(
  disk: DiskOf<R>,
  from: Path,
  to: Path,
  options: FileCopyOptions<E, R2>
): Effect.Effect<number, E | IOException, R | R2> =>
  withScope((scope) =>
    Effect.gen(function* () {
      const path = yield* attempt(() => toPath(name, to))
      const writing = { ...options, atomic: options.atomic ?? true }
      yield* attempt(() => checkWriteOptions(name, writing))
      const call = yield* startCall(disk, scope, name, from)
      const fileScope = yield* childScope(scope)
      const { file } = yield* asReading(
        fileScope,
        openSequential({ ...call, byteCounter: { bytes: 0 } }, fileScope, "r")
      )
      const inherited = inheritedFrom(file, options.preserveTimestamps === true)
      const destination = { ...call, path }
      const request = { tag: new WriteTag(), origin: { path: file.path, fileId: file.info.id }, mayBuffer: false }
      const open = (targetScope: Scope.Scope): ReturnType<typeof openFileOutput> =>
        openFileOutput(destination, targetScope, writing, request, { inherited })

      const triesSystem = writing.atomic && options.onProgress === undefined && suitsSystemCopy(file)
      const head = triesSystem ? yield* withTargetPath(path, startBySystem(file, scope, open)) : undefined
      const start = head?.byteCount ?? 0
      const rest = makeInput<Uint8Array, never, never>(bytes, (inputScope, hints) =>
        Effect.as(
          onClose(inputScope, (exit) => closeTyped(fileScope, exit)),
          readAhead(file, inputScope, start, hints)
        )
      )
      const output: Output<Uint8Array, number, never, never> = {
        kind: bytes,
        borrows: true,
        open: (targetScope) => (head === undefined ? open(targetScope) : Effect.succeed<Target>(head.target))
      }
      return start + (yield* transfer(progress(rest, options.onProgress, {}), output))
    })
  )
