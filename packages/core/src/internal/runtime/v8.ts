/**
 * A workaround for V8's garbage collector.
 *
 * Under Effect 3, V8 allocates parts of `async`, `uninterruptible` and `onExit` straight in the old generation. There they
 * keep everything that they refer to alive until a full collection, including the buffers of calls that have ended. So
 * we hand them functions that drop their references once they have run. This halves the peak memory of reading or
 * writing many small files.
 */
import * as Effect from "effect/Effect"

/** A function that may be called once, and then no longer refers to `f`. */
export const forOneCall =
  <A, B>(f: (argument: A) => B): ((argument: A) => B) =>
  (argument) => {
    const call = f
    f = undefined as never
    return call(argument)
  }

/** `Effect.suspend` for an Effect that is run once. */
export const suspendOnce = <A, E, R>(make: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(forOneCall<void, Effect.Effect<A, E, R>>(make))
