/** Following a file as it grows. It polls, which works on every file system and can be driven by a test clock. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { read } from "#core/collect"
import type { Pull } from "#core/compat"
import { type LineSettings, lineSettings } from "#core/decode"
import { attempt, millis } from "#core/effects"
import { childScope, closeTyped, closingOnFailure } from "#core/scope"
import { streamOfBatches } from "#core/source"
import { oneOf } from "#core/sync/check"
import { LineDecoder } from "#core/sync/decoding"
import { blockSize } from "#core/sync/defaults"
import { holdsAt, noBytes } from "#core/sync/memory"
import { findLastLineEnd } from "#core/sync/newline"
import { runStep } from "#core/transduce"
import type { FollowOptions, Path, TextError } from "../Files.js"
import { type DiskOf, type Job, type OpenFile, openSeekable, startJob, tolerating } from "./file.js"
import { inputAt } from "./source.js"
import { asTextFile, trueSize, windowBefore } from "./textFile.js"

const name = "Files.follow"

/** Each read starts this far back. If those bytes have changed, the file was emptied, even if it has grown since. */
const overlapSize = 256

/** How far one content of the file has been read. */
interface Place {
  readonly decoder: LineDecoder
  position: number
  overlap: Uint8Array
  /** Whether the first line is only the terminator of one that was there before. */
  dropsFirst: boolean
}

const atStart = (path: string, { maxLineLength, plan }: LineSettings): Place => ({
  decoder: new LineDecoder(plan, maxLineLength, { path }),
  position: 0,
  overlap: noBytes,
  dropsFirst: false
})

/** At the last terminator: a half-written line then comes out whole, and so does a CRLF that is half written. */
const atLastLine = Effect.fnUntraced(function* (opened: OpenFile, settings: LineSettings) {
  const file = yield* asTextFile(name, opened, settings)
  const { bytes, start } = yield* windowBefore(file, yield* trueSize(file))
  const found = findLastLineEnd(bytes, file.newline, bytes.length)
  if (found === -1) return atStart(file.path, settings)
  const place: Place = {
    decoder: new LineDecoder(file.choice, file.maxLineLength, file, start + found),
    position: start + found,
    overlap: bytes.slice(Math.max(0, found - overlapSize), found),
    dropsFirst: true
  }
  return place
})

const openGeneration = Effect.fnUntraced(function* (job: Job, parent: Scope.Scope) {
  const scope = yield* childScope(parent)
  return {
    file: yield* closingOnFailure(scope, openSeekable(job, scope)),
    close: Effect.suspend(() => closeTyped(scope, Exit.void))
  }
})

export const follow = <R>(disk: DiskOf<R>, path: Path, options: FollowOptions): Stream.Stream<string, TextError, R> =>
  streamOfBatches<string, TextError, R>((scope) =>
    Effect.gen(function* () {
      const from = yield* attempt(() => oneOf(name, "from", options.from ?? "end", ["start", "end"]))
      const interval = yield* attempt(() => millis(name, "pollInterval", options.pollInterval ?? 100))
      const settings = yield* lineSettings(name, options)
      const job = yield* startJob(disk, scope, name, path)
      let current = yield* openGeneration(job, scope)
      let place = from === "start" ? atStart(job.path, settings) : yield* atLastLine(current.file, settings)
      let successor: typeof current | undefined
      let ending: Pull<string, TextError, never> | undefined

      const startOver = Effect.suspend(() => {
        const { hasPartialLine } = place.decoder
        place = atStart(job.path, settings)
        return hasPartialLine
          ? Effect.logWarning(`${job.path} was replaced or emptied in the middle of a line`)
          : Effect.void
      })

      /** The old file is read once more after the new one has content, because until then its writer may still use it. */
      const idle = Effect.gen(function* () {
        if (successor !== undefined) {
          yield* current.close
          current = successor
          successor = undefined
          return yield* startOver
        }
        const named = yield* tolerating(["NotFound"], job.disk.stat(job.path))
        if (named === undefined || named.id === current.file.info.id || named.size === 0)
          return yield* Effect.sleep(interval)
        successor = yield* tolerating(["NotFound"], openGeneration(job, scope))
      })

      const poll = Effect.gen(function* () {
        const { decoder, overlap, position } = place
        const block = yield* read(inputAt(current.file, position - overlap.length), overlap.length + blockSize)
        if (!holdsAt(block, overlap, 0)) return yield* Effect.as(startOver, [])
        if (block.length === overlap.length) return yield* Effect.as(idle, [])
        place.position += block.length - overlap.length
        place.overlap = block.slice(-overlapSize)
        const [lines, failure] = runStep<string, TextError>((out) => decoder.push(block.subarray(overlap.length), out))
        ending = failure
        if (place.dropsFirst && lines.shift() !== undefined) place.dropsFirst = false
        return lines
      })

      return Effect.suspend(() => ending ?? poll)
    })
  )
