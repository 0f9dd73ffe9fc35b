/**
 * The fake source Stream that `Faulty.stream` and the checks use. The caller specifies the chunks of each pull. The
 * Stream emits those chunks until it reaches the offset of a fault, where it fails or hangs.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { IOException } from "effect-ioutils"
import { streamOfBatches } from "#core/ports"
import { acquireIn, type Pull } from "#core/runtime"
import type { Faults, Probe, SinkFaults } from "../FaultyTypes.js"
import type { Data } from "../Outcome.js"
import { part } from "./model/basics.js"

export const makeProbe = (): Probe => {
  const counts = {
    acquired: 0,
    released: 0,
    acquire: Effect.sync((): void => void counts.acquired++),
    release: Effect.sync((): void => void counts.released++)
  }
  return counts
}

export const injected = (operation: string): Effect.Effect<never, IOException> =>
  Effect.failSync(
    () =>
      new IOException({
        reason: operation === "close" ? "CloseFailed" : "Unknown",
        operation,
        message: `Injected ${operation} fault.`
      })
  )

export const closing = (probe: Probe, faults: Faults): Effect.Effect<void, IOException> =>
  Effect.andThen(probe.release, faults.failsToClose ? injected("close") : Effect.void)

export const firstOffset = (faults: SinkFaults): number =>
  Math.min(faults.failAt ?? Infinity, faults.stallAt ?? Infinity, faults.stopAt ?? Infinity)

export interface Source<A> {
  readonly stream: Stream.Stream<A, IOException>
  readonly probe: Probe
  /** Returns whether the consumer has pulled at the offset of the fault, so that the pull failed or hung. */
  readonly hasReachedFault: () => boolean
  /** Returns how many bytes or code units the latest run has emitted. */
  readonly offset: () => number
}

/**
 * Creates a fake source. Each run of the Stream calls `pulls` for a new iterator, which yields one array of chunks per
 * pull.
 */
export const makeSource = <A extends Data>(pulls: () => Iterator<ReadonlyArray<A>>, faults: Faults): Source<A> => {
  const probe = makeProbe()
  const limit = firstOffset(faults)
  const fault = limit === faults.failAt ? injected("read") : Effect.never
  let hasReachedFault = false
  let offset = 0

  const makePull = (): Pull<A, IOException, never> => {
    const iterator = pulls()
    let own = 0
    return Effect.suspend((): Pull<A, IOException, never> => {
      if (own >= limit) {
        hasReachedFault = true
        return fault
      }
      const { done, value: chunks } = iterator.next()
      if (done) return Effect.succeed(undefined)
      const batch: Array<A> = []
      for (const chunk of chunks) {
        if (own >= limit) break
        batch.push(own + chunk.length > limit ? part(chunk, 0, limit - own) : chunk)
        offset = own += chunk.length
      }
      return Effect.succeed(batch)
    })
  }
  const open = (scope: Scope.Scope): Effect.Effect<Pull<A, IOException, never>> =>
    Effect.map(
      acquireIn(scope, probe.acquire, () => closing(probe, faults)),
      makePull
    )
  return { stream: streamOfBatches(open), probe, hasReachedFault: () => hasReachedFault, offset: () => offset }
}
