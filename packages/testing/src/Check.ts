/**
 * Property checks as Effects, so they fit any test runner. One that fails says so with the shrunk input and its seed.
 *
 * @since 0.1.0
 */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type { NoInfer } from "effect/Types"
import type { IOException } from "effect-ioutils"
import type { Disk } from "effect-ioutils/files"
import type * as fc from "fast-check"
import type { Options, Transform, TransformOptions } from "./CheckTypes.js"
import type * as Faulty from "./Faulty.js"
import { findDiskViolation } from "./internal/checks/diskConforms.js"
import { findSwallowedError } from "./internal/checks/propagatesErrors.js"
import { messageOf, type Search, type Settings, settingsOf } from "./internal/checks/property.js"
import { findLeak } from "./internal/checks/releases.js"
import { findBrokenRoundTrip } from "./internal/checks/roundTrips.js"
import { findChunkingDependence, findModelMismatch } from "./internal/checks/sameResult.js"
import { findEagerness } from "./internal/checks/streamsLazily.js"
import * as observation from "./internal/observe.js"
import type { Data as Input, Delivery, Outcome } from "./Outcome.js"

/**
 * A check found a counterexample.
 *
 * @category errors
 * @since 0.1.0
 */
export class CheckFailure extends Data.TaggedError("CheckFailure")<{
  /** The smallest input that was found to fail. */
  readonly counterexample: unknown
  /** Pass it as `seed` to see the same failure again. */
  readonly seed: number
  readonly message: string
}> {}

export type * from "./CheckTypes.js"

/** `claim` is the first line of the message. */
const check = <R>(
  claim: string,
  options: Options,
  search: (settings: Settings) => Search<R>
): Effect.Effect<void, CheckFailure, R> => {
  const settings = settingsOf(options)
  const { seed } = settings
  return Effect.flatMap(
    Effect.suspend(() => search(settings)),
    (found) =>
      found === undefined
        ? Effect.void
        : Effect.fail(
            new CheckFailure({ counterexample: found.counterexample, seed, message: messageOf(claim, seed, found) })
          )
  )
}

/**
 * Runs `chunkingIndependent`, `propagatesErrors` and `releasesOnEarlyExit` on a transform that gives a Stream or an
 * Effect. The message of a failure starts with the name of the check that failed.
 *
 * @example
 * ```ts
 * yield* Check.wellBehaved((bytes) => IOUtils.lineIterator(bytes))
 * ```
 *
 * @category checks
 * @since 0.3.0
 */
export const wellBehaved = <A extends Input = Uint8Array, R = never, B = unknown>(
  transform: Transform<A, R, B>,
  options: TransformOptions<A, NoInfer<B>> = {}
): Effect.Effect<void, CheckFailure, R> => {
  const seeded = { ...options, ...settingsOf(options) }
  const asStream = (input: Stream.Stream<A, IOException>): Stream.Stream<unknown, unknown, R> => {
    const subject = transform(input)
    return Effect.isEffect(subject)
      ? Stream.fromEffect(subject as Effect.Effect<unknown, unknown, R>)
      : (subject as Stream.Stream<unknown, unknown, R>)
  }
  const checks = {
    chunkingIndependent: chunkingIndependent(transform, seeded),
    propagatesErrors: propagatesErrors(transform, seeded),
    releasesOnEarlyExit: releasesOnEarlyExit(asStream, seeded)
  }
  return Effect.forEach(
    Object.entries(checks),
    ([name, each]) =>
      Effect.mapError(
        each,
        ({ counterexample, message, seed }) =>
          new CheckFailure({ counterexample, seed, message: `Check.${name} failed. ${message}` })
      ),
    { discard: true }
  )
}

/**
 * Checks that a transform gives the same values and the same error however its input is cut, and never dies.
 *
 * @example
 * ```ts
 * yield* Check.chunkingIndependent((bytes) => IOUtils.lineIterator(bytes))
 * ```
 *
 * @category checks
 * @since 0.1.0
 */
export const chunkingIndependent = <A extends Input = Uint8Array, R = never, B = unknown>(
  transform: Transform<A, R, B>,
  options: TransformOptions<A, NoInfer<B>> = {}
): Effect.Effect<void, CheckFailure, R> =>
  check("The result depends on the chunking", options, (settings) =>
    findChunkingDependence<A, R>(transform, options, settings)
  )

/**
 * Checks that a transform ends as a model says, however its input is cut.
 *
 * @example
 * ```ts
 * yield* Check.matchesModel((bytes) => IOUtils.readFully(bytes, 4), (whole) => Model.readFully(whole, 4))
 * ```
 *
 * @category checks
 * @since 0.1.0
 */
export const matchesModel = <A extends Input = Uint8Array, R = never, B = unknown>(
  transform: Transform<A, R, B>,
  model: (whole: A) => Outcome<unknown, unknown>,
  options: TransformOptions<A, NoInfer<B>> = {}
): Effect.Effect<void, CheckFailure, R> =>
  check("The result is not the model's", options, (settings) =>
    findModelMismatch<A, R>(transform, model, options, settings)
  )

/**
 * Checks that a transform fails when its source fails. A success is accepted only if the transform stops reading before
 * it needs the failed part, and gives what it gives without the fault.
 *
 * @example
 * ```ts
 * yield* Check.propagatesErrors((bytes) => IOUtils.readFully(bytes, 4))
 * ```
 *
 * @category checks
 * @since 0.3.0
 */
export const propagatesErrors = <A extends Input = Uint8Array, R = never, B = unknown>(
  transform: Transform<A, R, B>,
  options: TransformOptions<A, NoInfer<B>> = {}
): Effect.Effect<void, CheckFailure, R> =>
  check("The source's error is swallowed", options, (settings) =>
    findSwallowedError<A, R>(transform, options, settings)
  )

/**
 * Checks that a transform's Stream begins before its input ends, and that taking one element does not drain the source.
 *
 * The input is many samples of `input`, joined, so the samples must still be valid when they follow each other. The
 * transform may buffer several megabytes. With `joinsOutput`, an empty piece does not count as output.
 *
 * @example
 * ```ts
 * yield* Check.streamsLazily((bytes) => IOUtils.lineIterator(bytes))
 * ```
 *
 * @category checks
 * @since 0.3.0
 */
export const streamsLazily = <A extends Input = Uint8Array, R = never, B = unknown>(
  transform: Transform<A, R, B>,
  options: TransformOptions<A, NoInfer<B>> = {}
): Effect.Effect<void, CheckFailure, R> =>
  check("The transform is not lazy", options, (settings) => findEagerness<A, R>(transform, options, settings))

/**
 * Checks that any list of values comes back unchanged from an encoder and its decoder, however the encoded bytes or
 * text are cut. `values` generates one value.
 *
 * If the values are pieces of bytes or text whose boundaries mean nothing, as for a compressor, add `joinsOutput: true`.
 *
 * @example
 * ```ts
 * yield* Check.roundTrips(IOUtils.encodeFrames({ prefix: "u16be" }), IOUtils.frames({ prefix: "u16be" }), {
 *   values: Arbitrary.utf8
 * })
 * ```
 *
 * @category checks
 * @since 0.3.0
 */
export const roundTrips = <V, A extends Input = Uint8Array, R = never, R2 = never>(
  encode: (values: Stream.Stream<V, IOException>) => Stream.Stream<A, unknown, R>,
  decode: (input: Stream.Stream<A, IOException>) => Stream.Stream<unknown, unknown, R2>,
  options: Omit<TransformOptions<A, V>, "input"> & { readonly values: fc.Arbitrary<V> }
): Effect.Effect<void, CheckFailure, R | R2> =>
  check("The values do not come back unchanged", options, (settings) =>
    findBrokenRoundTrip<V, A, R | R2>(encode, decode, options, settings)
  )

/**
 * Checks that a Stream releases, once, all that it acquires: when it ends, when its source or its consumer fails, when
 * it is left early, and when it is interrupted. The source is watched already; count resources of your own with `probe`.
 *
 * @example
 * ```ts
 * yield* Check.releasesOnEarlyExit((bytes, probe) =>
 *   Stream.ensuring(Stream.unwrap(Effect.as(probe.acquire, IOUtils.lineIterator(bytes))), probe.release)
 * )
 * ```
 *
 * @category checks
 * @since 0.1.0
 */
export const releasesOnEarlyExit = <A extends Input = Uint8Array, R = never>(
  make: (input: Stream.Stream<A, IOException>, probe: Faulty.Probe) => Stream.Stream<unknown, unknown, R>,
  options: Omit<TransformOptions<A>, "joinsOutput" | "equals"> = {}
): Effect.Effect<void, CheckFailure, R> =>
  check("A resource is not released exactly once", options, (settings) => findLeak(make, options.input, settings))

/**
 * Checks that a `Disk` keeps the port's contract, by comparing random sequences of calls with a `MemoryDisk`. It works
 * in folders from `makeTempDirectory`, and removes them.
 *
 * @category checks
 * @since 0.1.0
 */
export const diskConforms = (disk: Disk, options: Options = {}): Effect.Effect<void, CheckFailure> =>
  check("The Disk does not keep its contract", options, (settings) => findDiskViolation(disk, settings))

/**
 * Runs an Effect, and gives its outcome in the form that the model uses. A defect stays a defect.
 *
 * @category observing
 * @since 0.1.0
 */
export const observe: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<Outcome<A, unknown>, never, R> =
  observation.observe

/**
 * Runs a Stream, and gives its elements and its error in the form that the model uses.
 *
 * @category observing
 * @since 0.1.0
 */
export const observeStream: <A, E, R>(
  stream: Stream.Stream<A, E, R>
) => Effect.Effect<Delivery<Array<A>, unknown>, never, R> = observation.observeStream
