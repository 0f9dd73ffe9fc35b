/** Reading a file by its path. */
import * as Effect from "effect/Effect"
import { skip, take } from "#core/operators"
import { type Input, makeInput } from "#core/ports"
import { bytes, check } from "#core/pure"
import type { ByteRange, Path, ReadOptions } from "../../Files.js"
import { type DiskOf, openFile, startCall } from "../disk/openFile.js"
import { noteStreaming } from "../disk/streaming.js"
import { readAhead } from "./readAhead.js"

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
  makeInput(bytes, (scope, hints) => {
    const { length, offset } = checkRange(operation, options)
    const part = take(offset === 0 ? whole : skip(whole, offset), length)
    if (options.bufferSize === undefined) return part.open(scope, hints)
    const bufferSize = check.positive(operation, "bufferSize", options.bufferSize)
    return part.open(scope, { ...hints, bufferSize: Math.min(bufferSize, hints.bufferSize ?? Infinity) })
  })

export const fileInput = <R>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: ReadOptions
): Input<Uint8Array, never, R> => {
  const whole = makeInput<Uint8Array, never, R>(bytes, (scope, hints) =>
    startCall(disk, scope, name, path).pipe(
      Effect.flatMap((call) => openFile(call, scope)),
      Effect.flatMap((file) => Effect.as(noteStreaming(scope, file.info.id), readAhead(file, scope, 0, hints)))
    )
  )
  return withReadOptions(name, whole, options)
}
