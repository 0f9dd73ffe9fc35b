/**
 * What `ByteWriter` and `TextWriter` have in common.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type { IOException } from "./Errors.js"

/**
 * A buffered way into a Sink of `A`, whose result is `Z`.
 *
 * Writes are atomic among fibers. The first failure of the Sink sticks: every later call fails with it. So does an
 * interruption that leaves a write incomplete, as `Closed`. A bad argument writes nothing and does not stick.
 *
 * A scope that ends well closes the writer. One that fails flushes it, but does not let the Sink finish, so an atomic
 * file keeps its old content.
 *
 * @category models
 * @since 0.1.0
 */
export interface Writer<A, E = never, Z = unknown> {
  /** Writes all of `data`, which the caller may reuse afterwards. */
  readonly write: (data: A) => Effect.Effect<void, E | IOException>
  /** Passes on what is buffered, and waits until the Sink has taken it. */
  readonly flush: Effect.Effect<void, E | IOException>
  /** Flushes, lets the Sink finish and gives its result. Running it again gives the same outcome. */
  readonly close: Effect.Effect<Z, E | IOException>
}
