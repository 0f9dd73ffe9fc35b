/** The lines of a file, last first. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { LineOptions } from "effect-ioutils"
import { lineSettings } from "#core/charsets"
import { runStep } from "#core/operators"
import { atEnd, streamOfBatches } from "#core/ports"
import type { Pull } from "#core/runtime"
import type { Path, TextError } from "../../Files.js"
import type { DiskOf } from "../disk/openFile.js"
import { asTextFile, openForLines, type TextFile, trueSize, type Window, windowBefore } from "./textFile.js"

const name = "Files.linesReversed"

const pullBackwards = (file: TextFile, size: number): Pull<string, TextError, never> => {
  const { format } = file
  const { width } = format
  /** Where the next line ends, without its terminator. */
  let end = size
  let ending: Pull<string, TextError, never> | undefined

  const takeLines = ({ bytes, start }: Window, out: Array<string>): void => {
    while (ending === undefined) {
      const found = format.findLastEnd(bytes, end - start)
      // A line end at the very front may be the second half of a CRLF.
      if (found < width && start > 0) return
      const from = found === -1 ? 0 : found + width
      const line = format.decodeLine(bytes.subarray(from, end - start), start + from)
      // Nothing after the last terminator is no line.
      if (line !== "" || end < size) out.push(line)
      if (found === -1) ending = atEnd
      end = start + (format.isCRLFAt(bytes, found - width) ? found - width : found)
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
      const file = yield* openForLines(disk, scope, name, path)
      return pullBackwards(yield* asTextFile(file, settings), yield* trueSize(file))
    })
  )
