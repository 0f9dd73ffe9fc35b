/** Reading and writing a file at offsets. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import { toStream } from "#core/ports"
import { bytes, check } from "#core/pure"
import { checked, ownBytes, scopedResource } from "#core/runtime"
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
import { descriptorOf } from "../disk/path.js"
import { endingOpenReads, holdOpen } from "../disk/register.js"
import { withReadOptions } from "../read/fileInput.js"
import { readingInput } from "../read/readAhead.js"
import { offsetReads } from "../read/seekable.js"
import { betweenPublications } from "./order.js"

const openOrCreate = Effect.fnUntraced(function* (call: FileCall, scope: Scope.Scope) {
  return (
    (yield* tolerating(["AlreadyExists"], openFile(call, scope, "wx+"))) ?? (yield* openSeekable(call, scope, "r+"))
  )
})

const randomAccess = (file: OpenFile, isWritable: boolean): RandomAccessFile => {
  const { handle, path } = file
  const size = Effect.map(handle.stat, (info) => info.size)
  const whole = readingInput(() => Effect.map(handle.stat, (info) => ({ ...file, info })))
  const endOpenReads = endingOpenReads(handle.stat)
  const changing = (
    operation: string,
    change: () => Effect.Effect<void, IOException>
  ): Effect.Effect<void, IOException> =>
    checked(() =>
      isWritable ? change() : Effect.fail(check.badArgument(operation, `open ${path} with write: true first`))
    )
  return {
    size,
    ...offsetReads({ path, at: (offset) => readingInput(() => Effect.succeed(file), offset) }, size),
    write: (offset, data) =>
      changing("write", () => {
        const [piece, position] = [bytes.accept("write", data), check.count("write", "offset", offset)]
        return Effect.flatMap(endOpenReads, () => writeAll(file, piece, position))
      }),
    truncate: (newSize) => changing("truncate", () => handle.truncate(check.count("truncate", "size", newSize))),
    // Windows refuses to sync a read-only handle. Such a handle has written nothing, so that error is ignored.
    sync: isWritable ? handle.sync : Effect.asVoid(tolerating(["EPERM", "EACCES"], handle.sync)),
    stream: (options = {}) => ownBytes(toStream(withReadOptions("stream", whole, options)))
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
      if ((write || create) && descriptorOf(call.path) !== undefined) {
        const message = `Cannot write ${call.path} at offsets: it is a shared descriptor. Use Files.sink or writer.`
        return yield* new IOException({ reason: "NotSeekable", operation: "open", path: call.path, message })
      }
      const open = create ? openOrCreate(call, scope) : openSeekable(call, scope, write ? "r+" : "r")
      const file = yield* betweenPublications(
        call.disk,
        call.path,
        Effect.tap(open, (opened) => holdOpen(scope, opened))
      )
      return randomAccess(yield* share(file, scope), write || create)
    })
  )
