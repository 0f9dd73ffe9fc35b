/**
 * Guards against a bug in Bun: `fs.write` ignores its position argument when it is called the way Effect 3's
 * `FileSystem` calls it. The bytes are written after the previous write instead, which would silently corrupt the file.
 *
 * On Bun, the first non-sequential write to a file is therefore preceded by a test write to a temporary file. If the
 * test write lands at the wrong offset, the real write fails with `NotSeekable`.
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
    message:
      `Cannot write to ${path} at an offset, because Effect 3's FileSystem cannot do that on Bun. ` +
      "Use effect-ioutils/node."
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
