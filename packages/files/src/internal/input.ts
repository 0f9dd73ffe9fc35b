/** Reading a file by its path. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ByteReader, IOException } from "effect-ioutils"
import { makeByteReader } from "#core/byteReader"
import { Cursor } from "#core/cursor"
import { scopedResource } from "#core/scope"
import { skip, take } from "#core/slice"
import { type Input, makeInput } from "#core/source"
import { ByteBacklog } from "#core/sync/backlog"
import * as check from "#core/sync/check"
import { bytes } from "#core/sync/kind"
import type { ByteRange, Path, ReadOptions } from "../Files.js"
import { type DiskOf, openFile, startJob } from "./file.js"
import { fileSource } from "./source.js"
import { noteStreaming } from "./streaming.js"

export const checkRange = (
  operation: string,
  range: ByteRange
): { readonly offset: number; readonly length: number } => ({
  offset: check.count(operation, "offset", range.offset ?? 0),
  length: check.limit(operation, "length", range.length ?? Infinity)
})

export const withReadOptions = <R>(
  operation: string,
  whole: Input<Uint8Array, never, R>,
  options: ReadOptions
): Input<Uint8Array, never, R> =>
  makeInput(bytes, (scope, demand) => {
    const { length, offset } = checkRange(operation, options)
    const part = take(offset === 0 ? whole : skip(whole, offset), length)
    if (options.bufferSize === undefined) return part.open(scope, demand)
    const bufferSize = check.positive(operation, "bufferSize", options.bufferSize)
    return part.open(scope, { ...demand, bufferSize: Math.min(bufferSize, demand.bufferSize ?? Infinity) })
  })

export const fileInput = <R>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: ReadOptions
): Input<Uint8Array, never, R> => {
  const whole = makeInput<Uint8Array, never, R>(bytes, (scope, demand) =>
    startJob(disk, scope, name, path).pipe(
      Effect.flatMap((job) => openFile(job, scope)),
      Effect.flatMap((file) => Effect.as(noteStreaming(scope, file.info.id), fileSource(file, scope, 0, demand)))
    )
  )
  return withReadOptions(name, whole, options)
}

/** Unlike `ByteReader.fromStream`, it fails here if the file cannot be opened. */
export const openReader = <R>(
  input: Input<Uint8Array, never, R>
): Effect.Effect<ByteReader.ByteReader, IOException, R | Scope.Scope> =>
  scopedResource((scope) =>
    Effect.flatMap(Cursor.open(input, new ByteBacklog(), scope), (cursor) =>
      Effect.as(cursor.opened, makeByteReader(cursor))
    )
  )
