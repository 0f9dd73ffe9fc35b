/**
 * Wraps a `Disk` for following a log. The wrapper makes a file have the same id under every name and through every
 * handle. It also reports a file that another program has locked as `PermissionDenied`, which the follower retries.
 *
 * On some systems file ids are unreliable, so the follower could not tell that its open file has been renamed. There,
 * the wrapper uses a file's path as its id, and reopens the path for every read. A renamed log then looks like a log
 * that was copied and truncated, and the follower finds it again by its content.
 */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import { recover, using } from "#core/runtime"
import type { Disk, DiskFile, FileInfo } from "../../Disk.js"
import { codeOf, isOneOf, tolerating } from "../disk/errorCode.js"
import { isUnsure, lacksDevice, withoutDevice } from "../disk/fileId.js"

/**
 * How long a follower waits for a file that is locked, or for a new log that it may not read until rotation has set its
 * owner.
 */
export const patienceMillis = 10_000

/**
 * Whether an error means that a file is temporarily unavailable. Windows reports a locked file as `EBUSY`, and a file
 * that is about to be deleted as `EPERM`.
 */
const isLock = (error: unknown): boolean => error instanceof IOException && isOneOf(["EBUSY", "EPERM"], error)

export const awaitingLocks = <A, E>(effect: Effect.Effect<A, E>, pauseMillis: number): Effect.Effect<A, E> => {
  const attempt = (since: number | undefined): Effect.Effect<A, E> =>
    Effect.catchIf(effect, isLock, (error) =>
      Effect.flatMap(Clock.currentTimeMillis, (now) =>
        now - (since ?? now) >= patienceMillis
          ? Effect.fail(error)
          : Effect.flatMap(Effect.sleep(pauseMillis), () => attempt(since ?? now))
      )
    )
  return attempt(undefined)
}

const lockAsDenied = <A>(effect: Effect.Effect<A, IOException>): Effect.Effect<A, IOException> =>
  recover(effect, (error) => {
    const { cause, message, operation, path } = error
    const denied = new IOException({ reason: "PermissionDenied", cause, message, operation, path })
    return Effect.fail(codeOf(error) === "EBUSY" ? denied : error)
  })

/**
 * Returns an id based on the path, for systems whose file ids are unreliable. The id of a `.gz` file also includes its
 * size and modification time. Unlike other files, it is not reopened for every read, so the follower would not notice
 * from its content that another file has taken over the name. The id has to show that.
 */
const idByName = (path: string, { size, times }: FileInfo): string =>
  path.endsWith(".gz") ? `${path} ${size} ${times.modified}` : path

/** The operations of an open file that a follower uses. */
type ReadOnlyFile = Pick<DiskFile, "stat" | "read" | "close">

/** Returns a file that reopens `path` for every read. While `path` does not exist, it behaves like an empty file. */
const readingByName = (disk: Disk, path: string, opened: FileInfo): ReadOnlyFile => ({
  stat: Effect.map(
    tolerating(["NotFound", "PermissionDenied"], disk.stat(path)),
    (info) => info ?? { ...opened, size: 0 }
  ),
  read: (buffer, position) => {
    const read = using(
      disk.open(path, "r"),
      (current) => current.read(buffer, position),
      (current) => current?.close ?? Effect.void
    )
    return Effect.map(tolerating(["NotFound"], read), (count) => count ?? 0)
  },
  close: Effect.void
})

/**
 * Wraps `disk` so that file ids are stable and locked files are waited for. A user's disk and files may be class
 * instances, whose methods an object spread does not copy. So every member that the follower uses is forwarded
 * explicitly to the original object.
 */
export const logDisk = (disk: Disk, pauseMillis: number): Disk => {
  /**
   * Whether file ids on this disk lack the device number. It is set by `stat`, which a follower always calls on a path
   * before opening that path.
   */
  let omitsDevice = false
  const withSteadyId = (path: string, info: FileInfo): FileInfo => {
    if (isUnsure(info.id)) return { ...info, id: idByName(path, info) }
    return omitsDevice ? { ...info, id: withoutDevice(info.id) } : info
  }

  const stat: Disk["stat"] = (path) =>
    Effect.map(lockAsDenied(disk.stat(path)), (info) => {
      omitsDevice ||= lacksDevice(info.id)
      return withSteadyId(path, info)
    })

  const open = Effect.fnUntraced(function* (path: string) {
    const opened = yield* lockAsDenied(disk.open(path, "r"))
    const info = yield* Effect.tapError(opened.stat, () => Effect.ignore(opened.close))
    const isByName = isUnsure(info.id) && !path.endsWith(".gz")
    const file = isByName ? yield* Effect.as(opened.close, readingByName(disk, path, info)) : opened
    const handle: DiskFile = {
      ...opened,
      stat: Effect.suspend(() => Effect.map(file.stat, (now) => withSteadyId(path, now))),
      read: (buffer, position) => awaitingLocks(file.read(buffer, position), pauseMillis),
      close: Effect.suspend(() => file.close)
    }
    return handle
  })

  return { ...disk, stat, open, readLink: (path) => disk.readLink(path), list: (folder) => disk.list(folder) }
}
