/** Where an input comes from. An error's offsets count from the start of the input, which need not be that of a file. */
import type { Charset } from "../../CharsetTypes.js"

export interface Origin {
  /** The file or URL. */
  readonly path?: string | undefined
  /** What was done to its bytes on the way, such as "gunzipped". */
  readonly steps?: ReadonlyArray<string> | undefined
  /** The part that is being read, after those steps. */
  readonly start?: number | undefined
  readonly end?: number | undefined
  /** Which file it is, under any name, if it is all of that file and nothing else. */
  readonly fileId?: string | undefined
  /** Whether it comes through a Stream from elsewhere, which may yet open anything. */
  readonly isOpaque?: boolean | undefined
  /** The charset that the source claims. */
  readonly declared?: Charset | undefined
}

/** The origin of data that the library cannot trace. */
export const opaqueOrigin: Origin = { isOpaque: true }

const stepsOf = ({ end = Infinity, start = 0, steps = [] }: Origin): ReadonlyArray<string> =>
  end !== Infinity ? [...steps, `offsets ${start} to ${end}`] : start > 0 ? [...steps, `from offset ${start}`] : steps

/** For the start of a message that gives an offset. */
export const nameOf = (origin: Origin): string => {
  const steps = stepsOf(origin)
  return origin.path === undefined ? "The input" : origin.path + (steps.length === 0 ? "" : ` (${steps.join(", ")})`)
}

export const partOf = (origin: Origin, offset: number, length: number = Infinity): Origin => {
  const start = (origin.start ?? 0) + offset
  return { ...origin, fileId: undefined, start, end: Math.min(origin.end ?? Infinity, start + length) }
}

export const derivedFrom = (origin: Origin, step: string): Origin => ({
  path: origin.path,
  isOpaque: origin.isOpaque,
  steps: [...stepsOf(origin), step]
})
