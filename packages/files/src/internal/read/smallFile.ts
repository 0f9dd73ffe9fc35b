/**
 * The short way through a small file: open, stat, one read and close, with no scope and no fiber, which would cost more
 * than those calls do. A read of one byte more than the size that gives exactly the size has found the end; on a disk
 * whose reads may be short, a second one has to confirm that.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { type Input, makeInput } from "#core/ports"
import { allocate, blockSize, bufferSize, bytes, type Origin } from "#core/pure"
import { checked, onClose, using } from "#core/runtime"
import type { DiskFile, FileInfo } from "../../Disk.js"
import type { Path } from "../../Files.js"
import { isFullRead } from "../disk/fullReads.js"
import { type DiskOf, isDirectory, type OpenFile } from "../disk/openFile.js"
import { descriptorOf, toPath } from "../disk/path.js"
import { Reading } from "../sameFile/reading.js"
import { type Tally, withSpan } from "../disk/span.js"
import { namedInput, readingInput } from "./readAhead.js"

/** Buffers to use again. A new one for each file would cost as much as its read, and pile up until a collection. */
const spares: Array<Uint8Array> = []
const maxSpares = 16

/** Reads into `memory`, and gives the count, which is `size` only if that is all of the file. */
const readExpected = (handle: DiskFile, memory: Uint8Array, size: number): Effect.Effect<number, IOException> => {
  const first = handle.read(memory.subarray(0, size + 1), 0)
  return isFullRead(handle.read)
    ? first
    : Effect.flatMap(first, (count) =>
        count === size
          ? Effect.map(handle.read(memory.subarray(size, size + 1), size), (more) => size + more)
          : Effect.succeed(count)
      )
}

export const readSmallFile =
  <R>(diskOf: DiskOf<R>, name: string, given: Path): NonNullable<Input<Uint8Array, never, R>["readWhole"]> =>
  <B, E2, R2>(
    most: number,
    onWhole: (whole: Uint8Array, origin: Origin) => Effect.Effect<B, E2, R2>,
    onOpen: (input: Input<Uint8Array, never, never>) => Effect.Effect<B, E2, R2>
  ) =>
    Effect.flatMap(diskOf, (disk) => {
      type Result = Effect.Effect<B, E2 | IOException, R2>
      const call = (path: string, tally: Tally): Result => {
        let reading: Reading | undefined
        let isClosed = false
        const close = (handle: DiskFile | undefined): Effect.Effect<void, IOException> => {
          if (isClosed) return Effect.void
          isClosed = true
          reading?.end()
          return handle?.close ?? Effect.void
        }
        const goOn = (handle: DiskFile, info: FileInfo): Effect.Effect<Result, E2 | IOException, R2> => {
          const file: OpenFile = { disk, path, tally, handle, info, isSeekable: info.type === "File" }
          const input = makeInput<Uint8Array, never, never>(bytes, (scope, hints) => {
            reading?.end()
            return Effect.andThen(
              onClose(scope, () => close(handle)),
              readingInput(() => Effect.succeed(file)).open(scope, hints)
            )
          })
          return Effect.map(onOpen(input), Effect.succeed)
        }
        /** Gives what is left to do once the file is closed. */
        const read = (handle: DiskFile, info: FileInfo): Effect.Effect<Result, E2 | IOException, R2> => {
          const { size, type } = info
          if (type === "Directory") return Effect.fail(isDirectory("read", path))
          if (type !== "File" || size === 0 || size > Math.min(most, bufferSize)) return goOn(handle, info)
          const memory = size < blockSize ? (spares.pop() ?? allocate(blockSize)) : allocate(size + 1)
          const finish = (): Result => {
            const result = onWhole(memory.subarray(0, size), { path })
            if (memory.length === blockSize && spares.length < maxSpares) spares.push(memory)
            return result
          }
          return (
            reading!.start(info) ??
            Effect.flatMap(readExpected(handle, memory, size), (count) => {
              if (count !== size) return goOn(handle, info)
              tally.bytes = size
              return Effect.succeed(Effect.suspend(finish))
            })
          )
        }
        const open = Effect.suspend(() => {
          reading = new Reading()
          return disk.open(path, "r")
        })
        return Effect.flatten(using(open, (handle) => Effect.flatMap(handle.stat, (info) => read(handle, info)), close))
      }
      return checked((): Effect.Effect<B, E2 | IOException, R | R2> => {
        const path = toPath(name, given)
        if (descriptorOf(path) !== undefined) return onOpen(namedInput(Effect.succeed(disk), name, path))
        return withSpan(name, { "file.path": path }, (tally) => call(path, tally))
      })
    })
