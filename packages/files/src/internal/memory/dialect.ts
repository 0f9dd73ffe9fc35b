/** What differs between the `FileSystem` services of Effect 3 and Effect 4, and what they share. */
import * as Option from "effect/Option"
import type { Node } from "./node.js"
import type { System } from "./system.js"

/** What `stat` returns, apart from the numbers whose type differs between the dialects. */
export interface Stats {
  readonly common: {
    readonly type: Node["type"]
    readonly mode: number
    readonly uid: Option.Option<number>
    readonly gid: Option.Option<number>
  } & Record<"atime" | "mtime" | "birthtime", Option.Option<Date>>
  readonly inode: number
  readonly links: number
  readonly size: number
}

export interface Dialect<E, Info> {
  readonly major: 3 | 4
  /** `cause` has a system error code. It is `ERR_INVALID_ARG_VALUE` for an invalid argument. */
  readonly toError: (method: string, path: string, cause: Error & { readonly code?: string }) => E
  readonly toInfo: (stats: Stats) => Info
}

/** The reasons that Effect 3 and Effect 4 both give for system error codes. */
export const commonReasons = {
  ENOENT: "NotFound",
  EACCES: "PermissionDenied",
  EEXIST: "AlreadyExists",
  EISDIR: "BadResource",
  ENOTDIR: "BadResource",
  ELOOP: "BadResource",
  EBUSY: "Busy"
} as const

const typeBits = { File: 0o100000, Directory: 0o040000, SymbolicLink: 0o120000 }

export const statsOf = (system: System, node: Node): Stats => {
  const { created, gid, links, mode, number, times, type, uid } = node
  const [atime, mtime, birthtime] = [times.accessed, times.modified, created].map((time) => Option.some(new Date(time)))
  const common = {
    type,
    mode: typeBits[type] | mode,
    uid: Option.some(uid),
    gid: Option.some(gid),
    atime,
    mtime,
    birthtime
  }
  return { common, inode: number, links, size: system.sizeOf(node) }
}
