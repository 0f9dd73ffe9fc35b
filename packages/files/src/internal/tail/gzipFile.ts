/**
 * Lets a gzip file be read at offsets, like an uncompressed file. Reading forwards is cheap. Seeking far backwards
 * restarts decompression from the beginning of the file.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import { type EOFException, IOException } from "effect-ioutils"
import { decompress } from "#core/compression"
import { blockSize, ByteBacklog, noBytes } from "#core/pure"
import { childScope, closeTyped, type OwnScope } from "#core/runtime"
import type { OpenFile } from "../disk/openFile.js"
import { inputAt } from "../read/readAhead.js"
import { headSize } from "./checkpoint.js"

/** The state of one decompression pass, which starts at the beginning of the file. */
interface Pass {
  readonly scope: OwnScope
  readonly next: Effect.Effect<Uint8Array | undefined, IOException>
  /** The most recently decompressed bytes. They end at the offset `end` of the decompressed data. */
  readonly window: ByteBacklog
  end: number
}

/**
 * Wraps an open gzip file so that reads return the decompressed bytes. Reads fail with `InvalidData` if the file is
 * damaged or is still being written.
 */
export const gunzipped = (file: OpenFile, parent: Scope.Scope): OpenFile => {
  let pass: Pass | undefined
  /**
   * A cache of the first decompressed bytes. The follower rereads them before every read to detect truncation. Without
   * the cache, that would restart decompression each time.
   */
  let head = noBytes

  const restart = Effect.gen(function* () {
    if (pass !== undefined) yield* closeTyped(pass.scope, Exit.void)
    const scope = yield* childScope(parent)
    const { next } = yield* asInvalidData(decompress(inputAt(file, 0), "gzip").open(scope, {}))
    return (pass = { scope, next: asInvalidData(next), window: new ByteBacklog(), end: 0 })
  })

  const bytesFrom = Effect.fnUntraced(function* (position: number) {
    if (position < head.length) return head.subarray(position)
    const current = pass !== undefined && position >= pass.end - pass.window.length ? pass : yield* restart
    const { window } = current
    while (position >= current.end) {
      const piece = yield* current.next
      if (piece === undefined) return noBytes
      window.drop(Math.max(0, window.length - blockSize))
      window.append(piece)
      if (current.end < headSize) head = window.peek(Math.min(window.length, headSize))
      current.end += piece.length
    }
    return window.view(window.length - (current.end - position))
  })

  const read: OpenFile["handle"]["read"] = (buffer, position = 0) =>
    Effect.map(bytesFrom(position), (bytes) => {
      buffer.set(bytes.subarray(0, buffer.length))
      return Math.min(bytes.length, buffer.length)
    })
  // A size of 0 tells readers that the size is unknown.
  return { ...file, info: { ...file.info, size: 0 }, handle: { ...file.handle, read } }
}

const asInvalidData = <A>(effect: Effect.Effect<A, IOException | EOFException>): Effect.Effect<A, IOException> =>
  Effect.mapError(effect, (error) =>
    error._tag === "IOException"
      ? error
      : new IOException({ reason: "InvalidData", operation: "read", path: error.path, message: error.message })
  )
