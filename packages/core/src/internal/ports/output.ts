/** The writing side: every algorithm writes to an `OpenOutput`. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { IOException } from "../../Errors.js"
import { wholeWriteSize } from "../pure/defaults.js"
import type { Kind, Piece } from "../pure/kind.js"
import type { Origin } from "../pure/origin.js"
import { checked } from "../runtime/effects.js"
import type { WriteTag } from "./flowTags.js"
import { drain, piecesOf, pullOf } from "./input.js"

/** What an output is told about the write that opens it. */
export interface WriteRequest {
  readonly tag: WriteTag
  readonly origin: Origin
  /** Whether the output may keep a piece in memory after `write` returns. A writer's `flush` rules that out. */
  readonly mayBuffer: boolean
}

/** If its scope closes before `end` has succeeded, the output counts as failed, and nothing is committed. */
export interface OpenOutput<A, Z, E> {
  /** Writes all of a piece that is not empty. One caller at a time. */
  readonly write: (piece: A) => Effect.Effect<void, E | IOException>
  readonly end: Effect.Effect<Z, E | IOException>
  /** Waits until what was written is durable, where there is such a thing. */
  readonly sync?: Effect.Effect<void, E | IOException> | undefined
  /** Fails if a write would be refused because of where its data now comes from. */
  readonly checkSource?: Effect.Effect<void, IOException> | undefined
  /** For an output with a `head`: makes the first write start with `bom` if the file is still empty then. */
  readonly setBom?: ((bom: Uint8Array) => void) | undefined
  /** Whether a write ends by itself, as one to a file does, and does not wait for a peer. */
  readonly neverBlocks?: boolean | undefined
  /** Whether its reader has chosen to stop, so that nobody misses what is left unwritten. */
  readonly isAbandoned?: (() => boolean) | undefined
}

/** A place to write to. Like a Sink, it starts again each time it is opened. */
export interface Output<A extends Piece, Z, E, R> {
  readonly kind: Kind<A>
  /** Whether it is done with a piece when `write` returns. */
  readonly borrows: boolean
  /**
   * The first bytes of the file, if the output appends to one. Appended text must use the charset of their BOM, and must
   * pass a BOM of its own to `setBom` rather than write it.
   */
  readonly head?: Effect.Effect<Uint8Array | undefined, IOException, R> | undefined
  readonly open: (scope: Scope.Scope, request: WriteRequest) => Effect.Effect<OpenOutput<A, Z, E>, E | IOException, R>
  /** A fast path to write a small value that is all there, which may spare the scope. */
  readonly writeWhole?: ((value: A, request: WriteRequest) => Effect.Effect<unknown, E | IOException, R>) | undefined
}

/** Opens an output with the first piece or at the end, so that an input that fails at once leaves it untouched. */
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

/** Writes a batch in pieces of a size that is worth a call, and that leaves a long line whole. */
export const writeBatch = <A extends Piece, E, R>(
  kind: Kind<A>,
  batch: ReadonlyArray<A>,
  write: (piece: A) => Effect.Effect<unknown, E, R>
): Effect.Effect<number, E | IOException, R> =>
  drain(piecesOf(kind, pullOf([batch]), { bufferSize: wholeWriteSize }), write)
