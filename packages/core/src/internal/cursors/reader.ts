/** The reader methods that `ByteReader` and `TextReader` share. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { EOFException, IOException, LimitExceededException } from "../../Errors.js"
import type { Count } from "../../Options.js"
import type { Reader } from "../../Reader.js"
import { atEnd, drain, makeInput, type OpenInput, toStream } from "../ports/input.js"
import * as check from "../pure/check.js"
import { blockSize, bufferSize } from "../pure/defaults.js"
import { endedEarly } from "../pure/failures.js"
import { DelimiterSearch } from "../pure/itemSplitters.js"
import type { Piece } from "../pure/kind.js"
import { partOf } from "../pure/origin.js"
import { checked } from "../runtime/effects.js"
import { more, type ReadCursor } from "./readCursor.js"

export const shortRead = <A extends Piece, E>(
  cursor: ReadCursor<A, E>,
  wanted: string,
  expected: number,
  actual: number = cursor.backlog.length
): EOFException =>
  endedEarly(cursor.origin, wanted, { expected, actual, position: cursor.position + cursor.backlog.length })

/**
 * Waits until `length` bytes or code units are buffered, then calls `use`. Fails with `EOFException` if the input ends
 * first.
 */
export const exactly = <A extends Piece, E, Out, X = never>(
  cursor: ReadCursor<A, E>,
  length: number,
  use: () => Out
): Effect.Effect<Out, E | X | EOFException | IOException> =>
  cursor.read<Out, X | EOFException>(() => {
    if (cursor.backlog.length >= length) return use()
    if (cursor.hasEnded) throw shortRead(cursor, `${length} ${cursor.kind.unit}`, length)
    return more
  })

/**
 * Waits until `length` bytes or code units are buffered or the input ends. Then calls `use` with the available count,
 * which is at most `length`.
 */
const atMost = <A extends Piece, E, Out>(
  cursor: ReadCursor<A, E>,
  length: number,
  use: (count: number) => Out
): Effect.Effect<Out, E | IOException> =>
  cursor.read(() => (cursor.has(length) ? use(Math.min(length, cursor.backlog.length)) : more))

/**
 * Builds `readInto` and `readFullyInto`. `filler` validates the caller's buffer. It returns a function that copies the
 * first `count` elements of the backlog into that buffer at index `start`.
 */
export const readsInto = <A extends Piece, E, B extends ArrayLike<unknown>>(
  cursor: ReadCursor<A, E>,
  filler: (operation: string, buffer: B) => (start: number, count: number) => void
): {
  readonly readInto: (buffer: B, offset?: Count, length?: Count) => Effect.Effect<number, E | IOException>
  readonly readFullyInto: (
    buffer: B,
    offset?: Count,
    length?: Count
  ) => Effect.Effect<void, E | EOFException | IOException>
} => {
  const region = (
    operation: string,
    buffer: B,
    offset: Count = 0,
    length?: Count
  ): readonly [number, (count: number) => number] => {
    const start = check.count(operation, "offset", offset)
    const put = filler(operation, buffer)
    const end = check.within(operation, buffer.length, start, length ?? Math.max(0, buffer.length - start))
    const fill = (count: number): number => {
      put(start, count)
      cursor.drop(count)
      return count
    }
    return [end - start, fill]
  }
  return {
    readInto: (buffer, offset, length) => checked(() => atMost(cursor, ...region("readInto", buffer, offset, length))),
    readFullyInto: (buffer, offset, length) =>
      checked(() => {
        const [count, fill] = region("readFullyInto", buffer, offset, length)
        return exactly(cursor, count, () => void fill(count))
      })
  }
}

export const makeReader = <A extends Piece, E>(cursor: ReadCursor<A, E>): Reader<A, E> => {
  const { backlog, kind } = cursor

  const withLength =
    <Out, X>(operation: string, use: (length: number) => Effect.Effect<Out, X>) =>
    (length: Count): Effect.Effect<Out, X | IOException> =>
      checked(() => use(check.count(operation, "length", length)))

  const some = (most: number): Effect.Effect<A | undefined, E | IOException> =>
    cursor.read(() => {
      if (!cursor.has(1)) return more
      return backlog.length === 0 ? undefined : cursor.take(Math.min(most, backlog.length))
    })

  const skip = (length: number): Effect.Effect<number, E | IOException> => {
    const from = (skipped: number): Effect.Effect<number, E | IOException> =>
      skipped === length
        ? cursor.read(() => skipped)
        : Effect.flatMap(cursor.skipSome(length - skipped), (count) =>
            count === 0 ? Effect.succeed(skipped) : from(skipped + count)
          )
    return from(0)
  }

  const skipFully = (length: number): Effect.Effect<void, E | EOFException | IOException> =>
    Effect.flatMap(skip(length), (skipped) =>
      skipped === length
        ? Effect.void
        : Effect.fail(shortRead(cursor, `${length} ${kind.unit} to skip`, length, skipped))
    )

  /**
   * Reads the next `length` bytes or code units in chunks. If the input ends first, calls `onShort` with the number
   * read.
   */
  const pieces = <X>(
    length: number,
    pieceSize: number,
    onShort: (actual: number) => Effect.Effect<undefined, X>,
    hasLeftovers?: () => boolean
  ): OpenInput<A, E | X, never>["next"] => {
    let remaining = length
    return Effect.suspend(() => {
      if (cursor.hasLentData === hasLeftovers) cursor.hasLentData = undefined
      return remaining === 0
        ? atEnd
        : Effect.flatMap(some(Math.min(remaining, pieceSize)), (piece): Effect.Effect<A | undefined, X> => {
            if (piece === undefined) return onShort(length - remaining)
            remaining -= piece.length
            cursor.hasLentData = hasLeftovers
            return Effect.succeed(piece)
          })
    })
  }

  return {
    read: withLength("read", (length) => atMost(cursor, length, (count) => cursor.take(count))),
    readFully: withLength("readFully", (length) => exactly(cursor, length, () => cursor.take(length))),
    peek: withLength("peek", (length) => atMost(cursor, length, (count) => backlog.peek(count))),
    readSome: Effect.map(some(bufferSize), (piece) => (piece === undefined ? Option.none() : Option.some(piece))),
    skip: withLength("skip", skip),
    skipFully: withLength("skipFully", skipFully),
    exhausted: atMost(cursor, 1, (count) => count === 0),
    position: cursor.settledPosition,

    readUntil: (delimiter, options = {}) =>
      checked(() => {
        const search = new DelimiterSearch(kind, "readUntil", delimiter, options)
        let searchedAt = cursor.position
        return cursor.read<A, EOFException | LimitExceededException>(() => {
          if (searchedAt !== cursor.position) search.restart()
          searchedAt = cursor.position
          const length = search.find(backlog, cursor.hasEnded, cursor.origin.path)
          if (length === -1 && cursor.hasEnded) throw shortRead(cursor, "a delimiter", backlog.length + 1)
          if (length === -1) return more
          const item = cursor.take(length)
          cursor.drop(search.delimiter.length)
          return item
        })
      }),

    take: (length) =>
      toStream(
        makeInput<A, E | EOFException, never>(kind, (_, hints) => {
          const size = check.count("take", "length", length)
          const next = pieces(
            Math.min(size, hints.limit ?? size),
            hints.bufferSize ?? blockSize,
            (actual) => Effect.fail(shortRead(cursor, `${size} ${kind.unit}`, size, actual)),
            hints.hasLeftovers
          )
          return Effect.succeed({ next, size, origin: partOf(cursor.origin, cursor.position, size) })
        })
      ),

    rest: toStream(
      makeInput<A, E, never>(kind, (_, hints) =>
        Effect.map(cursor.opened, () => ({
          next: pieces(hints.limit ?? Infinity, hints.bufferSize ?? blockSize, () => atEnd, hints.hasLeftovers),
          origin: partOf(cursor.origin, cursor.position)
        }))
      )
    ),

    copyTo: (writer, range = {}) =>
      checked(() => {
        const offset = check.count("copyTo", "offset", range.offset ?? 0)
        const length = check.limit("copyTo", "length", range.length ?? Infinity)
        const copy = drain(
          pieces(length, bufferSize, () => atEnd),
          (piece) => writer.write(piece)
        )
        return Effect.andThen(skipFully(offset), copy)
      })
  }
}
