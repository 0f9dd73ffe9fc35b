/** Evens out the sizes of chunks that have already arrived, so it never waits for more. */
import { blockSize } from "./defaults.js"
import { isHighSurrogate, type Kind, type Piece } from "./kind.js"

/** Below this, joining neighbours costs less than handling each by itself. */
const smallSize = 4096

/** A surrogate pair stays whole if it can, since a sink from elsewhere may encode each piece by itself. */
const cutPoint = (piece: Piece, size: number): number =>
  size > 1 && typeof piece === "string" && isHighSurrogate(piece.charCodeAt(size - 1)) ? size - 1 : size

/** The content of `batch` in pieces of at most `maxSize`, none empty, with small neighbours joined. */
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
