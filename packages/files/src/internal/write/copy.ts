/**
 * Copies a file. Where possible, the operating system's native copy is used first. Any bytes that the native copy did
 * not cover are then streamed.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { progress, transfer } from "#core/operators"
import { makeInput, type Output } from "#core/ports"
import { blockSize, bytes } from "#core/pure"
import { attempt, childScope, closeTyped, onClose, recover, withScope } from "#core/runtime"
import type { FileCopyOptions, Path } from "../../Files.js"
import { isOneOf, tolerating } from "../disk/errorCode.js"
import { looksSame, mayBeSameFile } from "../disk/fileId.js"
import { type DiskOf, type OpenFile, openSequential, startCall } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"
import { startReading } from "../disk/register.js"
import { readAhead } from "../read/readAhead.js"
import { openFileOutput, stagedOutput } from "./fileOutput.js"
import { locate, type Place } from "./place.js"
import { namingTarget, openTempFile } from "./tempFile.js"
import { type Inherited, setTimes, startWrite, type Write, writeSettings } from "./write.js"

const name = "Files.copy"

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
  write: Write,
  place: Place,
  parent: Scope.Scope
) {
  const scope = yield* childScope(parent)
  const temp = yield* openTempFile(write, place, scope)
  const finalMode = write.settings.mode ?? (place.existing ?? temp.created).mode
  if ((info.mode & 0o066 & ~finalMode) !== 0) return { target: stagedOutput(write, place, temp, scope), byteCount: 0 }
  const isCopied = yield* recover(Effect.as(disk.copyFile!(path, temp.path), true), (error) =>
    isOneOf(realFailures, error) ? Effect.fail(error) : Effect.succeed(false)
  )
  // The native copy opens the source by path. Check that the path still leads to the file that was opened earlier.
  const source = isCopied ? yield* tolerating(["NotFound"], disk.stat(path)) : undefined
  if (source === undefined || !mayBeSameFile(source.id, info.id))
    return yield* Effect.as(closeTyped(scope, Exit.void), undefined)
  // The native copy may have changed the owner and the mode of the temporary file.
  const current = yield* temp.handle.stat
  // On Windows, the native copy keeps the modification time of the source. Reset it to the current time.
  if (current.times.modified === source.times.modified)
    yield* tolerating(["PermissionDenied"], setTimes(disk, temp.path, { accessed: Date.now(), modified: Date.now() }))
  return { target: stagedOutput(write, place, { ...temp, current }, scope, current.size), byteCount: current.size }
})

const inheritedFrom = ({ info }: OpenFile, preservesTimes: boolean): Inherited =>
  info.type === "File" ? { mode: info.mode & 0o777, times: preservesTimes ? info.times : undefined } : {}

const ontoItself = (from: string, path: string): IOException =>
  new IOException({
    reason: "SameFile",
    operation: "copy",
    path,
    message: `Cannot copy ${from} to ${path}: they are the same file.`
  })

export const copy = <R, E, R2>(
  disk: DiskOf<R>,
  from: Path,
  to: Path,
  options: FileCopyOptions<E, R2>
): Effect.Effect<number, E | IOException, R | R2> =>
  withScope((scope) =>
    Effect.gen(function* () {
      const path = yield* attempt(() => toPath(name, to))
      const settings = yield* attempt(() => writeSettings(name, options, "renameUnlessAcl"))
      const call = yield* startCall(disk, scope, name, from)
      const started = yield* startWrite({ ...call, path }, scope, settings)
      const fileScope = yield* childScope(scope)
      const opened = yield* openSequential({ ...call, byteCounter: { bytes: 0 } }, fileScope, "r")
      const { file } = yield* startReading(fileScope, opened)
      const write = { ...started, inherited: inheritedFrom(file, options.preserveTimestamps === true) }
      const place = yield* locate(write)
      if (place.existing?.type === "File" && looksSame(place.existing, file.info))
        return yield* ontoItself(file.path, path)

      const isStaged = place.isRegular && settings.replacing !== "inPlace"
      const triesSystem = isStaged && options.onProgress === undefined && suitsSystemCopy(file)
      const head = triesSystem ? yield* namingTarget(path, startBySystem(file, write, place, scope)) : undefined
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
        open: (targetScope) => (head === undefined ? openFileOutput(write, targetScope) : Effect.succeed(head.target))
      }
      return start + (yield* transfer(progress(rest, options.onProgress, {}), output))
    })
  )
