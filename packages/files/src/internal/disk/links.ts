/** Symbolic links. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { tolerating, unsupported } from "./errorCode.js"
import { baseName, beside, descriptorOf, folderOf } from "./path.js"

/** As many as Linux follows. */
const maxLinks = 40

/** The folder of descriptors has any number of names: `/proc/PID/fd`, a link to it, or the current folder. */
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
 * The name that `path` ends up at: a descriptor's, or one that is no link. The last link may dangle. For a file that is
 * no link, Windows gives `UNKNOWN` under older versions of libuv, and `EISDIR` on a volume that has no links at all.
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
 * Whether the text of the links may not name their file: bytes that are not UTF-8 have become U+FFFD, and `/proc` adds a
 * word to a name that is gone.
 */
export const mayBeMisnamed = (path: string, finalPath: string): boolean =>
  finalPath !== path && /\ufffd| \(deleted\)$/.test(finalPath.replace(beside(path, ""), ""))
