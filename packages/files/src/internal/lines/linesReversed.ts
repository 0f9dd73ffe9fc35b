/** The lines of a file, last first. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { EOFException, type LineOptions, type Unterminated } from "effect-ioutils"
import { lineSettings, type Window } from "#core/charsets"
import { runStep } from "#core/operators"
import { atEnd, streamOfBatches } from "#core/ports"
import type { Pull } from "#core/runtime"
import type { Path, TextError } from "../../Files.js"
import type { DiskOf } from "../disk/openFile.js"
import { asTextFile, lookBehind, openForLines, type TextFile, trueSize, windowBefore } from "./textFile.js"

const name = "Files.linesReversed"

/** What follows the last line end is no whole line. If that is a failure, it comes after the whole lines. */
const pullBackwards = (file: TextFile, size: number): Pull<string, TextError | EOFException, never> => {
  const { format } = file
  const { width } = format
  /** Where the next line ends, with its terminator and without. */
  let end = size
  let textEnd = size
  let ending: Pull<string, TextError | EOFException, never> | undefined
  let atStart: NonNullable<typeof ending> = atEnd

  const takeLines = (window: Window, out: Array<string>): void => {
    const { bytes, start } = window
    while (ending === undefined) {
      const found = format.findLastEnd(bytes, textEnd - start)
      if (found < lookBehind(format) && start > 0) return
      const from = found === -1 ? 0 : found + width
      try {
        const line = format.decodeLine(window, from, end - start)
        if (line !== undefined) out.push(line)
      } catch (error) {
        if (!(error instanceof EOFException)) throw error
        atStart = Effect.fail(error)
      }
      if (found === -1) ending = atStart
      end = start + from
      textEnd = start + (format.isCRLFAt(bytes, found - width) ? found - width : found)
    }
  }

  return Effect.suspend(
    () =>
      ending ??
      Effect.map(windowBefore(file, textEnd, end), (window) => {
        const [out, failure] = runStep<string, TextError>((lines) => takeLines(window, lines))
        ending ??= failure
        return out
      })
  )
}

export const linesReversed = <R>(
  disk: DiskOf<R>,
  path: Path,
  options: LineOptions<Unterminated>
): Stream.Stream<string, TextError | EOFException, R> =>
  streamOfBatches<string, TextError | EOFException, R>((scope) =>
    Effect.gen(function* () {
      const settings = yield* lineSettings(name, options)
      const file = yield* openForLines(disk, scope, name, path)
      return pullBackwards(yield* asTextFile(file, settings), yield* trueSize(file))
    })
  )
