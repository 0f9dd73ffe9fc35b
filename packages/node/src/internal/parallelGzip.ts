/**
 * Produces a single gzip member from blocks that are deflated in parallel on the thread pool.
 *
 * Each block uses the last 32 KiB of the previous block as its dictionary, so the compression ratio barely suffers.
 * Each compressed block ends on a byte boundary, so the results can simply be concatenated.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { findZlib, gzipHeader, GzipTrailer } from "#core/compression"
import { atEnd, type OpenInput } from "#core/ports"
import { allocate, bufferSize, joinBytes, noBytes } from "#core/pure"
import { checked, onClose, type Pull } from "#core/runtime"

/** The size of deflate's window: the greatest distance that a back-reference can span. */
const windowSize = 32_768

/** Returns an empty deflate block that is marked as final, which ends the deflate stream. */
const finalBlock = (): Uint8Array => Uint8Array.of(3, 0)

/**
 * Compresses the chunks from `next` with gzip. Each chunk is copied before the next one is requested, so the source may
 * reuse its memory.
 */
export const parallelGzip = <E, R>(
  scope: Scope.Scope,
  next: OpenInput<Uint8Array, E, R>["next"],
  { concurrency, level }: { readonly concurrency: number; readonly level: number },
  failed: (cause: unknown) => IOException
): Effect.Effect<Pull<Uint8Array, E | IOException, R>> => {
  const { constants, deflateRaw } = findZlib()!
  const trailer = new GzipTrailer()
  /**
   * The pending output, in order. Up to `concurrency` blocks are being compressed and as many again are queued, so a
   * thread can start on the next block as soon as it is free.
   */
  const results: Array<Promise<Uint8Array | Error>> = [Promise.resolve(gzipHeader())]
  /**
   * Reused input buffers: one for each block in `results`, one for the block before those (it is still needed as a
   * dictionary), and one being filled. Allocating a new buffer for each block would let garbage pile up.
   */
  const ring: Array<Uint8Array> = []
  let turn = 0
  let filled = 0
  let rest = noBytes
  let dictionary: Uint8Array | undefined
  let ending: Pull<Uint8Array, E | IOException, R> | undefined
  let isClosed = false

  const start = (): void => {
    const block = ring[turn].subarray(0, filled)
    const options = {
      level,
      ...(dictionary && { dictionary }),
      finishFlush: constants.Z_SYNC_FLUSH,
      chunkSize: (block.length / 2 + 1024) >> 0
    }
    const deflate = (): Promise<Uint8Array | Error> =>
      new Promise((resolve) =>
        isClosed ? resolve(noBytes) : deflateRaw(block, options, (error, result) => resolve(error ?? result))
      )
    results.push(results.at(-concurrency)?.then(deflate) ?? deflate())
    dictionary = block.subarray(-windowSize)
    trailer.add(block)
    turn = (turn + 1) % (2 * concurrency + 2)
    filled = 0
  }

  const fill = (piece: Uint8Array): typeof step =>
    checked(() => {
      const part = piece.subarray(0, bufferSize - filled)
      ring[turn] ??= allocate(bufferSize)
      ring[turn].set(part, filled)
      rest = piece.subarray(part.length)
      if ((filled += part.length) === bufferSize) start()
      return step
    })

  /**
   * Handles the end or the failure of the input. After a failure, the data read so far is still compressed and emitted,
   * but no gzip trailer is written.
   */
  const finish = (how: typeof step): typeof step => {
    ending = how
    if (filled > 0) start()
    if (how === atEnd) results.push(Promise.resolve(joinBytes([finalBlock(), trailer.bytes])))
    return step
  }

  const step: Pull<Uint8Array, E | IOException, R> = Effect.suspend((): typeof step => {
    if (ending !== undefined || results.length >= 2 * concurrency) {
      const first = results.shift()
      if (first === undefined) return ending!
      return Effect.flatMap(
        Effect.promise(() => first),
        (result) => (result instanceof Error ? Effect.fail(failed(result)) : Effect.succeed([result]))
      )
    }
    if (rest.length > 0) return fill(rest)
    return Effect.matchCauseEffect(next, {
      onSuccess: (piece) => (piece === undefined ? finish(atEnd) : fill(piece)),
      onFailure: (cause) => finish(Effect.failCause(cause))
    })
  })
  return Effect.as(
    onClose(scope, () => Effect.sync(() => (isClosed = true))),
    step
  )
}
