/** Implements `Disk` with `node:fs`. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Access, Disk } from "effect-ioutils/files"
import { constants } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { pollWhile } from "#core/runtime"
import { codeOf } from "#files/disk"
import { namedFile, toFileInfo } from "./descriptors/descriptorFile.js"
import { openInherited } from "./descriptors/inherited.js"
import { onThisThread, onThreadPool, type SystemCall } from "./descriptors/systemCalls.js"

const { O_APPEND, O_CREAT, O_EXCL, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY } = constants

const flags: Record<Access, number> = {
  r: O_RDONLY,
  "r+": O_RDWR,
  w: O_WRONLY | O_CREAT | O_TRUNC,
  a: O_WRONLY | O_CREAT | O_APPEND,
  "wx+": O_RDWR | O_CREAT | O_EXCL
}

/**
 * Whether `open` failed only because `path` is a named pipe that has no reader yet. With `O_NONBLOCK`, opening such a
 * pipe for writing fails with `ENXIO`.
 */
const awaitsReader = (call: SystemCall, path: string, error: IOException): Effect.Effect<boolean> =>
  codeOf(error) === "ENXIO"
    ? Effect.match(call("stat", path, "stat", path), { onSuccess: (stats) => stats.isFIFO(), onFailure: () => false })
    : Effect.succeed(false)

/**
 * Converts a time in milliseconds to the seconds that `utimes` expects.
 *
 * libuv truncates the time to whole microseconds. If floating-point rounding leaves the value just below the intended
 * microsecond, it is therefore raised slightly. The result is a string, because Node replaces a negative number (a time
 * before 1970) with the current time.
 */
const toSeconds = (millis: number): string => {
  const micros = Math.round(millis * 1000)
  const seconds = micros / 1e6
  const isLow = (seconds - Math.floor(seconds)) * 1e6 < micros - Math.floor(seconds) * 1e6
  return String(isLow ? seconds + Math.abs(seconds) * Number.EPSILON : seconds)
}

const diskOn = (call: SystemCall): Disk => ({
  open: (path, access, mode) => {
    // `O_NONBLOCK` has no effect on a regular file. For a named pipe, it prevents a system call from blocking a thread
    // in a wait that could not be interrupted.
    const open = call("open", path, "open", path, flags[access] | (O_NONBLOCK ?? 0), mode)
    return Effect.map(access === "r" ? open : pollWhile(open, (error) => awaitsReader(call, path, error)), (fd) =>
      namedFile(call, fd, path)
    )
  },
  stat: (path) =>
    Effect.flatMap(call("stat", path, "lstat", path, { bigint: true }), (own) =>
      own.isSymbolicLink()
        ? Effect.map(call("stat", path, "stat", path, { bigint: true }), (stats) => toFileInfo(path, stats, true))
        : Effect.succeed(toFileInfo(path, own, false))
    ),
  readLink: (path) => call("readlink", path, "readlink", path),
  rename: (from, to) => call("replace", to, "rename", from, to),
  link: (from, to) => call("create", to, "link", from, to),
  remove: (path) => call("remove", path, "rm", path, { recursive: true }),
  makeDirectory: (path) => Effect.asVoid(call("create", path, "mkdir", path, { recursive: true })),
  makeTempDirectory: (prefix) =>
    Effect.suspend(() => call("create", "a temporary folder", "mkdtemp", join(tmpdir(), prefix))),
  chmod: (path, mode) => call("chmod", path, "chmod", path, mode),
  chown: (path, uid, gid) => call("chown", path, "chown", path, uid, gid),
  copyFile: (from, to) => call("copy to", to, "copyFile", from, to, constants.COPYFILE_FICLONE),
  list: (folder) => call("list", folder, "readdir", folder),
  setTimes: (path, { accessed, modified }) =>
    call("set the times of", path, "utimes", path, toSeconds(accessed), toSeconds(modified)),
  openDescriptor: openInherited
})

export const nodeDisk: Disk = /* @__PURE__ */ diskOn(onThreadPool)

export const nodeBlockingDisk: Disk = /* @__PURE__ */ diskOn(onThisThread)
