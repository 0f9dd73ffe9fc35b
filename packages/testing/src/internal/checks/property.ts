/** Searching for a counterexample with fast-check, where each case is an Effect. */
import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as fc from "fast-check"
import type { Options } from "../../CheckTypes.js"
import { render } from "../values/render.js"

/** What is wrong with one case. */
export interface Problem {
  readonly detail: string
  /** Replaces the check's own first line, for a problem that is not the one that the check looks for. */
  readonly headline?: string | undefined
  /** Whether it took a timeout to find. Such a case is not shrunk, because each step could take as long again. */
  readonly isSlow?: boolean | undefined
}

export type Verdict = Problem | undefined

export interface Finding extends Problem {
  readonly counterexample: unknown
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
 * Gives a function that runs Effects in new fibers, with the caller's services but on the real clock. Nothing would
 * advance a test clock for a transform that sleeps. Effect 3 keeps its clock outside the services.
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
 * Runs an Effect for at most `timeoutMillis`, and gives its exit, or `undefined` if it took longer. It does not wait for
 * the interrupted Effect, whose finalizers may be what hangs.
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
          // A longer delay would overflow, and fire at once.
          const timer = setTimeout(giveUp, Math.min(timeoutMillis, 2 ** 31 - 1))
          signal.addEventListener("abort", giveUp)
          void run(effect, stop.signal)
            .then(resolve)
            .finally(() => clearTimeout(timer))
        })
    )
  )

/** Runs one case. A hang and a defect are problems too. */
export const judge = <R>(
  trial: () => Effect.Effect<Verdict, never, R>,
  timeoutMillis: number
): Effect.Effect<Verdict, never, R> =>
  Effect.map(exitWithin(Effect.suspend(trial), timeoutMillis), (exit) => {
    if (exit === undefined)
      return { headline: "A case hangs", detail: `It did not end within ${timeoutMillis} ms.`, isSlow: true }
    return Exit.isSuccess(exit)
      ? exit.value
      : { headline: "A case has a defect", detail: `It died: ${Cause.pretty(exit.cause)}` }
  })

export const about = (counterexample: unknown, verdict: Verdict): Finding | undefined =>
  verdict && { ...verdict, counterexample }

/** A large case can have thousands of smaller ones to try. */
const maxShrinkMillis = 10_000

/** Tries generated cases, and gives the finding of the smallest one that fails. */
export const falsify = <A, R>(
  cases: fc.Arbitrary<A>,
  test: (input: A) => Search<R>,
  parameters: Pick<fc.Parameters<unknown>, "numRuns" | "seed" | "unbiased">
): Search<R> =>
  Effect.flatMap(makeRunner<R>(), (run) =>
    Effect.promise(async (signal) => {
      // While it shrinks, fast-check moves on only to a case that fails, so the last finding is the smallest.
      let smallest: Finding | undefined
      let shrinkUntil = Infinity
      const property = fc.asyncProperty(cases, async (input) => {
        if (signal.aborted || smallest?.isSlow || performance.now() > shrinkUntil) return true
        const exit = await run(test(input), signal)
        if (Exit.isFailure(exit)) throw Cause.squash(exit.cause)
        if (smallest === undefined && exit.value !== undefined) shrinkUntil = performance.now() + maxShrinkMillis
        smallest = exit.value ?? smallest
        return exit.value === undefined
      })
      const { errorInstance, failed } = await fc.check(property, parameters)
      // A search that fast-check gave up, or that threw, must not count as a pass.
      if (failed && smallest === undefined) throw errorInstance ?? new Error("fast-check could not finish the search.")
      return smallest
    })
  )

/** Runs searches one after another, until one of them finds something. */
export const firstFinding = <R>(searches: Iterable<Search<R>>): Search<R> =>
  Effect.gen(function* () {
    for (const search of searches) {
      const finding = yield* search
      if (finding !== undefined) return finding
    }
    return undefined
  })
