/** Operators that observe or slow down an input without changing its data: tee, progress, verify and throttle. */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { IOException } from "../../Errors.js"
import type { Checksum, Count, OnProgress, ProgressOptions } from "../../Options.js"
import { atEnd, type Input, makeInput, type OpenInput, type ReadHints } from "../ports/input.js"
import { openLazily, type Output } from "../ports/output.js"
import { ByteBacklog } from "../pure/backlog.js"
import * as check from "../pure/check.js"
import { bufferSize } from "../pure/defaults.js"
import { countBeforeCheck, startChecksum } from "../pure/checksum.js"
import { bytes, type Piece } from "../pure/kind.js"
import { nameOf, type Origin } from "../pure/origin.js"
import { childScope, hasFailure } from "../runtime/effectMajors.js"
import { attempt, millis, pendingWork } from "../runtime/effects.js"
import { closeFailed } from "../runtime/scope.js"
import { closeTyped, onClose } from "../runtime/typedClose.js"

/** Runs `onPiece` before each chunk is passed on. Runs `onEnd` once, if the input ends without an error. */
const watched = <A, E, R, E2, R2>(
  { next, origin, size }: OpenInput<A, E, R>,
  onPiece: (piece: A) => Effect.Effect<unknown, E2 | IOException, R2>,
  onEnd: Effect.Effect<unknown, E2 | IOException, R2>
): OpenInput<A, E | E2, R | R2> => {
  let hasEnded = false
  return {
    origin,
    size,
    next: Effect.flatMap(next, (piece): OpenInput<A, E2, R2>["next"] => {
      if (piece !== undefined) return Effect.as(onPiece(piece), piece)
      if (hasEnded) return atEnd
      hasEnded = true
      return Effect.as(onEnd, undefined)
    })
  }
}

export const tee = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  output: Output<A, unknown, E2, R2>
): Input<A, E | E2, R | R2> =>
  makeInput<A, E | E2, R | R2>(input.kind, (parent, hints) =>
    Effect.gen(function* () {
      const upstream: ReadHints = { ...hints, borrows: hints.borrows && output.borrows }
      const scope = yield* childScope(parent)
      const { end, publish, write } = yield* openLazily(output, scope)
      /** Whether some data has passed, and the input has neither ended nor failed. */
      let isUnderWay = false
      yield* onClose(parent, (exit) =>
        isUnderWay && Exit.isSuccess(exit) ? Effect.mapError(publish, closeFailed) : Effect.void
      )
      const finish = Effect.andThen(
        hints.finalCheck ?? Effect.void,
        Effect.flatMap(end, () => closeTyped(scope, Exit.void))
      )
      const source = watched<A, E, R, E2, R2>(yield* input.open(parent, upstream), write, finish)
      const next = Effect.onExit(source.next, (exit) =>
        Effect.sync(() => {
          isUnderWay = Exit.isSuccess(exit) ? exit.value !== undefined : isUnderWay && !hasFailure(exit.cause)
        })
      )
      return { ...source, next }
    })
  )

/**
 * Reports the progress of an input. `doneBefore` is the amount that was transferred before this input, as in a resumed
 * download. It is added to the reported count and to the size of the input.
 */
export const progress = <A extends Piece, E, R, E2, R2>(
  input: Input<A, E, R>,
  onProgress: OnProgress<E2, R2> | undefined,
  options: ProgressOptions,
  doneBefore: number = 0
): Input<A, E | E2, R | R2> =>
  onProgress === undefined
    ? input
    : makeInput<A, E | E2, R | R2>(input.kind, (scope, hints) => {
        const interval = millis("progress", "interval", options.interval ?? 100)
        const given = options.total === undefined ? undefined : check.count("progress", "total", options.total)
        return Effect.gen(function* () {
          const source = yield* input.open(scope, hints)
          const total = given ?? (source.size === undefined ? undefined : doneBefore + source.size)
          const startedAt = yield* Clock.currentTimeMillis
          let dueAt = startedAt
          let bytes = 0
          const report = (done: boolean): Effect.Effect<unknown, E2, R2> =>
            Effect.flatMap(Clock.currentTimeMillis, (now) => {
              if (!done && now < dueAt) return Effect.void
              dueAt = now + interval
              const bytesPerSecond = now > startedAt ? (bytes * 1000) / (now - startedAt) : 0
              return (
                pendingWork<E2, R2>(onProgress({ bytes: doneBefore + bytes, total, bytesPerSecond, done })) ??
                Effect.void
              )
            })
          const onPiece = (piece: A): Effect.Effect<unknown, E2, R2> => {
            bytes += piece.length
            return report(false)
          }
          return watched<A, E, R, E2, R2>(source, onPiece, report(true))
        })
      })

/** Delays the last byte of a source until the source has ended. */
const withLastByteDelayed = <E, R>(
  source: OpenInput<Uint8Array, E, R>,
  { borrows }: ReadHints
): OpenInput<Uint8Array, E, R> => {
  const backlog = new ByteBacklog()
  const next: typeof source.next = Effect.flatMap(source.next, (piece) => {
    if (piece !== undefined) backlog.append(piece)
    const count = piece === undefined ? backlog.length : countBeforeCheck(backlog.view(0))
    if (count === 0) return piece === undefined ? atEnd : next
    const ready = borrows ? backlog.view(0).subarray(0, count) : backlog.peek(count)
    backlog.drop(count)
    return Effect.succeed(ready)
  })
  return { ...source, next }
}

/** Passes the input through, and fails in place of its last byte if its digest differs from `checksum.expected`. */
export const verify = <E, R>(
  operation: string,
  input: Input<Uint8Array, E, R>,
  checksum: Checksum
): Input<Uint8Array, E, R> =>
  makeInput(bytes, (scope, hints) => {
    if (typeof checksum?.start !== "function") {
      throw check.badArgument(
        operation,
        `expected a checksum such as NodeIO.checksum("sha256", hex), but got ${check.show(checksum)}`
      )
    }
    const hash = startChecksum(checksum)
    let origin: Origin
    let actual: string | undefined
    const compare = attempt(() => {
      if ((actual ??= hash.digest()) === checksum.expected) return
      const message = `${nameOf(origin)} has the checksum ${actual}, not ${checksum.expected}. It is damaged or another version.`
      throw new IOException({ reason: "ChecksumMismatch", operation, path: origin.path, message })
    })
    const update = (piece: Uint8Array): Effect.Effect<void> => Effect.sync(() => hash.update(piece))
    const upstream: ReadHints = { ...hints, borrows: true, limit: (hints.limit ?? Infinity) + 1, finalCheck: compare }
    return Effect.map(input.open(scope, upstream), (source) => {
      origin = source.origin
      return withLastByteDelayed(watched<Uint8Array, E, R, never, never>(source, update, compare), hints)
    })
  })

/**
 * A throttle emits at most this many milliseconds' worth of data at once. An idle throttle saves up no more than that.
 */
const burstMillis = 100

export const throttle = <A extends Piece, E, R>(input: Input<A, E, R>, perSecond: Count): Input<A, E, R> =>
  makeInput(input.kind, (scope, hints) => {
    const rate = Number(perSecond)
    if (!(rate > 0) || typeof perSecond === "string") {
      throw check.badArgument("throttle", `the rate must be above 0, but is ${check.show(perSecond)}`)
    }
    const burst = Math.max(1, Math.floor((rate * burstMillis) / 1000))
    const pieceSize = Math.min(hints.bufferSize ?? bufferSize, burst)
    return Effect.map(input.open(scope, { ...hints, bufferSize: pieceSize }), (source) => {
      let paidUntil: number | undefined
      const pay = (piece: A): Effect.Effect<void> =>
        Effect.flatMap(Clock.currentTimeMillis, (now) => {
          paidUntil = Math.max(paidUntil ?? now, now - burstMillis) + (piece.length * 1000) / rate
          const wait = Math.round(paidUntil - now)
          return wait > 0 ? Effect.sleep(wait) : Effect.void
        })
      return watched<A, E, R, never, never>(source, pay, Effect.void)
    })
  })
