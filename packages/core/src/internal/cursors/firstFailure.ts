/**
 * Remembers the first failure of a writer. After a failed or interrupted write, it is unknown how much data reached the
 * output, so every later call must fail too.
 */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { IOException } from "../../Errors.js"
import { closed } from "../pure/failures.js"
import { currentFiberId, hasFailure } from "../runtime/effectMajors.js"

export class FirstFailure<E> {
  /** An Effect that fails with the first recorded failure. It is `undefined` while nothing has failed. */
  rethrow: Effect.Effect<never, E | IOException> | undefined
  /**
   * Whether a call has reported the failure to the fiber that opened the writer. A failure that only another fiber
   * received may never have been noticed by the program.
   */
  hasReachedOpener = false

  private readonly openerId = currentFiberId()
  private readonly noteReceiver: Effect.Effect<void> = Effect.sync(() => {
    this.hasReachedOpener ||= currentFiberId() === this.openerId
  })

  /**
   * Runs `effect`, and records its failure if it fails. If an earlier failure is recorded, fails with that instead of
   * running.
   */
  guard<A>(effect: Effect.Effect<A, E | IOException>): Effect.Effect<A, E | IOException> {
    const recorded = Effect.onExit(effect, (exit) => {
      if (Exit.isSuccess(exit)) return Effect.void
      const isInterrupted = !hasFailure(exit.cause)
      const failure: Effect.Effect<never, E | IOException> = isInterrupted
        ? Effect.fail(closed("write", "an earlier write was interrupted, so the output is incomplete"))
        : Effect.failCause(exit.cause)
      this.rethrow ??= Effect.andThen(this.noteReceiver, failure)
      return isInterrupted ? Effect.void : this.noteReceiver
    })
    return Effect.suspend(() => this.rethrow ?? recorded)
  }
}
