/**
 * Refuses to collect more than the JavaScript heap can hold, because running out of heap kills the process.
 *
 * A call counts all the text that it holds at two bytes for each code unit, however the engine stores it. The check
 * ignores how much of the heap is currently in use, because most of that memory is usually garbage.
 */
import { oldSpaceLimit } from "#host"
import { IOException } from "../../Errors.js"

const MiB = 2 ** 20

/** The fraction of the heap that one call's text may take. The rest is for the copies that joining text makes. */
const usableShare = 0.25

/** This many bytes are always accepted, without looking up the heap limit. */
const alwaysFits = 4 * MiB

/** What a string in an array costs beside its text, in code units: its header, its slot and the array's spare room. */
export const unitsPerElement = 16

let limit: number | undefined

export const checkFitsHeap = (unitCount: number): void => {
  if (2 * unitCount <= alwaysFits || 2 * unitCount <= usableShare * (limit ??= oldSpaceLimit())) return
  throw new IOException({
    reason: "OutOfMemory",
    operation: "allocate",
    message:
      `This much text does not fit in the JavaScript heap of ${Math.round(limit / MiB)} MiB. Process it as a stream, ` +
      'shorten long lines with maxLineLength and onLongLine: "truncate", or start Node with a larger --max-old-space-size.'
  })
}
