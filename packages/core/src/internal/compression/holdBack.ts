/**
 * Makes sure that whoever receives the last byte of compressed content has also had its checksum verified, even if they
 * never ask for the end of the Stream.
 */
import * as Effect from "effect/Effect"
import { atEnd } from "../ports/input.js"
import { countBeforeCheck } from "../pure/checksum.js"
import { joinBytes, noBytes } from "../pure/memory.js"
import type { Pull } from "../runtime/effectMajors.js"

/**
 * Delays the newest chunk of `content` until more follows or `content` has ended. An empty batch says that `content` is
 * about to wait for input. The chunk is then released, as it is before a failure, but without its last byte if
 * `mayBeComplete` says that only the checksum may be missing.
 */
export const holdingLastByte = <E, R>(
  content: Pull<Uint8Array, E, R>,
  mayBeComplete: () => boolean
): Pull<Uint8Array, E, R> => {
  let held = noBytes
  const release = (keepsLastByte: boolean): ReadonlyArray<Uint8Array> => {
    const released = keepsLastByte ? held.subarray(0, countBeforeCheck(held)) : held
    held = joinBytes([held.subarray(released.length)])
    return [released]
  }
  let next: Pull<Uint8Array, E, R> = Effect.matchCause(content, {
    onSuccess: (pieces) => {
      if (pieces === undefined) next = atEnd
      if (!pieces?.length) return release(pieces !== undefined && mayBeComplete())
      const earlier = [held, ...pieces]
      held = earlier.pop()!
      if (held.length === 1) held = joinBytes([earlier.pop()!, held])
      return earlier
    },
    onFailure: (cause) => {
      next = Effect.failCause(cause)
      return release(mayBeComplete())
    }
  })
  return Effect.suspend(() => next)
}
