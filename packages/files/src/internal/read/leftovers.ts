/** Keeps a second read of stdin or a named pipe from silently skipping what the first read took and did not deliver. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { IOException } from "effect-ioutils"
import type { ReadHints } from "#core/ports"
import { onClose } from "#core/runtime"
import type { OpenFile } from "../disk/openFile.js"
import { descriptorOf } from "../disk/path.js"

/** For each pipe, whether its last consumer holds data that it has not passed on. */
const lastConsumers = /* @__PURE__ */ new Map<number | string, () => boolean>()

/** Identifies a source whose data can be read only once. Devices such as `/dev/urandom` lose nothing that matters. */
const pipeKeyOf = ({ descriptor, info, isSeekable, path }: OpenFile): number | string | undefined =>
  isSeekable
    ? undefined
    : (descriptor ?? descriptorOf(path) ?? (/^\/dev\/[^/]+$/.test(path) ? undefined : info.id + path))

/** Fails if the previous read of this pipe has taken more than it delivered. Each loss is reported once. */
export const takeOverPipe = (
  scope: Scope.Scope,
  file: OpenFile,
  { hasLeftovers }: ReadHints
): Effect.Effect<void, IOException> => {
  const key = pipeKeyOf(file)
  if (key === undefined) return Effect.void
  const wouldSkip = lastConsumers.get(key)?.()
  lastConsumers.delete(key)
  if (wouldSkip) {
    const message =
      `Cannot read ${file.path} again: an earlier read has taken more data from it than it delivered. ` +
      "To read it in parts, open one reader and use its readLine."
    return Effect.fail(new IOException({ reason: "Closed", operation: "read", path: file.path, message }))
  }
  if (hasLeftovers === undefined) return Effect.void
  lastConsumers.set(key, hasLeftovers)
  const forgetIfClean = (): unknown =>
    lastConsumers.get(key) !== hasLeftovers || hasLeftovers() || lastConsumers.delete(key)
  return onClose(scope, () => Effect.sync(forgetIfClean))
}
