/**
 * The fast path for a non-atomic write of a small value that is already in memory. It opens, writes and closes the file
 * without creating a scope, because a scope would cost more than the three system calls.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { OpenOutput, WriteRequest } from "#core/ports"
import { checked, using, withScope } from "#core/runtime"
import type { Path, WriteOptions } from "../../Files.js"
import { awaitingLease, type DiskOf, type FileCall, writeAll } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"
import { withSpan } from "../disk/span.js"
import { WriteGuard } from "../sameFile/writeGuard.js"
import { locate } from "./place.js"

type Open = (
  call: FileCall,
  scope: Scope.Scope,
  request: WriteRequest
) => Effect.Effect<OpenOutput<Uint8Array, number, never>, IOException>

/**
 * Writes `value` as the whole content of a file. If the target is not a regular file, or if its parent folders may have
 * to be created, the fast path does not apply, and the target is opened with `open` instead.
 */
export const writeSmallFile =
  <R>(diskOf: DiskOf<R>, name: string, given: Path, options: WriteOptions, open: Open) =>
  (value: Uint8Array, request: WriteRequest): Effect.Effect<unknown, IOException, R> => {
    const write = (call: FileCall): Effect.Effect<unknown, IOException> =>
      Effect.flatMap(locate(call, false), ({ existing, isRegular }): Effect.Effect<unknown, IOException> => {
        if (!isRegular || (existing === undefined && options.createParents)) {
          return withScope((scope) =>
            Effect.flatMap(open(call, scope, request), (target) =>
              Effect.andThen(value.length === 0 ? Effect.void : target.write(value), target.end)
            )
          )
        }
        const { disk, path, byteCounter } = call
        const guard = new WriteGuard(path, request.tag, false)
        if (existing !== undefined) guard.setFile(existing)
        const run = using(
          Effect.flatMap(guard.checkBeforeEmptying, () => disk.open(path, "w")),
          (handle) => {
            guard.noteEmptied()
            return Effect.flatMap(guard.checkBeforeWrite, () => writeAll({ handle, path, byteCounter }, value, 0))
          },
          (handle) => handle?.close ?? Effect.void
        )
        return awaitingLease(path, run)
      })
    return Effect.flatMap(diskOf, (disk) =>
      checked(() => {
        const path = toPath(name, given)
        return withSpan(name, { "file.path": path }, (byteCounter) => write({ disk, path, byteCounter }))
      })
    )
  }
