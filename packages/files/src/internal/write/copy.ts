/** Copying a file. The system's own copy gives a head start; whatever follows it is streamed. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { IOException } from "effect-ioutils"
import { progress } from "#core/operators"
import { drain } from "#core/ports"
import { blockSize } from "#core/pure"
import { attempt, childScope, closeTyped, withScope } from "#core/runtime"
import type { FileCopyOptions, Path } from "../../Files.js"
import { type DiskOf, openFile, type OpenFile, startCall, tolerating } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"
import { inputAt } from "../read/readAhead.js"
import { checkWriteOptions, openFileOutput } from "./fileOutput.js"
import { blaming, type Destination } from "./replace.js"

/**
 * Lets the system copy where that is safe, and gives how many bytes it did. It is used only into a temporary file,
 * because libuv removes the destination when it fails, and only when the mode that it carries over reveals nothing.
 */
const systemCopy = Effect.fnUntraced(function* ({ disk, info, path }: OpenFile, { handle, temp }: Destination) {
  // The files whose sizes lie are all small.
  if (disk.copyFile === undefined || temp === undefined || info.type !== "File" || info.size < blockSize) return 0
  if ((info.mode & 0o066 & ~temp.finalMode) !== 0) return 0
  yield* disk.copyFile(path, temp.path)
  // It goes by name, which may have come to mean another file since ours was opened.
  if ((yield* tolerating(["NotFound"], disk.stat(path)))?.id === info.id) return (yield* handle.stat).size
  yield* handle.truncate(0)
  return 0
})

export const copy = <R, E, R2>(
  disk: DiskOf<R>,
  from: Path,
  to: Path,
  options: FileCopyOptions<E, R2>
): Effect.Effect<number, E | IOException, R | R2> =>
  withScope((scope) =>
    Effect.gen(function* () {
      const path = yield* attempt(() => toPath("Files.copy", to))
      yield* attempt(() => checkWriteOptions("Files.copy", options))
      const call = yield* startCall(disk, scope, "Files.copy", from)
      const inputScope = yield* childScope(scope)
      const file = yield* openFile({ ...call, tally: { bytes: 0 } }, inputScope)
      const source = { path: file.path, fileId: file.info.id }
      const mode = file.info.type === "File" ? file.info.mode & 0o777 : undefined
      const writing = { ...options, atomic: options.atomic ?? true }
      const target = yield* openFileOutput({ ...call, path }, scope, writing, source, mode)

      const head = options.onProgress === undefined ? yield* blaming(path, systemCopy(file, target.destination)) : 0
      target.startAt(head)
      const rest = yield* progress(inputAt(file, head), options.onProgress, {}).open(inputScope, { borrows: true })
      yield* drain(rest.next, target.write)
      yield* closeTyped(inputScope, Exit.void)
      return yield* target.end
    })
  )
