/** Locates resource files, which ship together with a module. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { check } from "#core/pure"
import { checked, withScope } from "#core/runtime"
import { tolerating } from "../disk/errorCode.js"
import { type DiskOf, startCall } from "../disk/openFile.js"
import { toPath } from "../disk/path.js"

/**
 * Resolves `name` against the URL `base`. `name` is a file path, so characters that are special in URLs are escaped.
 */
const resolved = (name: string, base: string | URL): Effect.Effect<URL, IOException> =>
  Effect.try({
    try: () => new URL(name.replace(/[%#?:\s]/g, encodeURIComponent), new URL(base)),
    catch: () =>
      check.badArgument("Files.resourceToURL", "expected a name and a file: URL to start from, such as import.meta.url")
  })

/**
 * Returns the URL of the resource `name`, which is normally relative to `base`.
 *
 * In Java, a leading `/` means the root of the class path. Here, such a name is looked for first in the root of the
 * package that contains `base`, then in the folder of `base`, and finally as an absolute path. If none of these exists,
 * the first candidate is returned.
 */
export const resourceURL = <R>(
  diskOf: DiskOf<R>,
  name: string,
  base: string | URL
): Effect.Effect<URL, IOException, R> =>
  Effect.gen(function* () {
    const plain = yield* resolved(name, base)
    if (!name.startsWith("/")) return plain
    const disk = yield* diskOf
    const exists = (url: URL): Effect.Effect<unknown, IOException> =>
      tolerating(
        ["NotFound", "NotDirectory", "PermissionDenied"],
        checked(() => disk.stat(toPath("Files.resourceToURL", url)))
      )
    const own = new URL(".", base)
    const isRoot = (folder: URL): boolean => new URL("..", folder).href === folder.href
    let root = own
    while (!isRoot(root) && !(yield* exists(new URL("package.json", root)))) root = new URL("..", root)
    const [inPackage, beside] = yield* Effect.forEach([isRoot(root) ? own : root, own], (folder) =>
      resolved(`.${name}`, folder)
    )
    // The last candidate, `plain`, treats `name` as an absolute path.
    for (const url of [inPackage, beside, plain]) if (yield* exists(url)) return url
    return inPackage
  })

export const findResource = <R>(
  disk: DiskOf<R>,
  name: string,
  base: string | URL
): Effect.Effect<URL, IOException, R> =>
  Effect.tap(resourceURL(disk, name, base), (url) =>
    withScope((scope) =>
      Effect.flatMap(startCall(disk, scope, "Files.resourceToURL", url), (call) => call.disk.stat(call.path))
    )
  )
