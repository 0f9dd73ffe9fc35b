/**
 * Stores the bytes of a Stream for replay. They stay in memory up to a threshold, and then move to a temporary file.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import { replay } from "#core/operators"
import { drain, fromStream, Joiner, makeInput, toStream } from "#core/ports"
import { ByteBacklog, bytes, check, closed } from "#core/pure"
import { attempt, onClose, scopedResource, withScope } from "#core/runtime"
import type { Disk } from "../../Disk.js"
import type { SpoolOptions } from "../../Files.js"
import { type DiskOf, openFile, type OpenFile, share, writeAll } from "../disk/openFile.js"
import { openSpan } from "../disk/span.js"
import { inputAt } from "../read/readAhead.js"
import { privateMode } from "./ownership.js"
import { Cleanup } from "./tempFile.js"

const defaultThreshold = 8_388_608

const openTemp = Effect.fnUntraced(function* (disk: Disk, scope: Scope.Scope) {
  const folder = yield* (yield* Cleanup.inScope(disk, scope)).makeFolder
  return yield* share(
    yield* openFile({ disk, path: `${folder}/spool`, byteCounter: { bytes: 0 } }, scope, "wx+", privateMode),
    scope
  )
})

export const spool = <R, E, R2>(
  diskOf: DiskOf<R>,
  stream: Stream.Stream<Uint8Array, E, R2>,
  options: SpoolOptions
): Effect.Effect<Stream.Stream<Uint8Array, IOException>, E | IOException, R | R2 | Scope.Scope> =>
  scopedResource((scope) =>
    Effect.gen(function* () {
      const threshold = yield* attempt(() =>
        check.limit("Files.spool", "threshold", options.threshold ?? defaultThreshold)
      )
      const disk = yield* diskOf
      const byteCounter = yield* openSpan(scope, "Files.spool", {})
      const memory = new ByteBacklog()
      let file: OpenFile | undefined

      const keep = Effect.fnUntraced(function* (piece: Uint8Array) {
        if (file === undefined && memory.length + piece.length > threshold) {
          file = yield* openTemp(disk, scope)
          yield* writeAll(file, memory.view(0), 0)
          memory.drop(memory.length)
        }
        yield* file === undefined ? attempt(() => memory.append(piece)) : writeAll(file, piece, byteCounter.bytes)
        byteCounter.bytes += piece.length
      })
      yield* withScope((inputScope) =>
        Effect.gen(function* () {
          const { next } = yield* fromStream(bytes, stream).open(inputScope, { borrows: true })
          yield* drain((yield* Joiner.reading(bytes, next, inputScope)).next, keep)
        })
      )

      const kept =
        file === undefined
          ? fromStream(bytes, replay(bytes, memory.view(0)))
          : inputAt({ ...file, info: yield* file.handle.stat }, 0)
      // Replaying after the scope has closed fails even if the data is in memory. That way, the mistake shows up with
      // small data too, and not only once the data is large enough to need a temporary file.
      let isClosed = false
      yield* onClose(scope, () => Effect.sync(() => (isClosed = true)))
      return toStream(
        makeInput<Uint8Array, never, never>(bytes, (runScope, hints) =>
          isClosed ? Effect.fail(closed("read", "the spool's scope has closed")) : kept.open(runScope, hints)
        )
      )
    })
  )
