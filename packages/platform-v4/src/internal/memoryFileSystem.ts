/** Gives the file system of a memory disk the types of Effect 4's `FileSystem`. */
import * as ByteSize from "effect/ByteSize"
import * as Effect from "effect/Effect"
import * as FileSystem from "effect/FileSystem"
import * as Option from "effect/Option"
import { badArgument, type PlatformError, systemError, type SystemErrorTag } from "effect/PlatformError"
import type { MemoryDisk } from "effect-ioutils/memory"
import { commonReasons, type Dialect, memoryFileSystem } from "#files/memory"

const reasonOf = (code: string = ""): SystemErrorTag =>
  Reflect.get({ ...commonReasons, EPERM: "PermissionDenied", ENOTEMPTY: "DirectoryNotEmpty" }, code) ?? "Unknown"

const dialect: Dialect<PlatformError, FileSystem.File.Info> = {
  major: 4,
  toError: (method, pathOrDescriptor, cause) =>
    cause.code === "ERR_INVALID_ARG_VALUE"
      ? badArgument({ module: "FileSystem", method, cause })
      : systemError({ _tag: reasonOf(cause.code), module: "FileSystem", method, pathOrDescriptor, cause }),
  toInfo: ({ common, inode, links, size }) => ({
    ...common,
    dev: 1n,
    rdev: Option.some(0n),
    ino: Option.some(BigInt(inode)),
    nlink: Option.some(BigInt(links)),
    size: ByteSize.bytes(size),
    blksize: Option.none(),
    blocks: Option.none()
  })
}

export const fileSystemOf = (disk: MemoryDisk.MemoryDisk): FileSystem.FileSystem => {
  const calls = memoryFileSystem(disk, dialect)
  const open: FileSystem.FileSystem["open"] = (path, options) =>
    Effect.map(calls.open(path, options), (file) => ({ ...file, [FileSystem.FileTypeId]: FileSystem.FileTypeId }))
  return FileSystem.make({ ...calls, open })
}
