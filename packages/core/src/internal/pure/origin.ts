/**
 * Describes where an input comes from, mainly for error messages. Offsets in an error count from the start of the
 * input. The input may be a slice of a file or its decompressed content, so messages also name those steps.
 */
import type { Charset } from "../../CharsetTypes.js"

export interface Origin {
  /** The file or URL. */
  readonly path?: string | undefined
  /** The transformations that were applied to the source's bytes, in order, such as "gunzipped". */
  readonly steps?: ReadonlyArray<string> | undefined
  /** `start` and `end` are the range that is being read, as offsets into the result of `steps`. */
  readonly start?: number | undefined
  readonly end?: number | undefined
  /** The charset that the source declares, for example in an HTTP `Content-Type` header. */
  readonly declared?: Charset | undefined
  /** Whether all the data already exists, as in a regular file, so that asking for more never waits for a writer. */
  readonly isStored?: boolean | undefined
}

const stepsOf = ({ end = Infinity, start = 0, steps = [] }: Origin): ReadonlyArray<string> =>
  end !== Infinity ? [...steps, `offsets ${start} to ${end}`] : start > 0 ? [...steps, `from offset ${start}`] : steps

/** Returns the name of the input for the start of an error message, such as `a.gz (gunzipped, from offset 10)`. */
export const nameOf = (origin: Origin): string => {
  const steps = stepsOf(origin)
  return origin.path === undefined ? "The input" : origin.path + (steps.length === 0 ? "" : ` (${steps.join(", ")})`)
}

export const partOf = (origin: Origin, offset: number, length: number = Infinity): Origin => {
  const start = (origin.start ?? 0) + offset
  return { ...origin, start, end: Math.min(origin.end ?? Infinity, start + length) }
}

export const derivedFrom = (origin: Origin, step: string): Origin => ({
  path: origin.path,
  isStored: origin.isStored,
  steps: [...stepsOf(origin), step]
})
