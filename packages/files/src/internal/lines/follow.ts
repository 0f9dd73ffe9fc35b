/** Following a file as it grows. It polls, which works on every file system and can be driven by a test clock. */
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { LineDecoder, lineSettings, type LineSettings } from "#core/charsets"
import { read, runStep } from "#core/operators"
import { streamOfBatches } from "#core/ports"
import { blockSize, check, holdsAt, noBytes } from "#core/pure"
import { attempt, childScope, closeTyped, closingOnFailure, millis, type Pull } from "#core/runtime"
import type { FollowOptions, Path, TextError } from "../../Files.js"
import { tolerating } from "../disk/errorCode.js"
import { type DiskOf, type FileCall, type OpenFile, openSeekable, startCall } from "../disk/openFile.js"
import { inputAt } from "../read/readAhead.js"
import { seekableFile } from "../read/seekable.js"
import { asTextFile, trueSize, windowBefore } from "./textFile.js"

const name = "Files.follow"

/** Each read starts this far back. If those bytes have changed, the file was emptied, even if it has grown since. */
const overlapSize = 256

/** How far one content of the file has been read. */
interface Bookmark {
  readonly decoder: LineDecoder
  position: number
  overlap: Uint8Array
  /** Whether the first line is only the terminator of one that was there before. */
  dropsFirst: boolean
}

const atStart = (path: string, settings: LineSettings): Bookmark => ({
  decoder: new LineDecoder(settings, { path }),
  position: 0,
  overlap: noBytes,
  dropsFirst: false
})

/** At the last terminator: a half-written line then comes out whole, and so does a CRLF that is half written. */
const atLastLine = Effect.fnUntraced(function* (opened: OpenFile, settings: LineSettings) {
  const file = yield* asTextFile(seekableFile(opened), settings)
  const { bytes, start } = yield* windowBefore(file, yield* trueSize(file))
  const found = file.format.findLastEnd(bytes)
  if (found === -1) return atStart(file.path, settings)
  const bookmark: Bookmark = {
    decoder: file.format.decoderAt(start + found),
    position: start + found,
    overlap: bytes.slice(Math.max(0, found - overlapSize), found),
    dropsFirst: true
  }
  return bookmark
})

const openGeneration = Effect.fnUntraced(function* (call: FileCall, parent: Scope.Scope) {
  const scope = yield* childScope(parent)
  return {
    file: yield* closingOnFailure(scope, openSeekable(call, scope)),
    close: Effect.suspend(() => closeTyped(scope, Exit.void))
  }
})

export const follow = <R>(disk: DiskOf<R>, path: Path, options: FollowOptions): Stream.Stream<string, TextError, R> =>
  streamOfBatches<string, TextError, R>((scope) =>
    Effect.gen(function* () {
      const from = yield* attempt(() => check.oneOf(name, "from", options.from ?? "end", ["start", "end"]))
      const interval = yield* attempt(() => millis(name, "pollInterval", options.pollInterval ?? 100))
      const settings = yield* lineSettings(name, options)
      const call = yield* startCall(disk, scope, name, path)
      let current = yield* openGeneration(call, scope)
      let bookmark = from === "start" ? atStart(call.path, settings) : yield* atLastLine(current.file, settings)
      let successor: typeof current | undefined
      let ending: Pull<string, TextError, never> | undefined

      const startOver = Effect.suspend(() => {
        const { hasPartialLine } = bookmark.decoder
        bookmark = atStart(call.path, settings)
        return hasPartialLine
          ? Effect.logWarning(`${call.path} was replaced or emptied in the middle of a line`)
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
        const named = yield* tolerating(["NotFound"], call.disk.stat(call.path))
        if (named === undefined || named.id === current.file.info.id || named.size === 0)
          return yield* Effect.sleep(interval)
        successor = yield* tolerating(["NotFound"], openGeneration(call, scope))
      })

      const poll = Effect.gen(function* () {
        const { decoder, overlap, position } = bookmark
        const block = yield* read(inputAt(current.file, position - overlap.length), overlap.length + blockSize)
        if (!holdsAt(block, overlap, 0)) return yield* Effect.as(startOver, [])
        if (block.length === overlap.length) return yield* Effect.as(idle, [])
        bookmark.position += block.length - overlap.length
        bookmark.overlap = block.slice(-overlapSize)
        const [lines, failure] = runStep<string, TextError>((out) => decoder.push(block.subarray(overlap.length), out))
        ending = failure
        if (bookmark.dropsFirst && lines.shift() !== undefined) bookmark.dropsFirst = false
        return lines
      })

      return Effect.suspend(() => ending ?? poll)
    })
  )
