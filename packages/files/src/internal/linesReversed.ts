/** The lines of a file, last first. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { LineOptions } from "effect-ioutils"
import type { Pull } from "#core/compat"
import { lineSettings } from "#core/decode"
import { atEnd, streamOfBatches } from "#core/source"
import { decodeWhole } from "#core/sync/decoder"
import { lineTooLong } from "#core/sync/lines"
import { findLastLineEnd, isCRLFAt } from "#core/sync/newline"
import { runStep } from "#core/transduce"
import type { Path, TextError } from "../Files.js"
import { type DiskOf, openSeekable, startJob } from "./file.js"
import { noteStreaming } from "./streaming.js"
import { asTextFile, type TextFile, trueSize, type Window, windowBefore } from "./textFile.js"

const name = "Files.linesReversed"

const pullBackwards = (file: TextFile, size: number): Pull<string, TextError, never> => {
  const { choice, maxLineLength, newline, path } = file
  const width = newline.lf.length
  /** Where the next line ends, without its terminator. */
  let end = size
  let ending: Pull<string, TextError, never> | undefined

  const takeLines = ({ bytes, start }: Window, out: Array<string>): void => {
    while (ending === undefined) {
      const found = findLastLineEnd(bytes, newline, end - start)
      // A line end at the very front may be the second half of a CRLF.
      if (found < width && start > 0) return
      const from = found === -1 ? 0 : found + width
      const line = decodeWhole(choice, { subject: file, position: start + from }, bytes.subarray(from, end - start))
      if (line.length > maxLineLength) throw lineTooLong(maxLineLength, path)
      // Nothing after the last terminator is no line.
      if (line !== "" || end < size) out.push(line)
      if (found === -1) ending = atEnd
      end = start + (isCRLFAt(bytes, newline, found - width) ? found - width : found)
    }
  }

  return Effect.suspend(
    () =>
      ending ??
      Effect.map(windowBefore(file, end), (window) => {
        const [out, failure] = runStep<string, TextError>((lines) => takeLines(window, lines))
        ending ??= failure
        return out
      })
  )
}

export const linesReversed = <R>(
  disk: DiskOf<R>,
  path: Path,
  options: LineOptions
): Stream.Stream<string, TextError, R> =>
  streamOfBatches<string, TextError, R>((scope) =>
    Effect.gen(function* () {
      const settings = yield* lineSettings(name, options)
      const file = yield* openSeekable(yield* startJob(disk, scope, name, path), scope)
      yield* noteStreaming(scope, file.info.id)
      return pullBackwards(yield* asTextFile(name, file, settings), yield* trueSize(file))
    })
  )
