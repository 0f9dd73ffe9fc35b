/** The `Disk` over `node:fs`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Access, Disk, DiskFile } from "effect-ioutils/files"
import { constants } from "node:fs"
import * as fs from "node:fs/promises"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { pollWhile } from "#core/runtime"
import { codeOf } from "#files/disk"
import { namedFile, openByName, systemCall, toFileInfo } from "./descriptors/descriptorFile.js"
import { openInherited } from "./descriptors/inherited.js"

const { O_APPEND, O_CREAT, O_EXCL, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = constants

const flags: Record<Access, number> = {
  r: O_RDONLY,
  "r+": O_RDWR,
  w: O_WRONLY | O_CREAT | O_TRUNC,
  a: O_WRONLY | O_CREAT | O_APPEND,
  "wx+": O_RDWR | O_CREAT | O_EXCL
}

/** With `O_NONBLOCK`, a named pipe refuses a writer until it has a reader. */
const awaitsReader = (path: string, error: IOException): Effect.Effect<boolean> =>
  codeOf(error) === "ENXIO"
    ? Effect.promise(() =>
        fs.stat(path).then(
          (stats) => stats.isFIFO(),
          () => false
        )
      )
    : Effect.succeed(false)

/** `O_NONBLOCK` means nothing to a regular file. It keeps a pipe from holding a thread where nothing could interrupt it. */
const open = (path: string, access: Access, mode?: number): Effect.Effect<DiskFile, IOException> =>
  Effect.map(
    pollWhile(openByName(path, flags[access] | (O_NONBLOCK ?? 0), mode), (error) => awaitsReader(path, error)),
    (fd) => namedFile(fd, path)
  )

/**
 * libuv cuts a time down to the microsecond, so one that a double holds as a little less is raised to the next double.
 * It is a string, because Node takes a negative number for the present.
 */
const toSeconds = (millis: number): string => {
  const micros = Math.round(millis * 1000)
  const seconds = micros / 1e6
  const isLow = (seconds - Math.floor(seconds)) * 1e6 < micros - Math.floor(seconds) * 1e6
  return String(isLow ? seconds + Math.abs(seconds) * Number.EPSILON : seconds)
}

export const nodeDisk: Disk = {
  open,
  stat: (path) =>
    systemCall("stat", path, () => fs.stat(path, { bigint: true }).then((stats) => toFileInfo(path, stats))),
  readLink: (path) => systemCall("readlink", path, () => fs.readlink(path)),
  rename: (from, to) => systemCall("replace", to, () => fs.rename(from, to)),
  remove: (path) => systemCall("remove", path, () => fs.rm(path, { recursive: true })),
  makeDirectory: (path) => Effect.asVoid(systemCall("create", path, () => fs.mkdir(path, { recursive: true }))),
  makeTempDirectory: (prefix) => systemCall("create", "a temporary folder", () => fs.mkdtemp(join(tmpdir(), prefix))),
  chmod: (path, mode) => systemCall("chmod", path, () => fs.chmod(path, mode)),
  chown: (path, uid, gid) => systemCall("chown", path, () => fs.chown(path, uid, gid)),
  copyFile: (from, to) => systemCall("copy to", to, () => fs.copyFile(from, to, constants.COPYFILE_FICLONE)),
  list: (folder) => systemCall("list", folder, () => fs.readdir(folder)),
  setTimes: (path, { accessed, modified }) =>
    systemCall("set the times of", path, () => fs.utimes(path, toSeconds(accessed), toSeconds(modified))),
  openDescriptor: openInherited
}
