/** Reads all the lines of a file, or only the lines that begin in a given range of bytes. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { EOFException, IOException, Unterminated } from "effect-ioutils"
import { lineSettings } from "#core/charsets"
import { batchesOf, itemStream, linesOfBytes } from "#core/operators"
import { atEnd, streamOfBatches } from "#core/ports"
import { bufferSize, bytes, check } from "#core/pure"
import { attempt } from "#core/runtime"
import type { LineRangeOptions, Path, TextError } from "../../Files.js"
import type { DiskOf } from "../disk/openFile.js"
import { fileInput } from "../read/fileInput.js"
import type { Seekable } from "../read/seekable.js"
import { asTextFile, nextLineStart, openForLines } from "./textFile.js"

const name = "Files.lines"

const checkBounds = (operation: string, options: LineRangeOptions<Unterminated>): readonly [number, number] => {
  const start = check.count(operation, "start", options.start ?? 0)
  const end = check.limit(operation, "end", options.end ?? Infinity)
  if (start > end) throw check.badArgument(operation, `start (${start}) is after end (${end})`)
  return [start, end]
}

export const hasLineRange = ({ end, start }: LineRangeOptions<Unterminated>): boolean =>
  start !== undefined || end !== undefined

export const linesInRange = <E, R>(
  operation: string,
  open: (scope: Scope.Scope) => Effect.Effect<Seekable<E>, E | IOException, R>,
  options: LineRangeOptions<Unterminated>
): Stream.Stream<string, E | TextError | EOFException, R> =>
  streamOfBatches<string, E | TextError | EOFException, R>((scope) =>
    Effect.gen(function* () {
      const [start, end] = yield* attempt(() => checkBounds(operation, options))
      const settings = yield* lineSettings(operation, options)
      const file = yield* asTextFile(yield* open(scope), settings)
      const from = yield* nextLineStart(file, start, end)
      if (from >= end) return atEnd
      // The last line that begins in the range may extend past `end`, but the search for its end can stop at `most`. A
      // line that extends further is too long, and the decoder fails before reaching `most`. There is no such limit
      // when long lines are truncated.
      const most = settings.rules.truncates ? Infinity : end + file.format.maxLineSize
      const to = yield* nextLineStart(file, end, most)
      const { next } = yield* file.at(from).open(scope, { borrows: true, bufferSize, limit: to - from })
      return batchesOf(bytes, next, file.format.splitterAt(from))
    })
  )

export const lines = <R>(
  disk: DiskOf<R>,
  path: Path,
  options: LineRangeOptions<Unterminated>
): Stream.Stream<string, TextError | EOFException, R> =>
  hasLineRange(options)
    ? linesInRange<never, R>(name, (scope) => openForLines(disk, scope, name, path), options)
    : itemStream(linesOfBytes(name, fileInput(disk, name, path, {}), options))
