/** Reading a file by its path. */
import { skip, take } from "#core/operators"
import { type Input, makeInput, type ReadHints } from "#core/ports"
import { bytes, check } from "#core/pure"
import type { Disk } from "../../Disk.js"
import type { ByteRange, Path, ReadOptions } from "../../Files.js"
import { type DiskOf, openSequential } from "../disk/openFile.js"
import { namedInput, readingInput } from "./readAhead.js"
import { readSmallFile } from "./smallFile.js"

export const checkRange = (
  operation: string,
  range: ByteRange
): { readonly offset: number; readonly length: number } => ({
  offset: check.count(operation, "offset", range.offset ?? 0),
  length: check.limit(operation, "length", range.length ?? Infinity)
})

export const withBufferSize = (operation: string, hints: ReadHints, options: ReadOptions): ReadHints =>
  options.bufferSize === undefined
    ? hints
    : {
        ...hints,
        bufferSize: Math.min(check.positive(operation, "bufferSize", options.bufferSize), hints.bufferSize ?? Infinity)
      }

export const withReadOptions = <R>(
  operation: string,
  whole: Input<Uint8Array, never, R>,
  options: ReadOptions
): Input<Uint8Array, never, R> =>
  makeInput(bytes, (scope, hints) => {
    const { length, offset } = checkRange(operation, options)
    const part = take(options.offset === undefined ? whole : skip(whole, offset), length)
    return part.open(scope, withBufferSize(operation, hints, options))
  })

export const fileInput = <R>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: ReadOptions
): Input<Uint8Array, never, R> => {
  const whole = namedInput(disk, name, path)
  const isWhole = options.offset === undefined && options.length === undefined && options.bufferSize === undefined
  // The fields are listed explicitly, because `...whole` would measurably slow down the read of a small file.
  return isWhole
    ? { kind: bytes, open: whole.open, readWhole: readSmallFile(disk, name, path) }
    : withReadOptions(name, whole, options)
}

/**
 * Returns an input that reads from a file descriptor of this process. Error messages use `label` as the path. No
 * tracing span is opened.
 */
export const descriptorInput = (disk: Disk, descriptor: number, label: string): Input<Uint8Array, never, never> =>
  readingInput((scope) => openSequential({ disk, descriptor, path: label, byteCounter: { bytes: 0 } }, scope, "r"))
