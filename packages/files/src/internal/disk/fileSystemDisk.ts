/**
 * Implements `Disk` with Effect's `FileSystem` service. The service is described by structural types instead of being
 * imported, so that this code works with the nearly identical services of Effect 3 and Effect 4.
 */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import type { IOException } from "effect-ioutils"
import { inScope } from "#core/runtime"
import type { Access, Disk, DiskFile, FileInfo } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { fileId } from "./fileId.js"

type Call<A = unknown, R = never> = Effect.Effect<A, unknown, R>

interface Info {
  readonly type: string
  readonly size: number | bigint
  readonly dev: number | bigint
  readonly ino: Option.Option<number | bigint>
  readonly mode: number
  readonly uid: Option.Option<number>
  readonly gid: Option.Option<number>
  readonly nlink: Option.Option<number | bigint>
  readonly atime: Option.Option<Date>
  readonly mtime: Option.Option<Date>
  readonly birthtime: Option.Option<Date>
}

interface File {
  readonly stat: Call<Info>
  readonly sync: Call<void>
  seek(offset: bigint, from: "start"): Call
  read(buffer: Uint8Array): Call<number | bigint>
  write(buffer: Uint8Array): Call<number | bigint>
  truncate(size: number): Call<void>
}

export interface FileSystem {
  open(path: string, options: { readonly flag: Access; readonly mode?: number }): Call<File, Scope.Scope>
  stat(path: string): Call<Info>
  readLink(path: string): Call<string>
  rename(from: string, to: string): Call<void>
  link(from: string, to: string): Call<void>
  remove(path: string, options: { readonly recursive: boolean }): Call<void>
  makeDirectory(path: string, options: { readonly recursive: boolean }): Call<void>
  makeTempDirectory(options: { readonly prefix: string }): Call<string>
  chmod(path: string, mode: number): Call<void>
  chown(path: string, uid: number, gid: number): Call<void>
  copyFile(from: string, to: string): Call<void>
  readDirectory(path: string): Call<ReadonlyArray<string>>
  utimes(path: string, accessed: Date, modified: Date): Call<void>
}

const call = <A>(operation: string, path: string, effect: Call<A>): Effect.Effect<A, IOException> =>
  Effect.uninterruptible(Effect.mapError(effect, (error) => fromSystemError(operation, path, error)))

const toFileInfo = (path: string, info: Info): FileInfo => {
  const [accessed, modified = 0, created] = [info.atime, info.mtime, info.birthtime].map((time) =>
    Option.getOrUndefined(time)?.getTime()
  )
  return {
    type: info.type === "File" || info.type === "Directory" ? info.type : "Other",
    size: Number(info.size),
    id: fileId(info.dev, Option.getOrUndefined(info.ino), path, created),
    mode: info.mode & 0o7777,
    uid: Option.getOrUndefined(info.uid),
    gid: Option.getOrUndefined(info.gid),
    links: Number(Option.getOrElse(info.nlink, () => 1)),
    times: { accessed: accessed ?? modified, modified }
  }
}

const toDiskFile = (path: string, file: File, close: Effect.Effect<void>): DiskFile => {
  const at = (position: number | undefined, transfer: Call<number | bigint>): Call<number> =>
    Effect.map(
      position === undefined ? transfer : Effect.andThen(file.seek(BigInt(position), "start"), transfer),
      Number
    )
  return {
    stat: Effect.map(call("stat", path, file.stat), (info) => toFileInfo(path, info)),
    read: (buffer, position) => call("read", path, at(position, file.read(buffer))),
    write: (bytes, position) => call("write", path, at(position, file.write(bytes))),
    truncate: (size) => call("truncate", path, file.truncate(size)),
    sync: call(
      "sync",
      path,
      Effect.suspend(() => file.sync)
    ),
    // `FileSystem` closes a file in a finalizer, where a failure is a defect. Convert that defect to a typed error.
    close: Effect.matchCauseEffect(close, {
      onSuccess: () => Effect.void,
      onFailure: (cause) => Effect.fail(fromSystemError("close", path, Cause.squash(cause)))
    })
  }
}

/**
 * Builds a `Disk` from a `FileSystem`. That service cannot use existing file descriptors, so the caller passes
 * `openDescriptor` separately, if the JavaScript runtime supports descriptors.
 */
export const fileSystemDisk = (fs: FileSystem, openDescriptor: Disk["openDescriptor"]): Disk => ({
  open: (path, flag, mode) =>
    Effect.flatMap(Scope.make(), (scope) =>
      Effect.map(
        call("open", path, inScope(scope, fs.open(path, mode === undefined ? { flag } : { flag, mode }))),
        (file) =>
          toDiskFile(
            path,
            file,
            Effect.suspend(() => Scope.close(scope, Exit.void))
          )
      )
    ),
  stat: (path) => Effect.map(call("stat", path, fs.stat(path)), (info) => toFileInfo(path, info)),
  readLink: (path) => call("readlink", path, fs.readLink(path)),
  rename: (from, to) => call("replace", to, fs.rename(from, to)),
  link: (from, to) => call("create", to, fs.link(from, to)),
  remove: (path) => call("remove", path, fs.remove(path, { recursive: true })),
  makeDirectory: (path) => call("create", path, fs.makeDirectory(path, { recursive: true })),
  makeTempDirectory: (prefix) => call("create", "a temporary folder", fs.makeTempDirectory({ prefix })),
  chmod: (path, mode) => call("chmod", path, fs.chmod(path, mode)),
  chown: (path, uid, gid) => call("chown", path, fs.chown(path, uid, gid)),
  copyFile: (from, to) => call("copy to", to, fs.copyFile(from, to)),
  list: (folder) => call("list", folder, fs.readDirectory(folder)),
  setTimes: (path, { accessed, modified }) =>
    call("set the times of", path, fs.utimes(path, new Date(accessed), new Date(modified))),
  openDescriptor
})
