/** The output interface. Every algorithm writes its chunks to an `OpenOutput`. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { wholeWriteSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Origin } from "../pure/origin.js"
import { checked } from "../runtime/effects.js"
import type { WriteTag } from "./flowTags.js"
import { drain, piecesOf, pullOf } from "./input.js"

/** Information about a write operation, which is passed to the output when the output is opened. */
export interface WriteRequest {
  readonly tag: WriteTag
  readonly origin: Origin
  /**
   * Whether the output may delay data in a buffer after `write` returns. This is false for a `ByteWriter` or
   * `TextWriter`, whose `flush` must really deliver the data.
   */
  readonly mayBuffer: boolean
}

/**
 * An output that has been opened. If its scope closes before `end` has succeeded, the write counts as failed, and an
 * atomic output commits nothing.
 */
export interface OpenOutput<A, Z, E> {
  /** Writes a whole chunk, which must not be empty. Calls must not overlap. */
  readonly write: (piece: A) => Effect.Effect<void, E | IOException>
  readonly end: Effect.Effect<Z, E | IOException>
  /** Waits until the written data is on durable storage. Only outputs that support this, such as files, have it. */
  readonly sync?: Effect.Effect<void, E | IOException> | undefined
  /**
   * Fails if the output would refuse a write because of where the data comes from, for example because it is being read
   * from the file that is being written.
   */
  readonly checkSource?: Effect.Effect<void, IOException> | undefined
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
  /**
   * Reads the first bytes of the file, if this output appends to a file. If those bytes are a BOM, appended text must
   * use the BOM's charset. A caller that wants to add a BOM must pass it to `setBom` instead of writing it.
   */
  readonly head?: Effect.Effect<Uint8Array | undefined, IOException, R> | undefined
  readonly open: (scope: Scope.Scope, request: WriteRequest) => Effect.Effect<OpenOutput<A, Z, E>, E | IOException, R>
  /**
   * A fast path that opens the output, writes one small, complete value and closes it, possibly without creating a
   * scope.
   */
  readonly writeWhole?: ((value: A, request: WriteRequest) => Effect.Effect<unknown, E | IOException, R>) | undefined
}

/**
 * Delays opening an output until the first `write`, or until `end` if nothing is written. An input that fails before
 * its first chunk therefore leaves the destination untouched.
 */
export const openLazily = <A extends Piece, Z, E, R>(
  output: Output<A, Z, E, R>,
  scope: Scope.Scope,
  request: WriteRequest
): {
  readonly write: (piece: A) => Effect.Effect<void, E | IOException, R>
  readonly end: Effect.Effect<Z, E | IOException, R>
} => {
  let target: OpenOutput<A, Z, E> | undefined
  const open = Effect.map(
    checked(() => output.open(scope, request)),
    (opened) => (target = opened)
  )
  return {
    write: (piece) => target?.write(piece) ?? Effect.flatMap(open, ({ write }) => write(piece)),
    end: Effect.suspend(() => target?.end ?? Effect.flatMap(open, ({ end }) => end))
  }
}

/**
 * Writes a batch of chunks. Small chunks are joined to save calls. A chunk is split only above `wholeWriteSize`, so
 * that a long line stays in one write.
 */
export const writeBatch = <A extends Piece, E, R>(
  kind: Kind<A>,
  batch: ReadonlyArray<A>,
  write: (piece: A) => Effect.Effect<unknown, E, R>
): Effect.Effect<number, E | IOException, R> =>
  drain(piecesOf(kind, pullOf([batch]), { bufferSize: wholeWriteSize }), write)
