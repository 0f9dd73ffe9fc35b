/**
 * Property checks as Effects, so they fit any test runner. One that fails says so with the shrunk input and its seed.
 *
 * @since 0.1.0
 */
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { IOException } from "effect-ioutils"
import type { Disk } from "effect-ioutils/files"
import type { Options, Transform, TransformOptions } from "./CheckTypes.js"
import type * as Faulty from "./Faulty.js"
import * as checks from "./internal/checks.js"
import { findDiskViolation } from "./internal/conformance.js"
import * as observation from "./internal/observe.js"
import type { Counterexample } from "./internal/property.js"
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

const orFail = <R>(search: Effect.Effect<Counterexample | undefined, never, R>): Effect.Effect<void, CheckFailure, R> =>
  Effect.flatMap(search, (found) => (found === undefined ? Effect.void : Effect.fail(new CheckFailure(found))))

/**
 * Checks that a transformation gives the same values and the same error however its input is cut, and never dies.
 *
 * @example
 * ```ts
 * yield* Check.chunkingIndependent((bytes) => IOUtils.lineIterator(bytes))
 * ```
 *
 * @category checks
 * @since 0.1.0
 */
export const chunkingIndependent = <A extends Input = Uint8Array, R = never>(
  transform: Transform<A, R>,
  options: TransformOptions<A> = {}
): Effect.Effect<void, CheckFailure, R> => orFail(checks.chunkingIndependent(transform, options))

/**
 * Checks that a transformation ends as a model says, however its input is cut.
 *
 * @example
 * ```ts
 * yield* Check.matchesModel((bytes) => IOUtils.readFully(bytes, 4), (whole) => Model.readFully(whole, 4))
 * ```
 *
 * @category checks
 * @since 0.1.0
 */
export const matchesModel = <A extends Input = Uint8Array, R = never>(
  transform: Transform<A, R>,
  model: (whole: A) => Outcome<unknown, unknown>,
  options: TransformOptions<A> = {}
): Effect.Effect<void, CheckFailure, R> => orFail(checks.matchesModel(transform, model, options))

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
  options: Omit<TransformOptions<A>, "joinsOutput"> = {}
): Effect.Effect<void, CheckFailure, R> => orFail(checks.releasesOnEarlyExit(make, options))

/**
 * Checks that a `Disk` keeps the port's contract, by comparing random sequences of calls with a `MemoryDisk`. It works
 * in folders from `makeTempDirectory`, and removes them.
 *
 * @category checks
 * @since 0.1.0
 */
export const diskConforms = (disk: Disk, options: Options = {}): Effect.Effect<void, CheckFailure> =>
  orFail(findDiskViolation(disk, options))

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
