/**
 * The disk as a follower needs it: a file has one id under every name and through every handle, and a file that another
 * program has locked is a file that may not be read for now.
 *
 * Where ids are unsure, the follower could not tell that its open file has been renamed. There, the id of a file is its
 * path, and every read opens that path again. A renamed log then looks like one that was copied and emptied, and is found
 * again by its content.
 */
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import { IOException } from "effect-ioutils"
import { recover, using } from "#core/runtime"
import type { Disk, DiskFile, FileInfo } from "../../Disk.js"
import { codeOf, isOneOf, tolerating } from "../disk/errorCode.js"
import { isUnsure, lacksDevice, withoutDevice } from "../disk/fileId.js"

/** How long a follower waits for a file that is locked, or that is new and has not been given its owner yet. */
export const patienceMillis = 10_000

/** Windows reports a file that is locked as `EBUSY`, and one that is about to be deleted as `EPERM`. */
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

/** A compressed file is read through one handle, so its id has to change when its name passes to another file. */
const idByName = (path: string, { size, times }: FileInfo): string =>
  path.endsWith(".gz") ? `${path} ${size} ${times?.modified}` : path

/** What a follower uses of an open file. */
type ReadOnlyFile = Pick<DiskFile, "stat" | "read" | "close">

/** A name that has no file reads as an empty file. */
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

/** A user's disk and its files may be instances of classes, so the members that a follower calls are never copied. */
export const logDisk = (disk: Disk, pauseMillis: number): Disk => {
  /** Set by `stat`, which a follower always calls on a path before it opens the path. */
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

  return { ...disk, stat, open, readLink: (path) => disk.readLink(path), list: disk.list?.bind(disk) }
}
