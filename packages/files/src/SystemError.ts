/**
 * Maps system error codes to `IOException`. All adapters share this mapping.
 *
 * @since 0.1.0
 */
import { IOException, type Reason } from "effect-ioutils"
import { codeOf } from "./internal/disk/errorCode.js"
import { isForbiddenName } from "./internal/disk/path.js"

const noSpace = ["NoSpace", "the disk is full or over quota. Free some space, or write somewhere else"] as const
const denied = [
  "PermissionDenied",
  "permission is denied. Check the owner and mode of the file and its folder"
] as const
const missing = [
  "NotFound",
  "it does not exist. Check the path; when writing, createParents makes a missing folder"
] as const
const forbiddenName = ["NotFound", 'its name is not allowed, because Windows forbids < > " | ? and * in names'] as const
const tooMany = ["TooManyOpenFiles", "too many files are open. Lower the concurrency, or raise ulimit -n"] as const
const gone = ["Closed", "the other end has closed"] as const
const unsupported = ["Unknown", "its file system does not support this operation"] as const
const unreachable = ["ConnectionFailed", "the other end cannot be reached. Check the address and the network"] as const
const exists = ["AlreadyExists", "it already exists"] as const

const known: Record<string, readonly [Reason, string]> = {
  ENOENT: missing,
  EACCES: denied,
  EPERM: denied,
  ERR_ACCESS_DENIED: [
    "PermissionDenied",
    "Node's permission model forbids it. Grant access to the folder; for a refused sync, pass sync: false"
  ],
  EROFS: ["PermissionDenied", "its file system is read-only"],
  EEXIST: exists,
  EISDIR: ["IsDirectory", "it is a folder. Name a file"],
  ENOTDIR: ["NotDirectory", "a part of its path is not a folder"],
  ENOSPC: noSpace,
  EDQUOT: noSpace,
  EFBIG: ["NoSpace", "it would be larger than the system allows"],
  EMFILE: tooMany,
  ENFILE: tooMany,
  EPIPE: gone,
  // What Windows reports for a broken pipe.
  EOF: gone,
  ECONNRESET: ["Closed", "the other end has reset the connection"],
  ERR_STREAM_DESTROYED: ["Closed", "the stream has been destroyed"],
  ERR_STREAM_WRITE_AFTER_END: ["Closed", "the stream has already been ended"],
  ECONNREFUSED: unreachable,
  ENOTFOUND: unreachable,
  EHOSTUNREACH: unreachable,
  ENETUNREACH: unreachable,
  ESPIPE: [
    "NotSeekable",
    "it is a pipe or a terminal, and @effect/platform always reads at a position. Use effect-ioutils/node for it"
  ],
  EBUSY: ["Unknown", "it is mounted, or another program is using it"],
  ENOSYS: unsupported,
  ENOTSUP: unsupported,
  EOPNOTSUPP: unsupported,
  ETIMEDOUT: ["TimedOut", "the system timed out"],
  EINVAL: ["BadArgument", "the system does not allow this operation on this file"],
  ENAMETOOLONG: ["BadArgument", "its name is too long"],
  ELOOP: ["BadArgument", "its symbolic links form a loop"],
  // A `FileSystem` that is not backed by Node reports these names instead of system error codes.
  NotFound: missing,
  PermissionDenied: denied,
  AlreadyExists: exists
}

/**
 * Converts a system error into an `IOException`. The reason is chosen from a `code` such as `ENOENT`, which may be on
 * the error itself or on an error in its chain of `cause`s.
 *
 * @example
 * ```ts
 * fromSystemError("write", "out.bin", { code: "ENOSPC" }).reason // => "NoSpace"
 * ```
 *
 * @category adapters
 * @since 0.1.0
 */
export const fromSystemError = (operation: string, path: string, cause: unknown): IOException => {
  const code = codeOf(cause)
  const [reason, problem] = (code === "ENOENT" && isForbiddenName(path) ? forbiddenName : known[code ?? ""]) ?? [
    operation === "close" ? "CloseFailed" : "Unknown",
    cause instanceof Error ? cause.message : `the system reported ${code ?? String(cause)}`
  ]
  return new IOException({ reason, operation, path, cause, message: `Cannot ${operation} ${path}: ${problem}.` })
}
