/** The fast path: an open file as a source that reuses its buffers, reads ahead and seeks. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { atEnd, type Input, makeInput, type OpenInput, type ReadHints } from "#core/ports"
import { allocate, blockSize, type BufferClaim, bytes, fileBufferSize, noBytes } from "#core/pure"
import { checked, claimBuffers, forkNow } from "#core/runtime"
import type { Path } from "../../Files.js"
import { type DiskOf, type OpenFile, openSequential, startCall } from "../disk/openFile.js"
import { asReading } from "../sameFile/reading.js"
import type { ReadProgress } from "../sameFile/register.js"

/** Enough to learn that a file has ended where it said it would. */
const probeSize = 64

/** A read cannot be interrupted, so none is longer than this. */
const maxReadSize = 4 * fileBufferSize

export const readAhead = (
  { handle, info, isSeekable, path, byteCounter }: OpenFile,
  scope: Scope.Scope,
  start: number,
  hints: ReadHints
): OpenInput<Uint8Array, never, never> & { readonly progress: ReadProgress } => {
  const end = start + (hints.limit ?? Infinity)
  const maxSize = Math.min(hints.bufferSize ?? (hints.borrows ? fileBufferSize : blockSize), maxReadSize)
  /** One is with the consumer while the other is being filled. */
  const buffers = [noBytes, noBytes]
  let turn = 0
  let size = Math.min(blockSize, maxSize)
  let position = start
  let hasEnded = false
  let claim: BufferClaim | undefined
  let ahead: Fiber.Fiber<Uint8Array, IOException> | undefined

  const readAt = (buffer: Uint8Array, at: number): Effect.Effect<number, IOException> =>
    handle.read(buffer, isSeekable ? at : undefined)

  /** Only reused buffers count against the budget. Other chunks belong to the consumer, which has chosen their size. */
  const grow: Effect.Effect<unknown> = Effect.suspend(() => {
    const wanted = Math.min(size * 4, maxSize)
    if (hints.borrows && claim === undefined)
      return Effect.flatMap(claimBuffers(scope, buffers.length), (made) => ((claim = made), grow))
    size = claim?.enlarge(wanted) ?? wanted
    return Effect.void
  })

  /** Reads the piece at `position`. Buffers start small and grow, so a small file or an early exit costs little. */
  const readPiece: Effect.Effect<Uint8Array, IOException> = checked(() => {
    const reported = isSeekable && info.size > 0 && position <= info.size ? info.size - position || probeSize : Infinity
    const length = Math.min(size, reported, end - position)
    turn = 1 - turn
    if (!hints.borrows || buffers[turn].length < length) buffers[turn] = allocate(length)
    const buffer = buffers[turn].subarray(0, length)
    return Effect.flatMap(readAt(buffer, position), (count) => {
      // A chunk that is kept should not pin a buffer that is mostly empty.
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
      if (hasEnded || advance(piece.length) === 0) return atEnd
      if (!isSeekable || position >= Math.min(info.size, end)) return Effect.succeed(piece)
      // The scope stops this fiber before it closes the file, and that waits for the read.
      return Effect.map(forkNow(scope, readPiece), (fiber) => {
        ahead = fiber
        return piece
      })
    })
  })

  const origin = { path, fileId: info.type === "File" ? info.id : undefined }
  const progress: ReadProgress = {
    hasEnded: () => hasEnded,
    hasReached: (fileSize) => position >= end || (isSeekable && position >= fileSize),
    stop: () => (hasEnded = true)
  }
  if (!isSeekable) return { next, origin, progress }

  const hasByteAt = (at: number): Effect.Effect<boolean, IOException> =>
    Effect.map(readAt(new Uint8Array(1), at), (count) => count === 1)

  return {
    next,
    origin,
    progress,
    size: info.size === 0 ? undefined : Math.max(0, info.size - start),
    readInto: (buffer) => Effect.map(readAt(buffer.subarray(0, maxReadSize), position), advance),
    seek: (count) =>
      Effect.gen(function* () {
        if (ahead !== undefined) {
          yield* Fiber.await(ahead)
          ahead = undefined
        }
        const target = Math.min(position + count, (yield* handle.stat).size)
        // The size may lie, so a byte at the target, or else just before it, has to confirm it.
        if (hasEnded || target <= position || !((yield* hasByteAt(target)) || (yield* hasByteAt(target - 1)))) return 0
        const moved = target - position
        position = target
        return moved
      })
  }
}

/** A file from `start` on, as an input that leaves it open. */
export const inputAt = (file: OpenFile, start: number): Input<Uint8Array, never, never> =>
  makeInput(bytes, (scope, hints) => Effect.succeed(readAhead(file, scope, start, hints)))

/** A file from `start` on, as an input that counts as a reader of it for as long as it is open. */
export const readingInput = <R>(
  open: (scope: Scope.Scope) => Effect.Effect<OpenFile, IOException, R>,
  start: number = 0
): Input<Uint8Array, never, R> =>
  makeInput<Uint8Array, never, R>(bytes, (scope, hints) =>
    Effect.map(asReading(scope, open(scope)), ({ file, reading }) => {
      const source = readAhead(file, scope, start, hints)
      reading.progress = source.progress
      return source
    })
  )

export const namedInput = <R>(disk: DiskOf<R>, name: string, path: Path): Input<Uint8Array, never, R> =>
  readingInput((scope) =>
    Effect.flatMap(startCall(disk, scope, name, path), (call) => openSequential(call, scope, "r"))
  )
