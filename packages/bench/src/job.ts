/**
 * The types that describe a benchmark. A job is a task to measure, and a contender is one implementation of that task.
 */

/** Tells a contender where the job's data is, and which settings apply to this run. */
export interface Context {
  /** Returns the path of the named file in the job's temporary directory. */
  readonly path: (name: string) => string
  /** The URL of a local HTTP server that serves the job's input file, which is named `in`. */
  readonly url: string
  readonly scale: number
  /** The buffer size to use. It is set only when the benchmark runs with `--sweep`. */
  readonly bufferSize: number | undefined
}

/**
 * Does a contender's untimed setup, such as loading modules, and returns the function to time. That function returns an
 * answer, which must be the same for all contenders of a job.
 */
type Prepare = (context: Context) => Promise<() => Promise<unknown>>

export type Contender = { readonly name: string } & (
  | {
      /**
       * How the contender is used in the report:
       *
       * - `"ours"` is this library.
       * - `"peer"` is an alternative that this library's speed-up is measured against.
       * - `"loop"` is a hand-written loop that does not use Effect.
       * - `"aside"` is shown for information, and is not used to compute a speed-up.
       */
      readonly role: "ours" | "peer" | "loop" | "aside"
      /**
       * Set if the contender runs against an earlier commit of the library. `checkout` is the directory where that
       * commit is built.
       */
      readonly earlier?: { readonly commit: string; readonly checkout: string }
      readonly effect?: 3 | 4
      readonly prepare: Prepare
    }
  | { readonly role: "java"; readonly effect?: undefined; readonly arguments: ReadonlyArray<string> }
)

export interface Job {
  readonly id: string
  readonly title: string
  /** Writes the job's input into its folder. */
  readonly generate: (context: Context) => void
  readonly contenders: ReadonlyArray<Contender>
  /** If true, this library is compared only with peers that run on the same major version of Effect. */
  readonly isPerMajor?: boolean
  /**
   * Whether the job keeps data in memory in proportion to its input. `--growth`, which uses ten times the input, skips
   * such jobs.
   */
  readonly collects?: boolean
  /** Whether the job uses `Context.bufferSize`. `--sweep` runs only such jobs. */
  readonly sweeps?: boolean
}

export interface Measurement {
  readonly answer: string
  readonly millis: number
  /** The peak resident memory of the process, minus its resident memory just before the timed work. */
  readonly memoryMiB?: number | undefined
  /** The longest time for which the event loop was blocked. */
  readonly stallMillis?: number | undefined
}

export const MiB = 2 ** 20

/** Creates a contender that needs no setup before it is timed. */
export const plain = (
  name: string,
  role: "peer" | "loop" | "aside",
  run: (context: Context) => Promise<unknown>
): Contender => ({
  name,
  role,
  prepare: async (context) => () => run(context)
})
