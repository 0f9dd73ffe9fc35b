/**
 * The first failure of a writer. After a failed or interrupted write, nobody knows how much got through, so every later
 * call must fail too.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { IOException } from "../../Errors.js"
import { closed } from "../pure/failures.js"
import { hasFailure } from "../runtime/effectMajors.js"
import { currentFiberId } from "../runtime/tags.js"

export class FirstFailure<E> {
  /** Fails with the first failure, once there is one. */
  rethrow: Effect.Effect<never, E | IOException> | undefined
  /** Whether the fiber that opened the writer has had the failure from a call. A failure in another fiber may go unseen. */
  hasReachedOpener = false

  private readonly openerId = currentFiberId()
  private readonly noteReceiver: Effect.Effect<void> = Effect.sync(() => {
    this.hasReachedOpener ||= currentFiberId() === this.openerId
  })

  /** Runs `effect` unless something has failed before, and records how it fails. */
  guard<A>(effect: Effect.Effect<A, E | IOException>): Effect.Effect<A, E | IOException> {
    const recorded = this.record(effect)
    return Effect.suspend(() => this.rethrow ?? recorded)
  }

  record<A, X extends E | IOException>(effect: Effect.Effect<A, X>): Effect.Effect<A, X> {
    return Effect.onExit(effect, (exit) => {
      if (Exit.isSuccess(exit)) return Effect.void
      const isInterrupted = !hasFailure(exit.cause)
      const failure: Effect.Effect<never, E | IOException> = isInterrupted
        ? Effect.fail(closed("write", "an earlier write was interrupted, so the output is incomplete"))
        : Effect.failCause(exit.cause)
      this.rethrow ??= Effect.andThen(this.noteReceiver, failure)
      return isInterrupted ? Effect.void : this.noteReceiver
    })
  }
}
