/** Resolves symbolic links. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { tolerating, unsupported } from "./errorCode.js"
import { baseName, beside, descriptorOf, folderOf } from "./path.js"

/** The maximum number of symbolic links to follow. Linux has the same limit. */
const maxLinks = 40

/**
 * Returns `/dev/fd/N` if `link` is entry N in this process's folder of file descriptors, and otherwise `undefined`.
 * Folders are compared by id, because that folder can be reached by many paths: as `/proc/PID/fd`, through a symbolic
 * link, or as the current folder.
 */
const asDescriptor = (disk: Disk, link: string): Effect.Effect<string | undefined> =>
  /^\d+$/.test(baseName(link))
    ? Effect.orElseSucceed(
        Effect.zipWith(disk.stat(folderOf(link)), disk.stat("/dev/fd"), (folder, descriptors) =>
          folder.id === descriptors.id ? `/dev/fd/${baseName(link)}` : undefined
        ),
        () => undefined
      )
    : Effect.succeed(undefined)

/**
 * Follows the symbolic links at the end of `path`. Returns the first path that names a file descriptor or is not a
 * link. The returned path need not exist.
 *
 * `readLink` errors that mean "unsupported" are taken to mean "not a link". For a file that is not a link, Windows
 * reports `UNKNOWN` with older versions of libuv, and `EISDIR` on a volume that does not support links.
 */
export const followLinks: (disk: Disk, path: string) => Effect.Effect<string, IOException> = Effect.fnUntraced(
  function* (disk, path) {
    for (let current = path, count = 0; count <= maxLinks; count++) {
      if (descriptorOf(current) !== undefined) return current
      const link = yield* tolerating(["NotFound", "BadArgument", ...unsupported], disk.readLink(current))
      if (link === undefined) return current
      current = (yield* asDescriptor(disk, current)) ?? beside(current, link)
    }
    return yield* fromSystemError("write", path, { code: "ELOOP" })
  }
)

/**
 * Whether `finalPath`, the result of following the links of `path`, may not be the real name of the file. There are two
 * such cases. Bytes of a link's target that are not valid UTF-8 are decoded as U+FFFD. And `/proc` appends " (deleted)"
 * to the name of a deleted file.
 */
export const mayBeMisnamed = (path: string, finalPath: string): boolean =>
  finalPath !== path && /\ufffd| \(deleted\)$/.test(finalPath.replace(beside(path, ""), ""))
