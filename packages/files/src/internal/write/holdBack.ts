/**
 * Keeps the start of a write in memory for a moment. An input such as a heading and then the file's own content shows
 * what it is only after its first piece, and until something is written the old content can still be kept.
 */
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import type { OpenOutput } from "#core/ports"
import { bufferSize, ByteBacklog } from "#core/pure"
import { childScope, forkNow, Mutex, onClose, pause } from "#core/runtime"
import type { WriteGuard } from "../disk/sameFile.js"

type Target = OpenOutput<Uint8Array, number, never>

/** Short enough not to be noticed in a live log, and long enough for an input to get to its next part. */
const holdMillis = 20

/** In steps, so that a moment in which the process does not run, as in a collection, does not use the time up. */
const holdFor = (millis: number): Effect.Effect<void> =>
  Effect.flatMap(pause(1), () => (millis > 1 ? holdFor(millis - 1) : Effect.void))

export const holdingBack = Effect.fnUntraced(function* (
  scope: Scope.Scope,
  guard: WriteGuard,
  open: (scope: Scope.Scope) => Effect.Effect<Target, IOException>
) {
  const targetScope = yield* childScope(scope)
  const held = new ByteBacklog()
  const mutex = new Mutex()
  let released: Exit.Exit<Target, IOException> | undefined
  let isUnreported = false

  const openAndWrite = Effect.tap(open(targetScope), ({ write }) =>
    held.length === 0 ? Effect.void : write(held.take(held.length))
  )
  const remembered = Effect.uninterruptible(Effect.map(Effect.exit(openAndWrite), (exit) => (released = exit)))
  const release = Effect.flatten(
    mutex.run(Effect.suspend(() => (released === undefined ? remembered : Effect.succeed(released))))
  )
  const target = Effect.suspend(() => released ?? release)

  // What came before a failure of the input is written, as it would have been without the wait.
  yield* onClose(scope, () => (isUnreported && !guard.hasRefused ? target : Effect.void))
  const waited = Effect.repeat(holdFor(holdMillis), { while: () => guard.isInputOpening })
  yield* forkNow(scope, Effect.andThen(waited, Effect.ignore(target)))

  const using = <A>(use: (target: Target) => Effect.Effect<A, IOException>): Effect.Effect<A, IOException> =>
    Effect.flatMap(
      Effect.ensuring(
        target,
        Effect.sync(() => (isUnreported = false))
      ),
      use
    )
  const hold = (piece: Uint8Array): Effect.Effect<boolean, IOException> =>
    mutex.run(
      Effect.map(guard.check, () => {
        if (released !== undefined || held.length + piece.length > bufferSize) return false
        held.append(piece)
        return (isUnreported = true)
      })
    )
  const output: Target = {
    neverBlocks: true,
    write: (piece) =>
      released !== undefined && !isUnreported
        ? Effect.flatMap(released, ({ write }) => write(piece))
        : Effect.flatMap(hold(piece), (isHeld) => (isHeld ? Effect.void : using(({ write }) => write(piece)))),
    end: using(({ end }) => end)
  }
  return output
})
