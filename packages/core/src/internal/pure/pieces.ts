/** Joins small chunks and splits large chunks. It works only on chunks that have already arrived, and never waits. */
import { blockSize } from "./defaults.js"
import { isHighSurrogate, type Kind, type Piece } from "./kind.js"

/**
 * Neighbouring chunks shorter than this are joined, because copying them costs less than processing each separately.
 */
const smallSize = 4096

/**
 * Returns the index at which to split a chunk: `size`, or one less to avoid splitting a surrogate pair. A user's Sink
 * may encode each chunk separately, which would corrupt a split pair.
 */
const cutPoint = (piece: Piece, size: number): number =>
  size > 1 && typeof piece === "string" && isHighSurrogate(piece.charCodeAt(size - 1)) ? size - 1 : size

/** Whether `evenOut` would yield the batch's only element as it is. */
export const isOnePiece = <A extends Piece>(kind: Kind<A>, batch: ReadonlyArray<A>, maxSize: number): boolean =>
  batch.length === 1 && kind.is(batch[0]) && batch[0].length > 0 && batch[0].length <= maxSize

/** Yields the content of `batch` as non-empty chunks of at most `maxSize`. Small neighbouring chunks are joined. */
export function* evenOut<A extends Piece>(kind: Kind<A>, batch: ReadonlyArray<A>, maxSize: number): Generator<A, void> {
  for (let from = 0, to = 0; from < batch.length; from = to) {
    for (let size = 0; to < batch.length && size < blockSize; to++) {
      const { length } = kind.accept("read", batch[to])
      if (length >= smallSize && to > from) break
      size += length >= smallSize ? blockSize : length
    }
    let rest = to - from === 1 ? kind.accept("read", batch[from]) : kind.join(batch.slice(from, to))
    while (rest.length > maxSize) {
      const cut = cutPoint(rest, maxSize)
      yield kind.slice(rest, 0, cut)
      rest = kind.slice(rest, cut)
    }
    if (rest.length > 0) yield rest
  }
}
