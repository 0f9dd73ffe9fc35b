/**
 * Streams and Sinks that misbehave, and that record whether they were released.
 *
 * @since 0.1.0
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import { IOException } from "effect-ioutils"
import { streamOfBatches } from "#core/ports"
import { acquireIn, asFinalizer, type Pull } from "#core/runtime"
import { concat, part } from "./internal/model/basics.js"
import type { Data } from "./Outcome.js"

/**
 * What goes wrong. Offsets count bytes or code units, and all that comes before one gets through.
 *
 * @category models
 * @since 0.1.0
 */
export interface Faults {
  /** Fails here, with an `IOException` whose reason is `"Unknown"`. */
  readonly failAt?: number | undefined
  /** Hangs here for ever. */
  readonly stallAt?: number | undefined
  /** Fails when it is released. */
  readonly failsToClose?: boolean | undefined
}

/**
 * What goes wrong in a Sink.
 *
 * @category models
 * @since 0.1.0
 */
export interface SinkFaults extends Faults {
  /** A short write: takes this much, and finishes as if all were well. */
  readonly stopAt?: number | undefined
}

/**
 * Counts how often a resource was acquired and released.
 *
 * @category models
 * @since 0.1.0
 */
export interface Probe {
  readonly acquired: number
  readonly released: number
  /** Counts one acquisition. */
  readonly acquire: Effect.Effect<void>
  /** Counts one release. */
  readonly release: Effect.Effect<void>
}

/**
 * A probe at zero.
 *
 * @category constructors
 * @since 0.1.0
 */
export const probe = (): Probe => {
  const counts = {
    acquired: 0,
    released: 0,
    acquire: Effect.sync((): void => void counts.acquired++),
    release: Effect.sync((): void => void counts.released++)
  }
  return counts
}

const injected = (operation: string): Effect.Effect<never, IOException> =>
  Effect.fail(
    new IOException({
      reason: operation === "close" ? "CloseFailed" : "Unknown",
      operation,
      message: `Injected ${operation} fault.`
    })
  )

const closing = (counts: Probe, faults: Faults): Effect.Effect<void, IOException> =>
  Effect.andThen(counts.release, faults.failsToClose ? injected("close") : Effect.void)

const firstOffset = (faults: SinkFaults): number =>
  Math.min(faults.failAt ?? Infinity, faults.stallAt ?? Infinity, faults.stopAt ?? Infinity)

/**
 * A Stream of exactly these chunks, one for each pull.
 *
 * @example
 * ```ts
 * const { probe, stream } = Faulty.stream([Uint8Array.of(1, 2, 3)], { failAt: 2 })
 * yield* IOUtils.readFully(stream, 2) // => Uint8Array.of(1, 2)
 * probe.released // => 1
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const stream = <A extends Data>(
  chunks: Iterable<A>,
  faults: Faults = {}
): { readonly stream: Stream.Stream<A, IOException>; readonly probe: Probe } => {
  const counts = probe()
  const limit = firstOffset(faults)
  const fault = limit === faults.failAt ? injected("read") : Effect.never
  const open = (scope: Scope.Scope): Effect.Effect<Pull<A, IOException, never>> =>
    Effect.map(
      acquireIn(scope, counts.acquire, () => closing(counts, faults)),
      () => {
        const iterator = chunks[Symbol.iterator]()
        let offset = 0
        return Effect.suspend((): Pull<A, IOException, never> => {
          if (offset >= limit) return fault
          const { done, value } = iterator.next()
          if (done) return Effect.succeed(undefined)
          const chunk = offset + value.length > limit ? part(value, 0, limit - offset) : value
          offset += chunk.length
          return Effect.succeed([chunk])
        })
      }
    )
  return { stream: streamOfBatches(open), probe: counts }
}

/**
 * A Stream that gives one byte, or one code unit, for each pull.
 *
 * @category constructors
 * @since 0.1.0
 */
export const oneAtATime = <A extends Data>(
  input: A,
  faults?: Faults
): { readonly stream: Stream.Stream<A, IOException>; readonly probe: Probe } =>
  stream(
    Array.from({ length: input.length }, (_, at) => part(input, at, at + 1)),
    faults
  )

/**
 * A Sink that keeps what it receives. Pass `""` for text, or an empty array for bytes.
 *
 * @category constructors
 * @since 0.1.0
 */
export const sink = <A extends Data>(
  empty: A,
  faults: SinkFaults = {}
): {
  readonly sink: Sink.Sink<void, A, A, IOException>
  readonly probe: Probe
  /** All that the latest run has taken. */
  readonly received: () => A
} => {
  const counts = probe()
  const limit = firstOffset(faults)
  const fault =
    limit === faults.failAt ? injected("write") : limit === faults.stallAt ? Effect.never : Effect.succeed(false)
  let chunks: Array<A> = []
  const run = Effect.map(counts.acquire, () => {
    let offset = 0
    let isOpen = true
    chunks = []
    const take = Sink.forEachWhile((chunk: A) => {
      chunks.push(offset + chunk.length > limit ? part(chunk, 0, limit - offset) : chunk)
      offset += chunk.length
      return offset > limit ? fault : Effect.succeed(true)
    })
    const close = Effect.suspend(() => {
      const wasOpen = isOpen
      isOpen = false
      return wasOpen ? closing(counts, faults) : Effect.void
    })
    return Sink.ensuring(
      Sink.mapEffect(take, () => close),
      asFinalizer(close)
    )
  })
  return { sink: Sink.unwrap(run), probe: counts, received: () => concat(empty, chunks) }
}
