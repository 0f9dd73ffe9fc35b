/** Reads at byte offsets from any seekable source, such as a local file or a remote file. */
import * as Effect from "effect/Effect"
import type { Bytes, Count, EOFException, IOException } from "effect-ioutils"
import { read } from "#core/operators"
import type { Input } from "#core/ports"
import { check, endedEarly } from "#core/pure"
import { checked, ownBytes } from "#core/runtime"
import type { OpenFile } from "../disk/openFile.js"
import { inputAt } from "./readAhead.js"

export interface Seekable<E> {
  readonly path: string
  /** Returns an input that reads from `offset` to the end, or up to the `limit` in the hints it is opened with. */
  readonly at: (offset: number) => Input<Uint8Array, E, never>
}

export const seekableFile = (file: OpenFile): Seekable<never> => ({
  path: file.path,
  at: (offset) => inputAt(file, offset)
})

interface OffsetReads<E> {
  readonly read: (offset: Count, length: Count) => Effect.Effect<Bytes, E | IOException>
  readonly readFully: (offset: Count, length: Count) => Effect.Effect<Bytes, E | EOFException | IOException>
}

export const offsetReads = <E>({ at, path }: Seekable<E>, size: Effect.Effect<number, IOException>): OffsetReads<E> => {
  const readAt: OffsetReads<E>["read"] = (offset, length) =>
    checked(() => ownBytes(read(at(check.count("read", "offset", offset)), length)))
  return {
    read: readAt,
    readFully: Effect.fnUntraced(function* (offset, length) {
      const data = yield* readAt(offset, length)
      const expected = Number(length)
      if (data.length === expected) return data
      const position = Math.min(Number(offset) + data.length, yield* size)
      return yield* endedEarly({ path }, `${expected} bytes from offset ${offset}`, {
        expected,
        actual: data.length,
        position
      })
    })
  }
}
