/** Writing a file by its path. This module chooses between writing directly and writing to a temporary file. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { OpenOutput, Output } from "#core/ports"
import { bytes } from "#core/pure"
import { checked, recover } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import type { Path, WriteOptions } from "../../Files.js"
import { isOneOf } from "../disk/errorCode.js"
import { type DiskOf, startCall } from "../disk/openFile.js"
import { descriptorOf, isPipeName, toPath } from "../disk/path.js"
import { holdOpen, rewriting } from "../disk/register.js"
import { headOf, withBomIfEmpty } from "./appendedText.js"
import { createExclusively, directTarget, openAsItIs, openInPlace } from "./inPlace.js"
import { betweenPublications } from "./order.js"
import { alreadyExists, locate, type Place } from "./place.js"
import { stagedTarget } from "./publish.js"
import { openTempFile, type TempFile } from "./tempFile.js"
import { startWrite, type Target, type Write, writeSettings } from "./write.js"

export type OpenFileOutput = OpenOutput<Uint8Array, number, never>

/** Makes `end` return the number of bytes written, counting from `start`. */
const counting = (target: Target, start: number = 0): OpenFileOutput => {
  let size = start
  return {
    neverBlocks: true,
    ...target,
    write: (piece) => Effect.map(target.write(piece), () => void (size += piece.length)),
    end: Effect.map(target.end, () => size)
  }
}

const wasReplaced = (path: string): IOException =>
  new IOException({
    reason: "SameFile",
    operation: "write",
    path,
    message: `Cannot write ${path}: a write that started after this writer was opened has replaced the file.`
  })

/** Runs `step` while no other write changes the file. An overtaken write skips the step, unless it may not overwrite. */
const inTurn = <A>(
  { path, settings, turn }: Write,
  step: Effect.Effect<A, IOException>
): Effect.Effect<A | void, IOException> =>
  turn.exclusively(
    Effect.suspend((): Effect.Effect<A | void, IOException> =>
      !turn.isOvertaken ? step : settings.overwrite ? Effect.void : Effect.fail(alreadyExists(path))
    )
  )

/** Makes a target obey the order of the writes that replace its file. */
const ordered = (write: Write, target: Target, start?: number): OpenFileOutput => {
  const steps: Target = {
    write: (piece) => inTurn(write, target.write(piece)),
    publish: inTurn(write, target.publish),
    sync: inTurn(write, target.sync),
    end: inTurn(write, target.end)
  }
  return {
    ...counting(steps, start),
    overtaken: () => (write.settings.overwrite && write.turn.isOvertaken ? wasReplaced(write.path) : undefined)
  }
}

/** Returns an output that writes to `temp`, after the first `start` bytes, and publishes that file. */
export const stagedOutput = (
  write: Write,
  place: Place,
  temp: TempFile,
  scope: Scope.Scope,
  start: number = 0
): OpenFileOutput => {
  write.byteCounter.bytes += start
  return ordered(write, stagedTarget(write, place, temp, scope, start), start)
}

const openAppending = Effect.fnUntraced(function* (write: Write, { existing, finalPath }: Place, scope: Scope.Scope) {
  const open = Effect.tap(openInPlace(write, scope, existing, "a"), (opened) =>
    Effect.flatMap(opened.handle.stat, (info) => holdOpen(scope, { ...opened, info }))
  )
  const file = yield* betweenPublications(write.disk, finalPath, open)
  return withBomIfEmpty(counting(directTarget(write, file, existing === undefined)), file.handle.stat)
})

const doNothing: Target = { write: () => Effect.void, publish: Effect.void, sync: Effect.void, end: Effect.void }

/** Runs `open`, which creates or empties the file and thereby publishes the write. */
const openDirectly = (
  write: Write,
  open: Effect.Effect<Target, IOException>
): Effect.Effect<OpenFileOutput, IOException> => {
  const publishing = Effect.map(open, (target) => {
    write.turn.notePublished()
    return target
  })
  return Effect.map(inTurn(write, publishing), (target) => ordered(write, target ?? doNothing))
}

/** Looks at what the path names, and opens it in the way that suits it. */
const openByPlace = Effect.fnUntraced(function* (write: Write, scope: Scope.Scope, isBrief: boolean) {
  const { path, settings, turn } = write
  // This is noted before looking at the file, because an earlier write could still change the file after that look.
  const wasFirst = turn.isFirst
  const place = yield* locate(write)
  const { descriptor, existing } = place
  if (!place.isRegular) return counting(yield* openAsItIs({ ...write, descriptor }, scope))
  const isAlone = wasFirst && turn.isFirst
  const hasNothingToLose = settings.replacing === "renameOrCopy" && isAlone && !existing?.size
  if (!(settings.append || settings.replacing === "inPlace" || hasNothingToLose))
    return stagedOutput(
      write,
      { ...place, isFinal: isBrief && isAlone },
      yield* openTempFile(write, place, scope),
      scope
    )

  if (existing === undefined) yield* write.makeParents
  if (settings.append) return yield* openAppending(write, place, scope)
  const empty = Effect.map(rewriting(path, existing, openInPlace(write, scope, existing, "w")), (file) =>
    directTarget(write, file, existing === undefined)
  )
  return yield* openDirectly(write, settings.overwrite ? empty : createExclusively(write, scope))
})

export const openFileOutput = (
  write: Write,
  scope: Scope.Scope,
  isBrief: boolean = false
): Effect.Effect<OpenFileOutput, IOException> => {
  const { descriptor, path, settings, turn } = write
  const isUsual = settings.replacing === "renameOrCopy" && settings.overwrite && !settings.append && turn.isFirst
  if (!isUsual || (descriptor ?? descriptorOf(path)) !== undefined || isPipeName(path))
    return openByPlace(write, scope, isBrief)
  // Trying to create the file first saves a new file the system call that would look at its path.
  const create = Effect.map(openInPlace(write, scope, undefined, "wx+"), (file) => directTarget(write, file, true))
  return recover(openDirectly(write, create), (error) =>
    error.operation === "open" && isOneOf(["AlreadyExists", "NotFound", "PermissionDenied", "IsDirectory"], error)
      ? openByPlace(write, scope, isBrief)
      : Effect.fail(error)
  )
}

type FileOutput<R> = Output<Uint8Array, number, never, R>

/** Makes an output from the function that starts its write. */
const startedBy = <R>(
  start: (scope: Scope.Scope) => Effect.Effect<Write, IOException, R>,
  head?: FileOutput<R>["head"]
): FileOutput<R> => ({
  kind: bytes,
  borrows: true,
  joins: true,
  head,
  start: (scope) =>
    Effect.map(start(scope), (write) => ({
      kind: bytes,
      borrows: true,
      joins: true,
      head,
      open: (own, isBrief) => openFileOutput(write, own, isBrief)
    })),
  open: (scope) => Effect.flatMap(start(scope), (write) => openFileOutput(write, scope))
})

/**
 * Returns an output that writes to a file descriptor of this process. Error messages use `label` as the path. No
 * tracing span is opened.
 */
export const descriptorOutput = (disk: Disk, descriptor: number, label: string): FileOutput<never> =>
  startedBy((scope) =>
    startWrite({ disk, descriptor, path: label, byteCounter: { bytes: 0 } }, scope, writeSettings(label, {}, "inPlace"))
  )

export const fileOutput = <R>(disk: DiskOf<R>, name: string, path: Path, options: WriteOptions): FileOutput<R> =>
  startedBy(
    (scope) =>
      checked(() => {
        const settings = writeSettings(name, options, "renameOrCopy")
        return Effect.flatMap(startCall(disk, scope, name, path), (call) => startWrite(call, scope, settings))
      }),
    options.append ? Effect.flatMap(disk, (found) => checked(() => headOf(found, toPath(name, path)))) : undefined
  )
