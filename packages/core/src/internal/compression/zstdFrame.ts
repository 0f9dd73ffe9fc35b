/** Where a zstd frame ends (RFC 8878). Not every version of Node notices one that is cut, or goes on to the next. */
import * as Effect from "effect/Effect"
import type { EOFException, IOException } from "../../Errors.js"
import { atEnd, type OpenInput } from "../ports/input.js"
import { dataView } from "../pure/memory.js"
import { couldStart, skippableStart } from "../pure/signatures.js"
import type { Intake } from "./intake.js"

const repeatBlock = 1

/** The bytes of the next frame, and no more. */
export const zstdFrame = <E, R>(intake: Intake<E, R>): OpenInput<Uint8Array, E | EOFException, R>["next"] => {
  type Next<A> = Effect.Effect<A, E | EOFException | IOException, R>
  const peek = (length: number): Next<Uint8Array> =>
    Effect.flatMap(intake.peek(length), (head) =>
      head.length < length ? Effect.fail(intake.cut("zstd")) : Effect.succeed(head)
    )
  let checksumSize = 0
  /** Gives the size of the next part of the frame. */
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
  return next
}
