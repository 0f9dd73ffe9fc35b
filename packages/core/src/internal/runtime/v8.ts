/**
 * A workaround for V8's garbage collector.
 *
 * Under Effect 3, V8 allocates parts of `Effect.async`, `Effect.uninterruptible` and `Effect.onExit` directly in the
 * old generation. Those objects keep everything that they refer to alive until a full collection, including the buffers
 * of finished calls. So the library passes them callbacks that drop their references after running. This halves the
 * peak memory of reading or writing many small files.
 */
import * as Effect from "effect/Effect"

/**
 * Wraps `f` in a function that may be called only once. The call drops the reference to `f`, so `f` can be collected.
 */
export const forOneCall =
  <A, B>(f: (argument: A) => B): ((argument: A) => B) =>
  (argument) => {
    const call = f
    f = undefined as never
    return call(argument)
  }

/** Works like `Effect.suspend`, but the Effect may be run only once, and then drops its reference to `make`. */
export const suspendOnce = <A, E, R>(make: () => Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.suspend(forOneCall<void, Effect.Effect<A, E, R>>(make))
