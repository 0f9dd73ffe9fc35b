/** What a benchmark is made of. */

/** The data of one job, and the knobs of one run. */
export interface Context {
  /** The path of a file in the job's folder. */
  readonly path: (name: string) => string
  /** Serves the file `in`. */
  readonly url: string
  readonly scale: number
  /** Set only by the sweep. */
  readonly bufferSize: number | undefined
}

/** Loads what it needs, off the clock, and gives the work to time. All contenders of a job must give the same answer. */
type Prepare = (context: Context) => Promise<() => Promise<unknown>>

export type Contender = { readonly name: string } & (
  | {
      /** `"loop"` is hand-written, with no Effect in it; `"aside"` is shown, but is not what ours is measured against. */
      readonly role: "ours" | "peer" | "loop" | "aside"
      /** Set if it runs on an earlier commit of the library, which is built in `checkout`. */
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
  /** Whether ours is compared only with the peer on the same major of Effect. */
  readonly isPerMajor?: boolean
  /** Whether it holds its whole input, and so cannot run at ten times the size. */
  readonly collects?: boolean
  /** Whether it uses `bufferSize`. */
  readonly sweeps?: boolean
}

export interface Measurement {
  readonly answer: string
  readonly millis: number
  /** Peak resident memory over the idle process. */
  readonly memoryMiB?: number | undefined
  /** The longest time for which the event loop did not turn. */
  readonly stallMillis?: number | undefined
}

export const MiB = 2 ** 20

/** A contender with nothing to load. */
export const plain = (
  name: string,
  role: "peer" | "loop" | "aside",
  run: (context: Context) => Promise<unknown>
): Contender => ({
  name,
  role,
  prepare: async (context) => () => run(context)
})
