/** Writing a file by its path. This module chooses between writing directly and writing to a temporary file. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { OpenOutput, Output } from "#core/ports"
import { bytes } from "#core/pure"
import { checked } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import type { Path, WriteOptions } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import { type DiskOf, startCall } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"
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
  const open = Effect.tap(openInPlace(write, scope, existing, "a"), ({ handle }) =>
    Effect.flatMap(handle.stat, (info) => holdOpen(scope, info))
  )
  const file = yield* betweenPublications(write.disk, finalPath, open)
  return withBomIfEmpty(counting(directTarget(write, file, existing === undefined)), file.handle.stat)
})

/**
 * Creates or empties the file, which publishes the write. Returns `undefined` if a name that seemed free is taken,
 * either by a symbolic link to a missing file or because another process has just created the file.
 */
const openDirectly = (
  write: Write,
  { existing, finalPath }: Place,
  scope: Scope.Scope
): Effect.Effect<Target | undefined, IOException> => {
  const { path, settings } = write
  if (!settings.overwrite) return createExclusively(write, scope)
  const open = (access: "w" | "wx+"): Effect.Effect<Target, IOException> =>
    Effect.map(openInPlace(write, scope, existing, access), (file) => directTarget(write, file, existing === undefined))
  return existing === undefined && finalPath === path && settings.replacing !== "inPlace"
    ? tolerating(["AlreadyExists"], open("wx+"))
    : rewriting(path, existing, open("w"))
}

const doNothing: Target = { write: () => Effect.void, publish: Effect.void, sync: Effect.void, end: Effect.void }

export const openFileOutput: (
  write: Write,
  scope: Scope.Scope,
  isNameTaken?: boolean
) => Effect.Effect<OpenFileOutput, IOException> = Effect.fnUntraced(function* (write, scope, isNameTaken = false) {
  const { settings, turn } = write
  const isInPlace = settings.append || settings.replacing === "inPlace"
  // This is decided before looking at the file, because an earlier write could still change it after that look.
  const mayBeDirect = isInPlace || (settings.replacing === "renameOrCopy" && turn.isFirst)
  const place = yield* locate(write, !mayBeDirect || isNameTaken)
  if (!place.isRegular) return counting(yield* openAsItIs({ ...write, descriptor: place.descriptor }, scope))
  const hasNothingToLose = !place.existing?.size && (!isNameTaken || place.finalPath !== write.path)
  if (!isInPlace && !(mayBeDirect && turn.isFirst && hasNothingToLose))
    return stagedOutput(write, place, yield* openTempFile(write, place, scope), scope)

  if (place.existing === undefined) yield* write.makeParents
  if (settings.append) return yield* openAppending(write, place, scope)
  const open = Effect.tap(openDirectly(write, place, scope), (target) =>
    Effect.sync(() => target && turn.notePublished())
  )
  const target = (yield* inTurn(write, open)) ?? (turn.isOvertaken ? doNothing : undefined)
  return target === undefined ? yield* openFileOutput(write, scope, true) : ordered(write, target)
})

type FileOutput<R> = Output<Uint8Array, number, never, R>

/** Makes an output from the function that starts its write. */
const startedBy = <R>(
  start: (scope: Scope.Scope) => Effect.Effect<Write, IOException, R>,
  head?: FileOutput<R>["head"]
): FileOutput<R> => ({
  kind: bytes,
  borrows: true,
  head,
  start: (scope) =>
    Effect.map(start(scope), (write) => ({
      kind: bytes,
      borrows: true,
      head,
      open: (own) => openFileOutput(write, own)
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
