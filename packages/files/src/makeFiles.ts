import * as Effect from "effect/Effect"
import { openByteReaderNow, openSyncingWriter } from "#core/cursors"
import { readAllBytes, toString } from "#core/operators"
import { toSink, toStream } from "#core/ports"
import { ownBytes } from "#core/runtime"
import type { Disk } from "./Disk.js"
import type { Files, Path, TailOptions } from "./Files.js"
import { asEffect } from "./internal/disk/openFile.js"
import { lines } from "./internal/lines/lineRange.js"
import { linesReversed } from "./internal/lines/linesReversed.js"
import { fileInput } from "./internal/read/fileInput.js"
import { findResource, resourceURL } from "./internal/read/resource.js"
import { tail } from "./internal/tail/tail.js"
import { copy } from "./internal/write/copy.js"
import { fileOutput } from "./internal/write/fileOutput.js"
import { openRandomAccess } from "./internal/write/randomAccess.js"
import { spool } from "./internal/write/spool.js"

/**
 * Builds a `Files` object from a `Disk`, or from an Effect that obtains a `Disk` from the program's services.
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
    stream: (path, options = {}) => ownBytes(toStream(fileInput(disk, "Files.stream", path, options))),
    sink: (path, options = {}) => toSink(fileOutput(disk, "Files.sink", path, options)),
    reader: (path, options = {}) => openByteReaderNow(fileInput(disk, "Files.reader", path, options)),
    writer: (path, options = {}) => openSyncingWriter(fileOutput(disk, "Files.writer", path, options), options),
    open: (path, options = {}) => openRandomAccess(disk, path, options),
    copy: (from, to, options = {}) => copy(disk, from, to, options),
    // The cast is needed because the signatures in `Files` are more precise than these functions. They include
    // `EOFException` only with `unterminated: "fail"`, and they infer the types of the callbacks.
    ...({
      lines: (path: Path, options = {}) => lines(disk, path, options),
      linesReversed: (path: Path, options = {}) => linesReversed(disk, path, options),
      follow: (path: Path, options: TailOptions = {}) => tail(disk, "Files.follow", path, options, (text) => text),
      tail: (path: Path, options: TailOptions = {}) =>
        tail(disk, "Files.tail", path, options, (text, checkpoint) => ({ text, checkpoint: checkpoint() }))
    } as Pick<Files<R>, "lines" | "linesReversed" | "follow" | "tail">),
    spool: (stream, options = {}) => ownBytes(spool(disk, stream, options)),
    resourceToURL: (name, base) => findResource(disk, name, base),
    resourceToByteArray: (name, base, options = {}) =>
      Effect.flatMap(resourceURL(disk, name, base), (url) =>
        ownBytes(readAllBytes("resourceToByteArray", fileInput(disk, "Files.resourceToByteArray", url, {}), options))
      ),
    resourceToString: (name, base, options = {}) =>
      Effect.flatMap(resourceURL(disk, name, base), (url) =>
        toString(fileInput(disk, "Files.resourceToString", url, {}), options)
      )
  }
}
