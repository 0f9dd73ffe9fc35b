/**
 * Keeps the start of a write in memory for a moment, and opens the file only after that. An input such as a heading
 * followed by the file's own content shows what it is only after its first piece. Until the file is opened, the write can
 * still be refused without losing the old content.
 */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { OpenOutput } from "#core/ports"
import { bufferSize, ByteBacklog } from "#core/pure"
import { childScope, forkNow, Mutex, onClose, pause } from "#core/runtime"
import type { WriteGuard } from "./writeGuard.js"

export type Target = OpenOutput<Uint8Array, number, never>

type State =
  | { readonly _tag: "Holding"; readonly held: ByteBacklog }
  /** The file was opened and the held data was written, or that failed. No caller has seen which. */
  | { readonly _tag: "Opened"; readonly outcome: Exit.Exit<Target, IOException> }
  /** A caller has seen the outcome. */
  | { readonly _tag: "Reported"; readonly outcome: Exit.Exit<Target, IOException> }

class HeldWrite implements Target {
  readonly neverBlocks = true
  private state: State = { _tag: "Holding", held: new ByteBacklog() }
  /** Keeps the timer from opening the file in the middle of a write. */
  private readonly mutex = new Mutex()

  constructor(
    private readonly guard: WriteGuard,
    private readonly openFile: () => Effect.Effect<Target, IOException>
  ) {}

  readonly write = (piece: Uint8Array): Effect.Effect<void, IOException> => {
    const writeThrough = Effect.flatMap(this.target, ({ write }) => write(piece))
    if (this.state._tag !== "Holding") return writeThrough
    return Effect.flatMap(this.tryToHold(piece), (isHeld) => (isHeld ? Effect.void : writeThrough))
  }

  /** Opens the file and writes the held data, unless that has been done. A failure is kept for the next caller. */
  readonly stopHolding: Effect.Effect<void> = this.mutex.run(
    Effect.suspend(() => {
      if (this.state._tag !== "Holding") return Effect.void
      const { held } = this.state
      const opened = Effect.tap(this.openFile(), ({ write }) =>
        held.length === 0 ? Effect.void : write(held.take(held.length))
      )
      return Effect.uninterruptible(
        Effect.map(Effect.exit(opened), (outcome) => void (this.state = { _tag: "Opened", outcome }))
      )
    })
  )

  private readonly target: Effect.Effect<Target, IOException> = Effect.suspend(() => {
    const { state } = this
    if (state._tag === "Holding") return Effect.andThen(this.stopHolding, this.target)
    this.state = { _tag: "Reported", outcome: state.outcome }
    return state.outcome
  })

  readonly end: Effect.Effect<number, IOException> = Effect.flatMap(this.target, ({ end }) => end)

  /** If the input fails, the data before the failure is still written, as it would have been without the delay. */
  onScopeEnd(): Effect.Effect<unknown, IOException> {
    const { state } = this
    const hasUnconfirmedData = state._tag === "Holding" ? state.held.length > 0 : state._tag === "Opened"
    return hasUnconfirmedData && !this.guard.hasRefused ? this.target : Effect.void
  }

  private tryToHold(piece: Uint8Array): Effect.Effect<boolean, IOException> {
    const hold = (): boolean => {
      if (this.state._tag !== "Holding" || this.state.held.length + piece.length > bufferSize) return false
      this.state.held.append(piece)
      return true
    }
    return this.mutex.run(Effect.map(this.guard.checkBeforeWrite, hold))
  }
}

/** Short enough not to be noticed in a live log, and long enough for an input to get to its next part. */
const holdMillis = 20

/** It waits in steps, so that a pause of the whole process, as for garbage collection, does not use the time up. */
const waitInSteps = (millis: number): Effect.Effect<void> =>
  Effect.flatMap(pause(1), () => (millis > 1 ? waitInSteps(millis - 1) : Effect.void))

/** Holds the data until the input ends, until it passes `bufferSize`, or until `holdMillis` are over. */
export const holdingBack: (
  scope: Scope.Scope,
  guard: WriteGuard,
  open: (scope: Scope.Scope) => Effect.Effect<Target, IOException>
) => Effect.Effect<Target> = Effect.fnUntraced(function* (scope, guard, open) {
  const fileScope = yield* childScope(scope)
  const output = new HeldWrite(guard, () => open(fileScope))
  yield* onClose(scope, () => output.onScopeEnd())
  const timer = Effect.repeat(waitInSteps(holdMillis), { while: () => guard.isInputOpening })
  yield* forkNow(scope, Effect.andThen(timer, output.stopHolding))
  return output
})
