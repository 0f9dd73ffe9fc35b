/** The lines of a file, or those that begin in a range of its bytes. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { lineSettings } from "#core/charsets"
import { batchesOf, itemStream, linesOfBytes } from "#core/operators"
import { streamOfBatches } from "#core/ports"
import { bufferSize, bytes, check } from "#core/pure"
import { attempt } from "#core/runtime"
import type { LineRangeOptions, Path, TextError } from "../../Files.js"
import { type DiskOf, openSeekable, startCall } from "../disk/openFile.js"
import { asReading } from "../disk/sameFile.js"
import { fileInput } from "../read/fileInput.js"
import { readAhead } from "../read/readAhead.js"
import { asTextFile, nextLineStart } from "./textFile.js"

const name = "Files.lines"

const checkBounds = (options: LineRangeOptions): readonly [number, number] => {
  const start = check.count(name, "start", options.start ?? 0)
  const end = check.limit(name, "end", options.end ?? Infinity)
  if (start > end) throw check.badArgument(name, `start (${start}) is after end (${end})`)
  return [start, end]
}

export const lines = <R>(
  disk: DiskOf<R>,
  path: Path,
  options: LineRangeOptions
): Stream.Stream<string, TextError, R> =>
  options.start === undefined && options.end === undefined
    ? itemStream(linesOfBytes(name, fileInput(disk, name, path, {}), options))
    : streamOfBatches<string, TextError, R>((scope) =>
        Effect.gen(function* () {
          const [start, end] = yield* attempt(() => checkBounds(options))
          const settings = yield* lineSettings(name, options)
          const file = yield* asTextFile(
            yield* asReading(scope, openSeekable(yield* startCall(disk, scope, name, path), scope)),
            settings
          )
          const from = yield* nextLineStart(file, start, end)
          // Past this, the last line is too long, and the decoder will say so before it gets there.
          const to = from >= end ? from : yield* nextLineStart(file, end, end + file.format.maxLineBytes)
          const { next } = readAhead(file, scope, from, {
            borrows: true,
            bufferSize,
            limit: from >= end ? 0 : to - from
          })
          return batchesOf(bytes, next, file.format.decoderAt(from))
        })
      )
