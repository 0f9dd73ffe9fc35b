/**
 * Bun's `fs.write` ignores the position in the form of the call that Effect 3's `FileSystem` uses. The bytes then follow
 * those that were last written, which would corrupt a file without any error. So on Bun, the first write that is not
 * sequential is tried on a temporary file, and is refused if it lands in the wrong place.
 */
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import type { Disk, DiskFile } from "effect-ioutils/files"
import { using } from "#core/runtime"

const writesAtOffsets = (disk: Disk): Effect.Effect<boolean, IOException> =>
  using(
    disk.makeTempDirectory("effect-ioutils-"),
    (folder) =>
      using(
        disk.open(`${folder}/probe`, "wx+"),
        (file) =>
          Effect.andThen(
            file.write(new Uint8Array(1), 1),
            Effect.map(file.stat, ({ size }) => size === 2)
          ),
        (file) => file?.close ?? Effect.void
      ),
    (folder) => (folder === undefined ? Effect.void : disk.remove(folder))
  )

const refusal = (path: string): IOException =>
  new IOException({
    reason: "NotSeekable",
    operation: "write",
    path,
    message: `Cannot write to ${path} at an offset, because Effect 3's FileSystem cannot do that on Bun. Use effect-ioutils/node.`
  })

const checkedFile = (disk: Disk, path: string, file: DiskFile): DiskFile => {
  let writtenCount = 0
  let isProven = false
  const check = Effect.flatMap(writesAtOffsets(disk), (works) => {
    isProven = works
    return works ? Effect.void : Effect.fail(refusal(path))
  })
  const write: DiskFile["write"] = (bytes, position) =>
    Effect.suspend(() => {
      const isSafe = isProven || position === undefined || position === writtenCount
      const written = Effect.andThen(isSafe ? Effect.void : check, file.write(bytes, position))
      return Effect.tap(written, (count) => Effect.sync(() => (writtenCount += count)))
    })
  return { ...file, write }
}

export const checkingOffsetsOnBun = (disk: Disk): Disk =>
  "Bun" in globalThis
    ? {
        ...disk,
        open: (path, access, mode) => Effect.map(disk.open(path, access, mode), (file) => checkedFile(disk, path, file))
      }
    : disk
