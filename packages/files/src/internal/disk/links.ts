/** Symbolic links. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import type { Disk } from "../../Disk.js"
import { fromSystemError } from "../../SystemError.js"
import { tolerating, unsupported } from "./errorCode.js"
import { beside, descriptorOf } from "./path.js"

/** As many as Linux follows. */
const maxLinks = 40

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
      current = beside(current, link)
    }
    return yield* fromSystemError("write", path, { code: "ELOOP" })
  }
)
