/**
 * Refuses to collect more than the JavaScript heap can hold, because running out of heap kills the process.
 *
 * Each call compares its own estimated peak memory with the heap's limit. The check ignores how much of the heap is
 * currently in use, because most of that memory is usually garbage.
 */
import { oldSpaceLimit } from "#host"
import { IOException } from "../../Errors.js"

const MiB = 2 ** 20

/**
 * The fraction of the heap that one call may use at its peak. Joining text needs twice the size of the result, so this
 * allows a result that takes a third of the heap.
 */
const usableShare = 0.75

/** A peak of up to this many bytes is always accepted, without looking up the heap limit. */
const alwaysFits = 8 * MiB

let limit: number | undefined

export const checkFitsHeap = (peakByteCount: number): void => {
  if (peakByteCount <= alwaysFits || peakByteCount <= usableShare * (limit ??= oldSpaceLimit())) return
  throw new IOException({
    reason: "OutOfMemory",
    operation: "allocate",
    message:
      `This much text does not fit in the JavaScript heap of ${Math.round(limit / MiB)} MiB. Process it as a stream, ` +
      "for example with forEachLine, or start Node with a larger --max-old-space-size."
  })
}

/**
 * Whether V8 needs two bytes per code unit to store this string. The test takes constant time if V8 already stores the
 * string with one byte per code unit.
 */
export const isTwoByte = (text: string): boolean => /[\u0100-\uffff]/.test(text)

/**
 * Estimates the heap bytes that these strings take in a growing array. The fixed cost per string covers its array slot,
 * the array's spare capacity and the string's header.
 */
export const sizeInArray = (strings: ReadonlyArray<string>): number => {
  const width = strings.some(isTwoByte) ? 2 : 1
  return strings.reduce((sum, { length }) => sum + (length === 0 ? 20 : 48 + width * length), 0)
}
