/** Files that ship beside a module. */
import * as Effect from "effect/Effect"
import type { IOException } from "effect-ioutils"
import { check } from "#core/pure"
import { withScope } from "#core/runtime"
import { type DiskOf, startCall } from "../disk/openFile.js"

/** `name` is a relative path, so the characters that mean something in a URL are escaped. */
export const resourceURL = (name: string, base: string | URL): Effect.Effect<URL, IOException> =>
  Effect.try({
    try: () => new URL(name.replace(/[%#?:\s]/g, encodeURIComponent), new URL(base)),
    catch: () =>
      check.badArgument("Files.resourceToURL", "expected a name and a file: URL to start from, such as import.meta.url")
  })

export const findResource = <R>(
  disk: DiskOf<R>,
  name: string,
  base: string | URL
): Effect.Effect<URL, IOException, R> =>
  Effect.tap(resourceURL(name, base), (url) =>
    withScope((scope) =>
      Effect.flatMap(startCall(disk, scope, "Files.resourceToURL", url), (call) => call.disk.stat(call.path))
    )
  )
