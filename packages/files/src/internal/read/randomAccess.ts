/** Reading and writing a file at offsets. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Count, IOException } from "effect-ioutils"
import { read } from "#core/operators"
import { toStream } from "#core/ports"
import { bytes, check, endedEarly } from "#core/pure"
import { checked, scopedResource } from "#core/runtime"
import type { OpenOptions, Path, RandomAccessFile } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import {
  type DiskOf,
  type FileCall,
  openFile,
  type OpenFile,
  openSeekable,
  share,
  startCall,
  writeAll
} from "../disk/openFile.js"
import { withReadOptions } from "./fileInput.js"
import { inputAt, readingInput } from "./readAhead.js"

const openOrCreate = Effect.fnUntraced(function* (call: FileCall, scope: Scope.Scope) {
  return (
    (yield* tolerating(["AlreadyExists"], openFile(call, scope, "wx+"))) ?? (yield* openSeekable(call, scope, "r+"))
  )
})

const randomAccess = (file: OpenFile, isWritable: boolean): RandomAccessFile => {
  const { handle, path } = file
  const size = Effect.map(handle.stat, (info) => info.size)
  const readAt = (offset: Count, length: Count): Effect.Effect<Uint8Array, IOException> =>
    checked(() => read(inputAt(file, check.count("read", "offset", offset)), length))
  const whole = readingInput(() => Effect.map(handle.stat, (info) => ({ ...file, info })))
  const changing = (
    operation: string,
    change: () => Effect.Effect<void, IOException>
  ): Effect.Effect<void, IOException> =>
    checked(() =>
      isWritable ? change() : Effect.fail(check.badArgument(operation, `open ${path} with write: true first`))
    )
  return {
    size,
    read: readAt,
    readFully: Effect.fnUntraced(function* (offset, length) {
      const data = yield* readAt(offset, length)
      const expected = Number(length)
      if (data.length === expected) return data
      const position = Math.min(Number(offset) + data.length, yield* size)
      return yield* endedEarly({ path }, `${expected} bytes from offset ${offset}`, {
        expected,
        actual: data.length,
        position
      })
    }),
    write: (offset, data) =>
      changing("write", () => writeAll(file, bytes.accept("write", data), check.count("write", "offset", offset))),
    truncate: (newSize) => changing("truncate", () => handle.truncate(check.count("truncate", "size", newSize))),
    sync: handle.sync,
    stream: (options = {}) => toStream(withReadOptions("stream", whole, options))
  }
}

export const openRandomAccess = <R>(
  disk: DiskOf<R>,
  path: Path,
  { create = false, write = false }: OpenOptions
): Effect.Effect<RandomAccessFile, IOException, R | Scope.Scope> =>
  scopedResource((scope) =>
    Effect.gen(function* () {
      const call = yield* startCall(disk, scope, "Files.open", path)
      const file = yield* create ? openOrCreate(call, scope) : openSeekable(call, scope, write ? "r+" : "r")
      return randomAccess(yield* share(file, scope), write || create)
    })
  )
