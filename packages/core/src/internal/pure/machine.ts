/**
 * A synchronous state machine that transforms a stream, such as a decoder or a line splitter.
 *
 * `push` is called for each input chunk, and `end` once after the last chunk. Both append their finished results to
 * `out`, and throw a typed error if the input is invalid. Results that are already in `out` are delivered before that
 * error. A machine must copy any part of a chunk that it keeps, because the caller may reuse the chunk's memory.
 */
export interface Machine<In, Out, E> {
  push(piece: In, out: Array<Out>): void
  end(out: Array<Out>): void
  /** Called instead of `end` if the source fails. Appends any buffered results that are still usable to `out`. */
  flushAfterError?(out: Array<Out>): void
  /** The maximum length of the chunk in one `push` call. The default is `blockSize`. */
  readonly maxPieceSize?: number
  /**
   * Declares the errors that the machine throws, besides `IOException`. This field exists only for the type checker.
   */
  readonly throws?: E
  /** Returns how many bytes or code units of its input the machine holds for later output, if it can tell. */
  heldLength?(): number
}
