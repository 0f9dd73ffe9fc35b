/**
 * Keeps the start of a write in memory for a short time, and only then opens the file.
 *
 * An input may read the file that is being written, but only after producing other data. An example is a heading
 * followed by the file's own content. Opening the file truncates it, so the delay lets such a write be refused while
 * the old content is still intact.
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
  /** Opening the file and writing the held data has succeeded or failed, but no caller has seen the outcome yet. */
  | { readonly _tag: "Opened"; readonly outcome: Exit.Exit<Target, IOException> }
  /** A caller has seen whether opening the file and writing the held data succeeded. */
  | { readonly _tag: "Reported"; readonly outcome: Exit.Exit<Target, IOException> }

class HeldWrite implements Target {
  readonly neverBlocks = true
  private state: State = { _tag: "Holding", held: new ByteBacklog() }
  /** Keeps the timer in `holdingBack` from opening the file in the middle of a write. */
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

  /**
   * Opens the file and writes the held data, unless that has already been done. This Effect never fails: a failure is
   * stored, and is reported by the next write, by `end`, or when the scope closes.
   */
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

  /**
   * Runs when the scope closes. If the input failed while data was held, the held data is still written, as it would
   * have been without the delay. A failure to open or write the file is reported too, if no caller has seen it yet.
   * Nothing is done if the `WriteGuard` has refused the write.
   */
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

/**
 * How long data is held before the file is opened. The delay is too short to be noticed in a live log, but long enough
 * for an input to move on from a first part, such as a heading, and start opening a file.
 */
const holdMillis = 20

/**
 * Waits for `millis` in steps of 1 ms. A pause of the whole process, such as a garbage collection, then uses up only
 * one step instead of the whole wait.
 */
const waitInSteps = (millis: number): Effect.Effect<void> =>
  Effect.flatMap(pause(1), () => (millis > 1 ? waitInSteps(millis - 1) : Effect.void))

/**
 * Returns an output that keeps written data in memory, and opens the file as soon as one of these happens:
 *
 * - The input ends.
 * - The held data would exceed `bufferSize`.
 * - `holdMillis` have passed. This wait is repeated for as long as the input is in the middle of opening a file.
 */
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
