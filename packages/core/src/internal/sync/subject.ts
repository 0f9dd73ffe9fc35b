/** What an error is about. Its offsets count from the start of the input, which need not be that of a file. */
export interface Subject {
  /** The file or URL. */
  readonly path?: string | undefined
  /** What was done to its bytes on the way, such as "gunzipped". */
  readonly steps?: ReadonlyArray<string> | undefined
  /** The part that is being read, after those steps. */
  readonly start?: number | undefined
  readonly end?: number | undefined
}

const stepsOf = ({ end = Infinity, start = 0, steps = [] }: Subject): ReadonlyArray<string> =>
  end !== Infinity ? [...steps, `offsets ${start} to ${end}`] : start > 0 ? [...steps, `from offset ${start}`] : steps

/** For the start of a message that gives an offset. */
export const nameOf = (subject: Subject): string => {
  const steps = stepsOf(subject)
  return subject.path === undefined ? "The input" : subject.path + (steps.length === 0 ? "" : ` (${steps.join(", ")})`)
}

export const partOf = <S extends Subject>(subject: S, offset: number, length: number = Infinity): S => {
  const start = (subject.start ?? 0) + offset
  return { ...subject, start, end: Math.min(subject.end ?? Infinity, start + length) }
}

export const derivedFrom = (subject: Subject, step: string): Subject => ({
  path: subject.path,
  steps: [...stepsOf(subject), step]
})
