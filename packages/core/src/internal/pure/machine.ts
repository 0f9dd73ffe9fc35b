/**
 * A synchronous transformation of a stream. It puts what is complete in `out`, and throws a typed error for what is
 * wrong; all that it has put out by then is delivered first. It must copy whatever it keeps of a piece.
 */
export interface Machine<In, Out, E> {
  push(piece: In, out: Array<Out>): void
  end(out: Array<Out>): void
  /** Puts out what is held back and still of use, when the input fails. */
  flushAfterError?(out: Array<Out>): void
  /** The most that it wants in one `push`. Default a block. */
  readonly maxPieceSize?: number
  /** Only for the type checker: what it throws, besides `IOException`. */
  readonly throws?: E
}
