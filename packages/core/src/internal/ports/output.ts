/** The output interface. Every algorithm writes its chunks to an `OpenOutput`. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { wholeWriteSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import { isOnePiece } from "../pure/pieces.js"
import { asFinalizer } from "../runtime/effectMajors.js"
import { checked } from "../runtime/effects.js"
import { withScope } from "../runtime/scope.js"
import { drain, piecesOf, pullOf } from "./input.js"
import type { Joiner } from "./joiner.js"

/**
 * An output that has been opened. If its scope closes before `end` has succeeded, the write counts as failed, and a
 * file keeps the content that was last published.
 */
export interface OpenOutput<A, Z, E> {
  /** Writes a whole chunk, which must not be empty. Calls must not overlap. */
  readonly write: (piece: A) => Effect.Effect<void, E | IOException>
  readonly end: Effect.Effect<Z, E | IOException>
  /** Waits until the written data is on durable storage. Only outputs that support this, such as files, have it. */
  readonly sync?: Effect.Effect<void, E | IOException> | undefined
  /** Makes the data visible before `end`, if the output has been keeping it in a temporary file. */
  readonly publish?: Effect.Effect<void, E | IOException> | undefined
  /** Returns the error for a writer to report once a later write has replaced the file, and `undefined` until then. */
  readonly overtaken?: (() => IOException | undefined) | undefined
  /**
   * Sets a BOM to write before the first chunk, provided that the file is still empty at that time. Only an output that
   * has a `head` supports this.
   */
  readonly setBom?: ((bom: Uint8Array) => void) | undefined
  /**
   * Whether every write completes without waiting for a peer to read it. This is true for a file, but not for a socket.
   */
  readonly neverBlocks?: boolean | undefined
  /**
   * Whether the consumer of this output has deliberately stopped reading. If so, unwritten data can be dropped
   * silently.
   */
  readonly isAbandoned?: (() => boolean) | undefined
}

/**
 * A destination that has not been opened yet. Like a Sink, it can be used repeatedly, and each `open` starts a new
 * write.
 */
export interface Output<A extends Piece, Z, E, R> {
  readonly kind: Kind<A>
  /**
   * Whether the output is finished with a chunk when `write` returns. If so, the caller may reuse the chunk's memory.
   */
  readonly borrows: boolean
  /** Whether each write has a high fixed cost, so that small chunks should pass through a `Joiner`. It needs `borrows`. */
  readonly joins?: boolean | undefined
  /**
   * Reads the first bytes of the file, if this output appends to a file. If those bytes are a BOM, appended text must
   * use the BOM's charset. A caller that wants to add a BOM must pass it to `setBom` instead of writing it.
   */
  readonly head?: Effect.Effect<Uint8Array | undefined, IOException, R> | undefined
  /**
   * Gives a write its place among the writes to the same destination, until the scope closes, and returns the output to
   * open for that write. Call this as soon as the user's call is run, because `open` may come much later.
   */
  readonly start?: ((scope: Scope.Scope) => Effect.Effect<Output<A, Z, E, R>, IOException, R>) | undefined
  /** `isBrief` says that the caller has one small value, which it will write before ending the output at once. */
  readonly open: (scope: Scope.Scope, isBrief?: boolean) => Effect.Effect<OpenOutput<A, Z, E>, E | IOException, R>
}

/** Starts a write, and runs `use` with the output for that write and the scope in which the write lasts. */
export const withStarted = <A extends Piece, Z, E, R, B, E2, R2>(
  output: Output<A, Z, E, R>,
  use: (started: Output<A, Z, E, R>, scope: Scope.Scope) => Effect.Effect<B, E2, R2>
): Effect.Effect<B, E2 | IOException, R | R2> =>
  withScope((scope) => Effect.flatMap(output.start?.(scope) ?? Effect.succeed(output), (own) => use(own, scope)))

/**
 * Writes what a joiner receives. The source has already given up the waiting chunks, so an interruption first writes
 * them, unless the output could then wait for a peer.
 */
const writeJoined = <A extends Piece, E, E2>(
  joiner: Joiner<A, E2>,
  { neverBlocks, write }: OpenOutput<A, unknown, E>
): Effect.Effect<number, E | E2 | IOException> => {
  let count = 0
  let isWriting = false
  const writeWaiting = Effect.flatMap(joiner.take, (piece) => {
    count += piece.length
    isWriting = true
    return Effect.map(write(piece), () => (isWriting = false))
  })
  const step = neverBlocks ? Effect.uninterruptible(writeWaiting) : writeWaiting
  const loop: Effect.Effect<number, E | E2 | IOException> = Effect.flatMap(joiner.arrival, (hasData) =>
    hasData ? Effect.flatMap(step, () => loop) : Effect.succeed(count)
  )
  return Effect.onInterrupt(loop, () => (neverBlocks && !isWriting && joiner.hasData ? asFinalizer(step) : Effect.void))
}

interface LazyOutput<A extends Piece, Z, E, R> {
  readonly write: (piece: A) => Effect.Effect<void, E | IOException, R>
  /** Writes what a joiner receives until it ends, and returns the length written. */
  readonly writeFrom: <E2>(joiner: Joiner<A, E2>) => Effect.Effect<number, E | E2 | IOException, R>
  readonly end: Effect.Effect<Z, E | IOException, R>
  /** Publishes what has been written, and does nothing if the output has not been opened. */
  readonly publish: Effect.Effect<void, E | IOException>
}

/**
 * Starts a write, but delays opening the output until the first `write`, or until `end` if nothing is written. An input
 * that fails before its first chunk therefore leaves the destination untouched.
 */
export const openLazily = <A extends Piece, Z, E, R>(
  output: Output<A, Z, E, R>,
  scope: Scope.Scope
): Effect.Effect<LazyOutput<A, Z, E, R>, IOException, R> =>
  Effect.map(output.start?.(scope) ?? Effect.succeed(output), (started) => {
    let target: OpenOutput<A, Z, E> | undefined
    const open = Effect.map(
      checked(() => started.open(scope)),
      (opened) => (target = opened)
    )
    return {
      write: (piece) => target?.write(piece) ?? Effect.flatMap(open, ({ write }) => write(piece)),
      writeFrom: (joiner) =>
        Effect.flatMap(joiner.arrival, (hasData) =>
          hasData ? Effect.flatMap(open, (opened) => writeJoined(joiner, opened)) : Effect.succeed(0)
        ),
      end: Effect.suspend(() => target?.end ?? Effect.flatMap(open, ({ end }) => end)),
      publish: Effect.suspend(() => target?.publish ?? Effect.void)
    }
  })

/**
 * Writes a batch of chunks. Small chunks are joined to save calls. A chunk is split only above `wholeWriteSize`, so
 * that a long line stays in one write.
 */
export const writeBatch = <A extends Piece, E, R>(
  kind: Kind<A>,
  batch: ReadonlyArray<A>,
  write: (piece: A) => Effect.Effect<unknown, E, R>
): Effect.Effect<unknown, E | IOException, R> =>
  isOnePiece(kind, batch, wholeWriteSize)
    ? write(batch[0])
    : drain(piecesOf(kind, pullOf([batch]), { bufferSize: wholeWriteSize }), write)
