/** Gives the file system of a memory disk the types of Effect 3's `FileSystem`. */
import { BadArgument, type PlatformError, SystemError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type { MemoryDisk } from "effect-ioutils/memory"
import { commonReasons, type Dialect, memoryFileSystem } from "#files/memory"

const dialect: Dialect<PlatformError, FileSystem.File.Info> = {
  major: 3,
  toError: (method, pathOrDescriptor, cause) => {
    if (cause.code === "ERR_INVALID_ARG_VALUE") return new BadArgument({ module: "FileSystem", method, cause })
    const reason = Reflect.get(commonReasons, cause.code ?? "") ?? "Unknown"
    return new SystemError({
      reason,
      module: "FileSystem",
      method,
      pathOrDescriptor,
      description: cause.message,
      cause
    })
  },
  toInfo: ({ common, inode, links, size }) => ({
    ...common,
    dev: 1,
    rdev: Option.some(0),
    ino: Option.some(inode),
    nlink: Option.some(links),
    size: FileSystem.Size(size),
    blksize: Option.none(),
    blocks: Option.none()
  })
}

export const fileSystemOf = (disk: MemoryDisk.MemoryDisk): FileSystem.FileSystem => {
  const calls = memoryFileSystem(disk, dialect)
  let lastDescriptor = 2
  const open: FileSystem.FileSystem["open"] = (path, options) =>
    Effect.map(calls.open(path, options), (file) => ({
      ...file,
      [FileSystem.FileTypeId]: FileSystem.FileTypeId,
      fd: FileSystem.FileDescriptor(++lastDescriptor),
      seek: (offset, from) => Effect.orDie(file.seek(offset, from)),
      read: (buffer) => Effect.map(file.read(buffer), FileSystem.Size),
      write: (bytes) => Effect.map(file.write(bytes), FileSystem.Size)
    }))
  return FileSystem.make({ ...calls, open })
}
