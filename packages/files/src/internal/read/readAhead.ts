/**
 * Reads an open file in chunks. For speed, it reuses buffers where the consumer allows that, fetches the next chunk
 * while the consumer handles the current chunk, and skips by seeking.
 */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { atEnd, type Input, makeInput, type OpenInput, type ReadHints } from "#core/ports"
import { allocate, blockSize, type BufferClaim, bytes, fileBufferSize, noBytes } from "#core/pure"
import { checked, claimBuffers, forkNow } from "#core/runtime"
import type { Path } from "../../Files.js"
import { type DiskOf, type OpenFile, openSequential, startCall } from "../disk/openFile.js"
import { startReading } from "../disk/register.js"
import { takeOverPipe } from "./leftovers.js"

/** The number of bytes to request at the reported end of a file, to confirm that the file really ends there. */
const probeSize = 64

/** The maximum number of bytes for one read. The size is limited because a read in progress cannot be interrupted. */
const maxReadSize = 4 * fileBufferSize

export const readAhead = (
  { handle, info, isSeekable, path, byteCounter }: OpenFile,
  scope: Scope.Scope,
  start: number,
  hints: ReadHints
): OpenInput<Uint8Array, never, never> => {
  const end = start + (hints.limit ?? Infinity)
  const maxSize = Math.min(hints.bufferSize ?? (hints.borrows ? fileBufferSize : blockSize), maxReadSize)
  /** Two buffers that are used in turn: the consumer holds one buffer while the next read fills the other. */
  const buffers = [noBytes, noBytes]
  let turn = 0
  let size = Math.min(blockSize, maxSize)
  let position = start
  let hasEnded = false
  let claim: BufferClaim | undefined
  let ahead: Fiber.Fiber<Uint8Array, IOException> | undefined

  const readAt = (buffer: Uint8Array, at: number): Effect.Effect<number, IOException> =>
    handle.read(buffer, isSeekable ? at : undefined)

  /**
   * Makes the read size up to four times larger. Reused buffers may grow only as far as the shared memory budget
   * allows. Chunks that are not reused do not count against that budget, because the consumer owns them and has chosen
   * their size.
   */
  const grow: Effect.Effect<unknown> = Effect.suspend(() => {
    const wanted = Math.min(size * 4, maxSize)
    if (hints.borrows && claim === undefined)
      return Effect.flatMap(claimBuffers(scope, buffers.length), (made) => ((claim = made), grow))
    size = claim?.enlarge(wanted) ?? wanted
    return Effect.void
  })

  /**
   * Reads the chunk at `position`. Buffers start small and grow, so that little memory is allocated for a small file or
   * for a consumer that stops early.
   */
  const readPiece: Effect.Effect<Uint8Array, IOException> = checked(() => {
    const reported = isSeekable && info.size > 0 && position <= info.size ? info.size - position || probeSize : Infinity
    const length = Math.min(size, reported, end - position)
    turn = 1 - turn
    if (!hints.borrows || buffers[turn].length < length) buffers[turn] = allocate(length)
    const buffer = buffers[turn].subarray(0, length)
    return Effect.flatMap(readAt(buffer, position), (count) => {
      // If the consumer keeps the chunk and the buffer is at most half full, copy the bytes so the buffer can be freed.
      const piece = hints.borrows || count * 2 > length ? buffer.subarray(0, count) : buffer.slice(0, count)
      return count === size && size < maxSize ? Effect.as(grow, piece) : Effect.succeed(piece)
    })
  })

  const advance = (count: number): number => {
    position += count
    byteCounter.bytes += count
    hasEnded ||= count === 0
    return count
  }

  const next = Effect.suspend(() => {
    if (hasEnded || position >= end) return atEnd
    return Effect.flatMap(ahead === undefined ? readPiece : Effect.flatten(Fiber.await(ahead)), (piece) => {
      ahead = undefined
      if (advance(piece.length) === 0) return atEnd
      if (!isSeekable || position >= Math.min(info.size, end)) return Effect.succeed(piece)
      // Start the next read in the background. When the scope closes, it interrupts this fiber before closing the file,
      // and the interruption waits for the read to finish.
      return Effect.map(forkNow(scope, readPiece), (fiber) => {
        ahead = fiber
        return piece
      })
    })
  })

  const origin = { path, isStored: isSeekable }
  if (!isSeekable) return { next, origin }

  const hasByteAt = (at: number): Effect.Effect<boolean, IOException> =>
    Effect.map(readAt(new Uint8Array(1), at), (count) => count === 1)

  return {
    next,
    origin,
    size: info.size === 0 ? undefined : Math.max(0, info.size - start),
    readInto: (buffer) => Effect.map(readAt(buffer.subarray(0, maxReadSize), position), advance),
    seek: (count) =>
      Effect.gen(function* () {
        if (ahead !== undefined) {
          yield* Fiber.await(ahead)
          ahead = undefined
        }
        const target = Math.min(position + count, (yield* handle.stat).size)
        // The reported size may be wrong. Seek only if a byte can actually be read at `target` or just before it.
        if (hasEnded || target <= position || !((yield* hasByteAt(target)) || (yield* hasByteAt(target - 1)))) return 0
        const moved = target - position
        position = target
        return moved
      })
  }
}

/** Returns an input that reads an open file from the offset `start`. Closing the input leaves the file open. */
export const inputAt = (file: OpenFile, start: number): Input<Uint8Array, never, never> =>
  makeInput(bytes, (scope, hints) => Effect.succeed(readAhead(file, scope, start, hints)))

/**
 * Returns an input that gets a file from `open` and reads it from the offset `start`. The read is registered until
 * it reaches the end of the file or its scope closes.
 */
export const readingInput = <R>(
  open: (scope: Scope.Scope) => Effect.Effect<OpenFile, IOException, R>,
  start: number = 0
): Input<Uint8Array, never, R> =>
  makeInput<Uint8Array, never, R>(bytes, (scope, hints) =>
    Effect.map(
      Effect.flatMap(open(scope), (file) =>
        Effect.andThen(takeOverPipe(scope, file, hints), startReading(scope, file))
      ),
      ({ file, finish }) => {
        const source = readAhead(file, scope, start, hints)
        const next = Effect.tap(source.next, (piece) => (piece === undefined ? finish : Effect.void))
        return { ...source, next }
      }
    )
  )

export const namedInput = <R>(disk: DiskOf<R>, name: string, path: Path): Input<Uint8Array, never, R> =>
  readingInput((scope) =>
    Effect.flatMap(startCall(disk, scope, name, path), (call) => openSequential(call, scope, "r"))
  )
