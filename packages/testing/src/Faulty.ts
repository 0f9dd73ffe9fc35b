/**
 * Fake Streams and Sinks for tests. They can fail or hang at a chosen offset, and they count how often they were
 * acquired and released.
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
 * Creates a `Probe` whose `acquired` and `released` counts are both zero.
 *
 * @category constructors
 * @since 0.1.0
 */
export const probe = (): Probe => makeProbe()

/**
 * Creates a Stream that emits the given chunks, one per pull, and fails or hangs as `faults` specifies. The returned
 * `probe` counts how often the Stream was acquired and released.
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
 * Like `stream`, but emits `input` one byte per pull. If `input` is a string, each pull emits one UTF-16 code unit.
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
 * Creates a Sink that records the data written to it, and fails, hangs or stops as `faults` specifies. `empty` selects
 * the type of data: pass `""` for text, or an empty `Uint8Array` for bytes.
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
  /** Returns all the data that the Sink accepted during its most recent run, concatenated. */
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
