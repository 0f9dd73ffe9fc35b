/**
 * Refuses to collect more than the JavaScript heap can hold, because running out of heap kills the process.
 *
 * A call compares its own estimated peak with the heap's limit. It does not look at how much of the heap is in use, since
 * most of that is usually garbage.
 */
import { oldSpaceLimit } from "#host"
import { IOException } from "../../Errors.js"

const MiB = 2 ** 20

/** A result and the pieces that it is joined from fit in this share, if the result takes a third of the heap. */
const usableShare = 0.75

/** The limit is not even looked up for less than this. */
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

/** Whether V8 needs two bytes for each code unit of this string. For a string that it stores in one, this is instant. */
export const isTwoByte = (text: string): boolean => /[\u0100-\uffff]/.test(text)

/** The heap that some strings take in a growing array. Each has a slot, room for the array to grow, and a header. */
export const sizeInArray = (strings: ReadonlyArray<string>): number => {
  const width = strings.some(isTwoByte) ? 2 : 1
  return strings.reduce((sum, { length }) => sum + (length === 0 ? 20 : 48 + width * length), 0)
}
