/**
 * The fast path for reading a small file: open, stat, one read and close. It creates no scope and no fiber, because
 * they would cost more than those calls. A file that does not qualify is read in chunks through the handle that is
 * already open.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Input, WholeOr } from "#core/ports"
import { allocate, bufferSize } from "#core/pure"
import { checked, using } from "#core/runtime"
import type { Path } from "../../Files.js"
import { awaitingLease, type DiskOf, type FileCall, isDirectory, openFile, type OpenFile } from "../disk/openFile.js"
import { descriptorOf, toPath } from "../disk/path.js"
import { abilitiesOf } from "../disk/readAbilities.js"
import { watchRewrites } from "../disk/register.js"
import { withSpan } from "../disk/span.js"
import { namedInput, readingInput } from "./readAhead.js"

/**
 * Returns the content of the file if the file has exactly `size` bytes, and otherwise `undefined`. The read requests
 * one extra byte, so receiving exactly `size` bytes shows that the file ends there. If the disk may return short reads,
 * a second read confirms the end.
 */
const readIfSizeIs = (handle: OpenFile["handle"], size: number): Effect.Effect<Uint8Array | undefined, IOException> => {
  const memory = allocate(size + 1)
  return Effect.flatMap(handle.read(memory, 0), (count) => {
    if (count !== size) return Effect.succeed(undefined)
    const content = memory.subarray(0, size)
    if (abilitiesOf(handle.read).isFull) return Effect.succeed(content)
    return Effect.map(handle.read(memory.subarray(size), size), (extra) => (extra === 0 ? content : undefined))
  })
}

/**
 * Reads a small regular file in one go, and returns `undefined` for any other file. A file that reports a size of 0
 * does not count as small, because the files in /proc report 0 even though they have content.
 */
const readIfSmall = (file: OpenFile, maxLength: number): Effect.Effect<Uint8Array | undefined, IOException> => {
  const { handle, info, path } = file
  if (info.type === "Directory") return Effect.fail(isDirectory("read", path))
  const isSmall = info.type === "File" && info.size > 0 && info.size <= Math.min(maxLength, bufferSize)
  return isSmall ? readIfSizeIs(handle, info.size) : Effect.succeed(undefined)
}

/** Opens the file, runs `use`, and closes the file. */
const withFile = <A, E, R>(
  { disk, path, byteCounter }: FileCall,
  use: (file: OpenFile) => Effect.Effect<A, E, R>
): Effect.Effect<A, E | IOException, R> =>
  awaitingLease(
    path,
    using(
      disk.open(path, "r"),
      (handle) => {
        abilitiesOf(handle.read).prefetch?.()
        return Effect.flatMap(handle.stat, (info) =>
          use({ disk, path, byteCounter, handle, info, isSeekable: info.type === "File" })
        )
      },
      (handle) => handle.close
    )
  )

export const readSmallFile =
  <R>(diskOf: DiskOf<R>, name: string, given: Path): NonNullable<Input<Uint8Array, never, R>["readWhole"]> =>
  <B, E2, R2>(
    maxLength: number,
    readInPieces: (input: Input<Uint8Array, never, never>) => Effect.Effect<B, E2, R2>
  ) => {
    type Read = Effect.Effect<WholeOr<Uint8Array, B>, E2 | IOException, R2>
    const inPieces = (input: Input<Uint8Array, never, never>): Read =>
      Effect.map(readInPieces(input), (result) => ({ _tag: "InPieces", result }))

    const read = (call: FileCall): Read => {
      const wasRewritten = watchRewrites()
      return withFile(call, (file) =>
        Effect.flatMap(readIfSmall(file, maxLength), (whole): Read => {
          // Open the file again after a rewrite, because the handle may hold bytes that it prefetched from the old content.
          if (wasRewritten(file.info)) return inPieces(readingInput((scope) => openFile(call, scope)))
          if (whole === undefined) return inPieces(readingInput(() => Effect.succeed(file)))
          file.byteCounter.bytes = whole.length
          return Effect.succeed({ _tag: "Whole", whole, origin: { path: file.path } })
        })
      )
    }

    return Effect.flatMap(diskOf, (disk) =>
      checked(() => {
        const path = toPath(name, given)
        if (descriptorOf(path) !== undefined) return inPieces(namedInput(Effect.succeed(disk), name, path))
        return withSpan(name, { "file.path": path }, (byteCounter) => read({ disk, path, byteCounter }))
      })
    )
  }
