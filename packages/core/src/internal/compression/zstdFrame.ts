/**
 * Finds the end of a zstd frame by parsing its block headers (RFC 8878). This is needed because some versions of Node
 * do not report a truncated frame, or do not continue with the next frame.
 */
import * as Effect from "effect/Effect"
import type { EOFException, IOException } from "../../Errors.js"
import { atEnd, type OpenInput } from "../ports/input.js"
import { dataView } from "../pure/memory.js"
import { couldStart, skippableStart } from "../pure/signatures.js"
import type { Intake } from "./intake.js"

const repeatBlock = 1

interface ZstdFrame<E, R> {
  /** Reads the raw bytes of the frame chunk by chunk, and stops at its end. */
  readonly next: OpenInput<Uint8Array, E | EOFException, R>["next"]
  readonly hasReachedLastBlock: () => boolean
}

export const zstdFrame = <E, R>(intake: Intake<E, R>): ZstdFrame<E, R> => {
  type Next<A> = Effect.Effect<A, E | EOFException | IOException, R>
  const peek = (length: number): Next<Uint8Array> =>
    Effect.flatMap(intake.peek(length), (head) =>
      head.length < length ? Effect.fail(intake.cut("zstd")) : Effect.succeed(head)
    )
  let checksumSize = 0
  /**
   * Returns the size of the frame's next part, which is the header or a block. It is `undefined` after the last part.
   */
  let measure: Next<number> | undefined
  const block = Effect.map(peek(3), ([low, middle, high]) => {
    const isLast = (low & 1) === 1
    if (isLast) measure = undefined
    const size = ((low >> 1) & 3) === repeatBlock ? 1 : (low | (middle << 8) | (high << 16)) >> 3
    return 3 + size + (isLast ? checksumSize : 0)
  })
  measure = Effect.flatMap(peek(8), (head) => {
    measure = couldStart(skippableStart, head) ? undefined : block
    if (measure === undefined) return Effect.succeed(8 + dataView(head).getUint32(4, true))
    const descriptor = head[4]
    const isOneSegment = (descriptor & 0x20) !== 0
    checksumSize = descriptor & 4
    const sizeField = [isOneSegment ? 1 : 0, 2, 4, 8][descriptor >> 6]
    return Effect.succeed(5 + (isOneSegment ? 0 : 1) + [0, 1, 2, 4][descriptor & 3] + sizeField)
  })
  let remaining = 0
  const next: Next<Uint8Array | undefined> = Effect.suspend(() => {
    if (remaining === 0) {
      return measure === undefined
        ? atEnd
        : Effect.flatMap(measure, (size) => {
            remaining = size
            return next
          })
    }
    return Effect.flatMap(intake.next, (piece) => {
      if (piece === undefined) return Effect.fail(intake.cut("zstd"))
      const part = piece.subarray(0, remaining)
      intake.putBack(piece.subarray(remaining))
      remaining -= part.length
      return Effect.succeed(part)
    })
  })
  return { next, hasReachedLastBlock: () => measure === undefined }
}
