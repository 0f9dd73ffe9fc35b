/**
 * Builds a `ByteReader`. It adds reads into a byte buffer, and reads of numbers, strings and lines, to the shared
 * `Reader`.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { EOFException, IOException } from "../../Errors.js"
import type { Bytes } from "../../Options.js"
import type { ByteReader, NumberReads, Reader } from "../../Reader.js"
import type { Input } from "../ports/input.js"
import { ByteBacklog } from "../pure/backlog.js"
import { bytes } from "../pure/kind.js"
import { peekVarint, perFormat } from "../pure/numbers.js"
import { scopedResource } from "../runtime/scope.js"
import { type ByteCursor, readLine, readString } from "./byteText.js"
import { more, ReadCursor } from "./readCursor.js"
import { exactly, makeReader, readsInto, shortRead } from "./reader.js"

const makeByteReader = <E>(cursor: ByteCursor<E>): ByteReader<E> => {
  const { backlog } = cursor

  return {
    // The cast to `Bytes` is safe, because the backlog returns newly allocated copies.
    ...(makeReader(cursor) as Reader<Uint8Array, E, Bytes>),

    ...perFormat<NumberReads<E>>("read", ({ get, size }) =>
      exactly(cursor, size, () => {
        const value = get(backlog.numbers, backlog.start)
        cursor.drop(size)
        return value
      })
    ),

    ...readsInto(cursor, (operation, buffer: Uint8Array) => {
      const target = bytes.accept(operation, buffer)
      return (start, count) => target.set(backlog.view(0).subarray(0, count), start)
    }),
    readVarint: cursor.read<number, EOFException>(() => {
      const varint = peekVarint(backlog, cursor.position, cursor.origin)
      if (varint === undefined && cursor.hasEnded) throw shortRead(cursor, "a whole varint", backlog.length + 1)
      if (varint === undefined) return more
      cursor.drop(varint.size)
      return varint.value
    }),

    readString: readString(cursor),
    readLine: readLine(cursor)
  }
}

/** Returns a reader without waiting for the input to open. If opening fails, the first read reports the error. */
export const openByteReader = <E, R>(
  input: Input<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, never, R | Scope.Scope> =>
  Effect.flatMap(Effect.scope, (scope) => Effect.map(ReadCursor.open(input, new ByteBacklog(), scope), makeByteReader))

/** Waits for the input to open before returning the reader. If opening fails, this Effect fails. */
export const openByteReaderNow = <E, R>(
  input: Input<Uint8Array, E, R>
): Effect.Effect<ByteReader<E>, E | IOException, R | Scope.Scope> =>
  scopedResource((scope) =>
    Effect.flatMap(ReadCursor.open(input, new ByteBacklog(), scope), (cursor) =>
      Effect.as(cursor.opened, makeByteReader(cursor))
    )
  )
