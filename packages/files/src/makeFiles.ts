import * as Effect from "effect/Effect"
import { byteLimit, readAll } from "#core/collect"
import { toString } from "#core/decode"
import { toStream } from "#core/source"
import { toSink } from "#core/target"
import { openByteWriter } from "#core/writer"
import type { Disk } from "./Disk.js"
import type { Files } from "./Files.js"
import { copy } from "./internal/copy.js"
import { asEffect } from "./internal/file.js"
import { follow } from "./internal/follow.js"
import { fileInput, openReader } from "./internal/input.js"
import { lines } from "./internal/lines.js"
import { linesReversed } from "./internal/linesReversed.js"
import { fileOutput } from "./internal/output.js"
import { openRandomAccess } from "./internal/randomAccess.js"
import { findResource, resourceURL } from "./internal/resource.js"
import { spool } from "./internal/spool.js"

/**
 * Builds `Files` over a `Disk`, or over an Effect that finds one among the services.
 *
 * @example
 * ```ts
 * const InMemory = makeFiles(MemoryDisk.make({ "/greeting": "hello" }))
 * yield* IOUtils.toString(InMemory.stream("/greeting")) // => "hello"
 * ```
 *
 * @category constructors
 * @since 0.1.0
 */
export const makeFiles = <R = never>(diskOrEffect: Disk | Effect.Effect<Disk, never, R>): Files<R> => {
  const disk = asEffect(diskOrEffect)
  return {
    stream: (path, options = {}) => toStream(fileInput(disk, "Files.stream", path, options)),
    sink: (path, options = {}) => toSink(fileOutput(disk, "Files.sink", path, options)),
    reader: (path, options = {}) => openReader(fileInput(disk, "Files.reader", path, options)),
    writer: (path, options = {}) => openByteWriter(fileOutput(disk, "Files.writer", path, options), options),
    open: (path, options = {}) => openRandomAccess(disk, path, options),
    copy: (from, to, options = {}) => copy(disk, from, to, options),
    lines: (path, options = {}) => lines(disk, path, options),
    linesReversed: (path, options = {}) => linesReversed(disk, path, options),
    follow: (path, options = {}) => follow(disk, path, options),
    spool: (stream, options = {}) => spool(disk, stream, options),
    resourceToURL: (name, base) => findResource(disk, name, base),
    resourceToByteArray: (name, base, options = {}) =>
      Effect.flatMap(resourceURL(name, base), (url) =>
        readAll("resourceToByteArray", fileInput(disk, "Files.resourceToByteArray", url, {}), byteLimit(options))
      ),
    resourceToString: (name, base, options = {}) =>
      Effect.flatMap(resourceURL(name, base), (url) =>
        toString(fileInput(disk, "Files.resourceToString", url, {}), options)
      )
  }
}
