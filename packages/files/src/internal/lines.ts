/** The lines of a file, or those that begin in a range of its bytes. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { linesOfBytes, lineSettings } from "#core/decode"
import { attempt } from "#core/effects"
import { streamOfBatches } from "#core/source"
import * as check from "#core/sync/check"
import { LineDecoder } from "#core/sync/decoding"
import { bufferSize } from "#core/sync/defaults"
import { bytes } from "#core/sync/kind"
import { maxLineBytes } from "#core/sync/newline"
import { batchesOf, itemStream } from "#core/transduce"
import type { LineRangeOptions, Path, TextError } from "../Files.js"
import { type DiskOf, openSeekable, startJob } from "./file.js"
import { fileInput } from "./input.js"
import { fileSource } from "./source.js"
import { noteStreaming } from "./streaming.js"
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
            name,
            yield* openSeekable(yield* startJob(disk, scope, name, path), scope),
            settings
          )
          yield* noteStreaming(scope, file.info.id)
          const from = yield* nextLineStart(file, start, end)
          // Past this, the last line is too long, and the decoder will say so before it gets there.
          const to = from >= end ? from : yield* nextLineStart(file, end, end + maxLineBytes(file.maxLineLength))
          const { next } = fileSource(file, scope, from, {
            borrows: true,
            bufferSize,
            limit: from >= end ? 0 : to - from
          })
          return batchesOf(bytes, next, new LineDecoder(file.choice, file.maxLineLength, file, from))
        })
      )
