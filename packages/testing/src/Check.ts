/**
 * Property-based checks for stream code. Each check is an Effect, so it works with any test runner. A check that finds
 * a bug fails with a `CheckFailure`, which contains the shrunk input and the seed that reproduces the failure. A check
 * also fails if the transform rejects every input, because that would prove nothing.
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
import { firstFinding, messageOf, type Search, type Settings, settingsOf } from "./internal/checks/property.js"
import { findLeak } from "./internal/checks/releases.js"
import { findBrokenRoundTrip } from "./internal/checks/roundTrips.js"
import { findChunkingDependence, findModelMismatch } from "./internal/checks/sameResult.js"
import { findEagerness } from "./internal/checks/streamsLazily.js"
import { findVacuity } from "./internal/checks/vacuity.js"
import { makeProbe } from "./internal/source.js"
import * as observation from "./internal/observe.js"
import type { Data as Input, Delivery, Outcome } from "./Outcome.js"

/**
 * The error that a check fails with when it finds an input for which the code under test misbehaves.
 *
 * @category errors
 * @since 0.1.0
 */
export class CheckFailure extends Data.TaggedError("CheckFailure")<{
  /** The smallest failing input that the check found. */
  readonly counterexample: unknown
  /** The random seed of this run. Pass it as the `seed` option to reproduce the failure. */
  readonly seed: number
  readonly message: string
}> {}

export type * from "./CheckTypes.js"

/**
 * Runs `search`, and fails with a `CheckFailure` if it finds a counterexample. `claim` is the default first line of the
 * failure's message.
 */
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

/** Works like `check`, and also fails if `transform` succeeds on none of the inputs. */
const checkTransform = <A extends Input, R>(
  claim: string,
  transform: Transform<A, R>,
  options: Pick<TransformOptions<A>, "input"> & Options,
  search: (settings: Settings) => Search<R>
): Effect.Effect<void, CheckFailure, R> =>
  check(claim, options, (settings) => firstFinding([search(settings), findVacuity(transform, options.input, settings)]))

/**
 * Runs `chunkingIndependent`, `propagatesErrors` and `releasesOnEarlyExit` on a transform, which may return a Stream or
 * an Effect. If one of these checks fails, the error message starts with the name of that check.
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
 * Checks that a transform produces the same values and the same error no matter how its input is split into chunks. The
 * check also fails if the transform dies with a defect.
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
  checkTransform<A, R>("The result depends on the chunking", transform, options, (settings) =>
    findChunkingDependence<A, R>(transform, options, settings)
  )

/**
 * Checks that a transform produces the same values and the same error as `model`, no matter how the input is split into
 * chunks. `model` is a plain function that receives the whole input and returns the expected `Outcome`.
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
  checkTransform<A, R>("The result is not the model's", transform, options, (settings) =>
    findModelMismatch<A, R>(transform, model, options, settings)
  )

/**
 * Checks that a transform fails when its source Stream fails.
 *
 * The transform may still succeed if it stops reading before it needs the data at which the source fails. Its result
 * must then equal the result that it produces when the source does not fail.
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
  checkTransform<A, R>("The source's error is swallowed", transform, options, (settings) =>
    findSwallowedError<A, R>(transform, options, settings)
  )

/**
 * Checks that a transform keeps emitting while it reads its input, and that taking one element does not read the whole
 * source. The transform must return a Stream. It may buffer several megabytes, and it may stop reading early.
 *
 * The check builds a long input by concatenating many samples of the `input` option, so a concatenation of samples must
 * be valid input too. With `joinsOutput`, an empty string or byte array does not count as an element.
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
 * Checks that encoding a list of values and then decoding it returns the same values, no matter how the encoded bytes
 * or text are split into chunks. The `values` option is an arbitrary for a single value; the check builds the lists.
 *
 * Pass `joinsOutput: true` if the values are chunks of bytes or text and the decoder may split them differently, as a
 * decompressor does. The check then compares the concatenated data.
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
 * Checks that the Stream returned by `make` releases each resource that it acquires exactly once. The check ends the
 * Stream in five ways: it completes, its source fails, its consumer fails, its consumer stops early, or it is
 * interrupted.
 *
 * The check always tracks the source Stream. To track a resource of your own, run `probe.acquire` when you acquire the
 * resource and `probe.release` when you release it.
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
  checkTransform<A, R>(
    "A resource is not released exactly once",
    (input) => make(input, makeProbe()),
    options,
    (settings) => findLeak(make, options.input, settings)
  )

/**
 * Checks that an implementation of `Disk` follows the contract of that interface. The check makes the same random
 * sequences of calls on `disk` and on a `MemoryDisk`, and compares the results.
 *
 * All files are created in directories from `disk.makeTempDirectory`, which the check removes afterwards.
 *
 * @category checks
 * @since 0.1.0
 */
export const diskConforms = (disk: Disk, options: Options = {}): Effect.Effect<void, CheckFailure> =>
  check("The Disk does not keep its contract", options, (settings) => findDiskViolation(disk, settings))

/**
 * Runs an Effect and returns `{ value }` if it succeeds or `{ error }` if it fails, so that you can compare the result
 * with one from `Model`. This library's errors are converted to plain `Failure` objects. Defects are not caught.
 *
 * @category observing
 * @since 0.1.0
 */
export const observe: <A, E, R>(effect: Effect.Effect<A, E, R>) => Effect.Effect<Outcome<A, unknown>, never, R> =
  observation.observe

/**
 * Runs a Stream and returns `{ value }`, where `value` is an array of the emitted elements. If the Stream fails, the
 * result also has an `error`. The functions of `Model` return results in the same form.
 *
 * @category observing
 * @since 0.1.0
 */
export const observeStream: <A, E, R>(
  stream: Stream.Stream<A, E, R>
) => Effect.Effect<Delivery<Array<A>, unknown>, never, R> = observation.observeStream
