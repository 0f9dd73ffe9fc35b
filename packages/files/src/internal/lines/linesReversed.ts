/** Reads the lines of a file from the last to the first. */
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import { EOFException, type LineOptions, type Unterminated } from "effect-ioutils"
import { type LineDecoder, lineSettings } from "#core/charsets"
import { runStep, take } from "#core/operators"
import { atEnd, forEachPiece, streamOfBatches } from "#core/ports"
import { blockSize } from "#core/pure"
import { attempt, type Pull } from "#core/runtime"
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
  type Window,
  windowBefore
} from "./textFile.js"

const name = "Files.linesReversed"

const feed = (splitter: LineDecoder, bytes: Uint8Array, out: Array<string>): void => {
  for (let at = 0; at < bytes.length; at += blockSize) splitter.push(bytes.subarray(at, at + blockSize), out)
}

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

  const finish = (splitter: LineDecoder, out: Array<string>): void => {
    try {
      splitter.end(out)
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
      const line = bytes.subarray(from, end - start)
      const plain =
        textEnd < end ? format.plainLine(line, (format.rules.keepsEndings ? end : textEnd) - start - from) : undefined
      if (plain !== undefined) out.push(plain)
      else {
        const splitter = format.splitterAt(start + from)
        feed(splitter, line, out)
        finish(splitter, out)
      }
      const previousEnd = start + (format.isCRLFAt(bytes, found - width) ? found - width : found)
      moveBefore(found === -1 ? undefined : { start: start + from, previousEnd })
    }
  }

  const linesOf = (step: (out: Array<string>) => void): Array<string> => {
    const [out, failure] = runStep<string, TextError>(step)
    ending = failure ?? ending
    return out
  }

  /** Emits the next line when it is too long to hold. Its start is found first, and then it is read forwards. */
  const truncatedLine = Effect.gen(function* () {
    const boundary = yield* scanBackwards(file, textEnd, () => true)
    const start = boundary?.start ?? 0
    const [splitter, line] = [format.splitterAt(start), new Array<string>()]
    yield* forEachPiece(take(file.at(start), end - start), (piece) => attempt(() => feed(splitter, piece, line)))
    return linesOf((out) => {
      out.push(...line)
      finish(splitter, out)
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
