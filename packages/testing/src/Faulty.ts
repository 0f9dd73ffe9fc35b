/**
 * Streams and Sinks that misbehave, and that record whether they were released.
 *
 * @since 0.1.0
 */
import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import { asFinalizer } from "#core/runtime"
import type { Faults, Probe, SinkFaults } from "./FaultyTypes.js"
import { concat, part } from "./internal/model/basics.js"
import { closing, firstOffset, injected, makeProbe, makeSource } from "./internal/source.js"
import type { Data } from "./Outcome.js"

export type * from "./FaultyTypes.js"

/**
 * A probe at zero.
 *
 * @category constructors
 * @since 0.1.0
 */
export const probe = (): Probe => makeProbe()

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
  const source = makeSource(function* () {
    for (const chunk of chunks) yield [chunk]
  }, faults)
  return { stream: source.stream, probe: source.probe }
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
