/** Reads the lines of a file from the last to the first. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { EOFException, type LineOptions, type Unterminated } from "effect-ioutils"
import { lineSettings, type Window } from "#core/charsets"
import { runStep } from "#core/operators"
import { atEnd, streamOfBatches } from "#core/ports"
import type { Pull } from "#core/runtime"
import type { Path, TextError } from "../../Files.js"
import type { DiskOf } from "../disk/openFile.js"
import {
  asTextFile,
  type LineBoundary,
  lookBehind,
  openForLines,
  scanBackwards,
  type TextFile,
  trueSize,
  windowAt,
  windowBefore
} from "./textFile.js"

const name = "Files.linesReversed"

/**
 * Returns a pull that emits the lines of a file of `size` bytes, last line first. Text after the final line terminator
 * is an unterminated line. If the options make that an error, the error is raised only after all the complete lines
 * have been emitted.
 */
const pullBackwards = (file: TextFile, size: number): Pull<string, TextError | EOFException, never> => {
  const { format } = file
  const { width } = format
  /** The offsets at which the next line to emit ends. `end` includes the line's terminator, and `textEnd` does not. */
  let end = size
  let textEnd = size
  let ending: Pull<string, TextError | EOFException, never> | undefined
  let atStart: NonNullable<typeof ending> = atEnd

  const take = (decode: () => string | undefined, out: Array<string>): void => {
    try {
      const line = decode()
      if (line !== undefined) out.push(line)
    } catch (error) {
      if (!(error instanceof EOFException)) throw error
      atStart = Effect.fail(error)
    }
  }

  const moveBefore = (boundary: LineBoundary | undefined): void => {
    if (boundary === undefined) ending = atStart
    else [end, textEnd] = [boundary.start, boundary.previousEnd]
  }

  const takeLines = (window: Window, out: Array<string>): void => {
    const { bytes, start } = window
    while (ending === undefined) {
      const found = format.findLastEnd(bytes, textEnd - start)
      if (found < lookBehind(format) && start > 0) return
      const from = found === -1 ? 0 : found + width
      take(() => format.decodeLine(window, from, end - start), out)
      const previousEnd = start + (format.isCRLFAt(bytes, found - width) ? found - width : found)
      moveBefore(found === -1 ? undefined : { start: start + from, previousEnd })
    }
  }

  const linesOf = (step: (out: Array<string>) => void): Array<string> => {
    const [out, failure] = runStep<string, TextError>(step)
    ending = failure ?? ending
    return out
  }

  /** Emits the next line when it is too long and has to be truncated. Only the line's start and end are decoded. */
  const truncatedLine = Effect.gen(function* () {
    const boundary = yield* scanBackwards(file, textEnd, () => true)
    const start = boundary?.start ?? 0
    const first = yield* windowAt(file, start, start + format.maxLineBytes)
    const last = yield* windowAt(file, textEnd - (textEnd % width) - width, end)
    return linesOf((out) => {
      take(() => format.finishLongLine(format.decodeStart(first), start, last), out)
      moveBefore(boundary)
    })
  })

  const nextLines = (window: Window | undefined): Pull<string, TextError, never> => {
    if (window !== undefined) return Effect.succeed(linesOf((out) => takeLines(window, out)))
    return format.rules.truncates ? truncatedLine : Effect.fail(format.tooLong())
  }

  return Effect.suspend(() => ending ?? Effect.flatMap(windowBefore(file, textEnd, end), nextLines))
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
