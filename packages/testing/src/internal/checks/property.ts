/** Uses fast-check to search for a counterexample, where each test case is an Effect. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as fc from "fast-check"
import type { Options } from "../../CheckTypes.js"
import { render } from "../values/render.js"

/** Describes why one test case failed. */
export interface Problem {
  readonly detail: string
  /**
   * Replaces the default first line of the failure message. It is set when the problem is not the kind that the check
   * looks for, such as a hang.
   */
  readonly headline?: string | undefined
  /**
   * Whether the case failed by timing out. Such a case is not shrunk, because each shrinking step could time out too.
   */
  readonly isSlow?: boolean | undefined
}

export type Verdict = Problem | undefined

export interface Finding extends Problem {
  readonly counterexample: unknown
  /** Searches for a simpler form of this finding than fast-check can reach. */
  readonly simplified?: Effect.Effect<Finding> | undefined
}

export type Search<R> = Effect.Effect<Finding | undefined, never, R>

export type Settings = { readonly [Name in keyof Options]-?: number }

export const settingsOf = (options: Options): Settings => ({
  seed: options.seed ?? Date.now() ^ (Math.random() * 2 ** 31),
  runs: options.runs ?? 200,
  timeoutMillis: options.timeoutMillis ?? 2000
})

export const messageOf = (claim: string, seed: number, { counterexample, detail, headline = claim }: Finding): string =>
  `${headline} (seed ${seed}).\nInput: ${render(counterexample)}\n${detail}`

/**
 * Returns a function that runs an Effect in a new fiber, with the caller's services but with the real clock. With the
 * caller's `TestClock`, a transform that sleeps would hang, because nothing advances that clock during a check.
 *
 * In Effect 4 the clock is one of the caller's services, so it must be overridden. In Effect 3 the clock is stored
 * separately, so a new fiber already has the real clock.
 */
const makeRunner = <R>(): Effect.Effect<
  <A>(effect: Effect.Effect<A, never, R>, signal: AbortSignal) => Promise<Exit.Exit<A>>,
  never,
  R
> =>
  Effect.map(Effect.context<R>(), (services) => (effect, signal) => {
    const onRealClock = Clock.clockWith((clock) =>
      Effect.provide(Effect.provideService(effect, Clock.Clock, clock), services)
    )
    return Effect.runPromiseExit(onRealClock, { signal })
  })

/**
 * Runs an Effect and returns its `Exit`. If the Effect takes longer than `timeoutMillis`, this function interrupts it
 * and returns `undefined`. It does not wait for the interruption to complete, because a finalizer may be the cause of
 * the hang.
 */
export const exitWithin = <A, R>(
  effect: Effect.Effect<A, never, R>,
  timeoutMillis: number
): Effect.Effect<Exit.Exit<A> | undefined, never, R> =>
  Effect.flatMap(makeRunner<R>(), (run) =>
    Effect.promise(
      (signal) =>
        new Promise((resolve) => {
          const stop = new AbortController()
          const giveUp = (): void => {
            resolve(undefined)
            clearTimeout(timer)
            stop.abort()
          }
          // `setTimeout` fires immediately if the delay exceeds 2 ** 31 - 1 milliseconds, so cap the delay.
          const timer = setTimeout(giveUp, Math.min(timeoutMillis, 2 ** 31 - 1))
          signal.addEventListener("abort", giveUp)
          void run(effect, stop.signal)
            .then(resolve)
            .finally(() => clearTimeout(timer))
        })
    )
  )

/** Runs one test case and returns its verdict. A timeout or a defect is returned as a `Problem`. */
export const judge = <R>(
  trial: () => Effect.Effect<Verdict, never, R>,
  timeoutMillis: number
): Effect.Effect<Verdict, never, R> =>
  Effect.map(exitWithin(Effect.suspend(trial), timeoutMillis), (exit) => {
    if (exit === undefined)
      return { headline: "A case hangs", detail: `The case did not finish within ${timeoutMillis} ms.`, isSlow: true }
    return Exit.isSuccess(exit)
      ? exit.value
      : { headline: "A case has a defect", detail: `The case died with this defect: ${Cause.pretty(exit.cause)}` }
  })

export const about = (counterexample: unknown, verdict: Verdict): Finding | undefined =>
  verdict && { ...verdict, counterexample }

/** How many variants of a counterexample are tried while shrinking. A large failing case can have many thousands. */
const maxShrinkCount = 2000

/** Draws values from an arbitrary. In fast-check 5 this is asynchronous. */
export const sample = <A>(values: fc.Arbitrary<A>, parameters: SearchParameters): Effect.Effect<Array<A>> =>
  Effect.promise(async () => fc.sample(values, parameters))

interface SearchParameters {
  readonly numRuns: number
  readonly seed: number
}

/**
 * Runs `test` on generated cases. Returns the finding for the smallest failing case, or `undefined` if every case
 * passes.
 */
export const falsify = <A, R>(
  cases: fc.Arbitrary<A>,
  test: (input: A) => Search<R>,
  parameters: SearchParameters
): Search<R> =>
  Effect.flatMap(makeRunner<R>(), (run) =>
    Effect.promise(async (signal) => {
      // While shrinking, fast-check continues only from cases that fail, so the most recent finding is the smallest.
      let smallest: Finding | undefined
      let shrinkCount = 0
      const property = fc.asyncProperty(cases, async (input) => {
        if (signal.aborted || smallest?.isSlow || (smallest && ++shrinkCount > maxShrinkCount)) return true
        const exit = await run(test(input), signal)
        if (Exit.isFailure(exit)) throw Cause.squash(exit.cause)
        smallest = exit.value ?? smallest
        return exit.value === undefined
      })
      await fc.assert(property, parameters).catch((error: unknown) => {
        // fast-check can report a failure without a finding, if it gave up or the test threw. That must not count as a
        // pass.
        if (smallest === undefined) throw error
      })
      return smallest
    }).pipe(Effect.flatMap((found) => found?.simplified ?? Effect.succeed(found)))
  )

/** Runs the searches in order and returns the first finding, or `undefined` if there is none. */
export const firstFinding = <R>(searches: Iterable<Search<R>>): Search<R> =>
  Effect.gen(function* () {
    for (const search of searches) {
      const finding = yield* search
      if (finding !== undefined) return finding
    }
    return undefined
  })
