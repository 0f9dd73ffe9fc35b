/**
 * The short way through a small file: open, stat, one read and close, with no scope and no fiber, which would cost more
 * than those calls do. A read of one byte more than the size that gives exactly the size has found the end.
 */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { type Input, makeInput } from "#core/ports"
import { allocate, bufferSize, bytes, type Origin } from "#core/pure"
import { asFinalizer, checked, onClose } from "#core/runtime"
import type { DiskFile, FileInfo } from "../../Disk.js"
import type { Path } from "../../Files.js"
import { type DiskOf, isDirectory, type OpenFile } from "../disk/openFile.js"
import { descriptorOf, toPath } from "../disk/path.js"
import { Reading } from "../disk/sameFile.js"
import { type Tally, withSpan } from "../disk/span.js"
import { namedInput, readingInput } from "./readAhead.js"

export const readSmallFile =
  <R>(diskOf: DiskOf<R>, name: string, given: Path): NonNullable<Input<Uint8Array, never, R>["readWhole"]> =>
  <B, E2, R2>(
    most: number,
    onWhole: (whole: Uint8Array, origin: Origin) => Effect.Effect<B, E2, R2>,
    onOpen: (input: Input<Uint8Array, never, never>) => Effect.Effect<B, E2, R2>
  ) =>
    Effect.flatMap(diskOf, (disk) => {
      type Result = Effect.Effect<B, E2 | IOException, R2>
      const call = (path: string, tally: Tally): Result =>
        Effect.uninterruptibleMask((restore) => {
          const reading = new Reading()
          let close: Effect.Effect<void, IOException> = Effect.void
          const release = Effect.suspend(() => {
            const closing = close
            close = Effect.void
            reading.end()
            return closing
          })
          const goOn = (file: OpenFile): Result =>
            onOpen(
              makeInput(bytes, (scope, hints) => {
                reading.end()
                return Effect.andThen(
                  onClose(scope, () => release),
                  readingInput(() => Effect.succeed(file)).open(scope, hints)
                )
              })
            )
          const read = (handle: DiskFile, info: FileInfo): Result => {
            const { size, type } = info
            const file = (): OpenFile => ({ disk, path, tally, handle, info, isSeekable: type === "File" })
            if (type === "Directory") return Effect.fail(isDirectory("read", path))
            if (type !== "File" || size === 0 || size > Math.min(most, bufferSize)) return goOn(file())
            const buffer = allocate(size + 1)
            return (
              reading.start(info) ??
              Effect.flatMap(handle.read(buffer, 0), (count) => {
                if (count !== size) return goOn(file())
                tally.bytes = size
                return Effect.flatMap(Effect.uninterruptible(release), () =>
                  onWhole(buffer.subarray(0, size), { path })
                )
              })
            )
          }
          const opened = Effect.flatMap(disk.open(path, "r"), (handle) => {
            close = handle.close
            return restore(Effect.flatMap(handle.stat, (info) => read(handle, info)))
          })
          return Effect.ensuring(opened, asFinalizer(release))
        })
      return checked((): Effect.Effect<B, E2 | IOException, R | R2> => {
        const path = toPath(name, given)
        if (descriptorOf(path) !== undefined) return onOpen(namedInput(Effect.succeed(disk), name, path))
        return withSpan(name, { "file.path": path }, (tally) => call(path, tally))
      })
    })
