/** Implements `Files.follow` and `Files.tail`. They differ only in that `tail` emits a checkpoint with each line. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { IOException, Unterminated } from "effect-ioutils"
import { lineSettings } from "#core/charsets"
import { streamOfBatches } from "#core/ports"
import { check } from "#core/pure"
import { attempt, forkNow, inHelperFiber, millis, recover } from "#core/runtime"
import type { Path, TailOptions } from "../../Files.js"
import { type DiskOf, type FileCall, startCall } from "../disk/openFile.js"
import { type Checkpoint, decodeCheckpoint } from "./checkpoint.js"
import { Family } from "./family.js"
import { type Finish, Follower, type FollowError, type Setup } from "./follower.js"
import { gapReporter } from "./gaps.js"
import { startBeforeLast } from "./lineStart.js"
import type { MakeItem } from "./logContent.js"
import { awaitingLocks, logDisk } from "./logDisk.js"
import { type Pattern, patternOf } from "./naming.js"
import { Navigator } from "./navigator.js"
import { openLogFile } from "./openLogFile.js"

interface Checked {
  readonly last: number
  readonly after: Checkpoint | undefined
  readonly interval: number
}

const checkOptions = (
  name: string,
  options: TailOptions<Unterminated, unknown, unknown, void, unknown, unknown>
): Checked => {
  const { after, onGap, until } = options
  const from = check.oneOf(name, "from", options.from ?? "end", ["start", "end"])
  if (onGap !== undefined && typeof onGap !== "function")
    throw check.badArgument(name, `onGap must be a function, but is ${check.show(onGap)}`)
  if (until !== undefined && !Effect.isEffect(until))
    throw check.badArgument(name, `until must be an Effect, but is ${check.show(until)}`)
  return {
    last: check.limit(name, "last", options.last ?? (from === "start" ? Infinity : 0)),
    after: after === undefined || after === null ? undefined : decodeCheckpoint(name, after),
    interval: millis(name, "pollInterval", options.pollInterval ?? 100)
  }
}

/**
 * Runs the `until` option in a background fiber. Returns `finish`, which reports the outcome of `until`, and `sleep`,
 * which waits for one poll interval. When `until` completes, a sleep in progress ends early, so a test does not have to
 * advance its clock.
 */
const startUntil = <E, R>(
  { disk, path }: FileCall,
  scope: Scope.Scope,
  intervalMillis: number,
  until: Effect.Effect<unknown, E, R> | undefined
): Effect.Effect<Pick<Setup<never, E, never>, "sleep" | "finish">, never, R> => {
  const sleep = Effect.sleep(intervalMillis)
  if (until === undefined) return Effect.succeed({ sleep, finish: () => undefined })
  let finish: Finish<E> | undefined
  let hasWoken = false
  const statLog = Effect.orElseSucceed(disk.stat(path), () => undefined)
  const run = Effect.zipWith(Effect.exit(until), statLog, (exit, log) => void (finish = { exit, log }))
  return Effect.map(forkNow(scope, run), (fiber) => {
    const wake = Effect.map(Fiber.await(fiber), () => void (hasWoken = true))
    // The completion of `until` ends only one sleep early. Later sleeps, such as the waits for an unreadable file, last
    // the full interval.
    return {
      finish: () => finish,
      sleep: Effect.suspend(() => (hasWoken ? sleep : inHelperFiber(Effect.raceFirst(wake, sleep))))
    }
  })
}

/**
 * Whether any files of the log can be found when resuming from the checkpoint `after`. A restart can happen in the
 * middle of a rotation, when the log is missing and the checkpoint's file has been renamed. In that case, the missing
 * log is not an error. Returns false if there is no checkpoint.
 */
const hasRotatedFiles = (
  call: FileCall,
  pattern: Pattern | undefined,
  after: Checkpoint | undefined
): Effect.Effect<boolean, IOException> =>
  after === undefined
    ? Effect.succeed(false)
    : Effect.map(
        Effect.suspend(() => new Family(call, pattern).survey({ ...after, isEnd: false }, undefined, new Set())),
        ({ files }) => files.length > 0
      )

export const tail = <R, A, E, R2>(
  disk: DiskOf<R>,
  name: string,
  path: Path,
  options: TailOptions<Unterminated, E, R2, void, E, R2>,
  make: MakeItem<A, string>
): Stream.Stream<A, E | FollowError, R | R2> =>
  streamOfBatches<A, E | FollowError, R | R2>((scope) =>
    Effect.gen(function* () {
      const { after, interval, last } = yield* attempt(() => checkOptions(name, options))
      const settings = yield* lineSettings(name, options)
      const started = yield* startCall(disk, scope, name, path)
      const call = { ...started, disk: logDisk(started.disk, interval) }
      const { rotated } = options
      const pattern = yield* attempt(() => (rotated === undefined ? undefined : patternOf(name, call.path, rotated)))
      const family = new Family(call, pattern)
      const navigator = new Navigator(call, scope, family, after?.previous)

      const previous = after === undefined ? yield* awaitingLocks(navigator.skipRotatedFiles(), interval) : undefined
      const openLog = openLogFile(call, scope, { path: call.path, compression: "none" })
      const mayBeMissing = options.waitForFile ? Effect.succeed(true) : hasRotatedFiles(call, pattern, after)
      const openIfThere = recover(openLog, (error) =>
        Effect.flatMap(error.reason === "NotFound" ? mayBeMissing : Effect.succeed(false), (isFine) =>
          isFine ? Effect.succeed(undefined) : Effect.fail(error)
        )
      )
      const log = yield* awaitingLocks(openIfThere, interval)
      const skipsLines = log !== undefined && after === undefined && last !== Infinity
      const start = skipsLines ? yield* startBeforeLast(log.file, settings, last) : undefined

      const reportGap = gapReporter<E, R2>(call.path, options.onGap)
      const waiting = yield* startUntil(call, scope, interval, options.until)
      // A line that `tail` delivered before its end would reach its next run in two parts.
      const leavesLastLine = name === "Files.tail" && options.unterminated === undefined
      const setup = { call, family, leavesLastLine, make, navigator, reportGap, scope, settings, ...waiting }
      const follower = new Follower<A, E, R2>(setup, after)
      yield* log !== undefined && start !== undefined && start.position > 0
        ? follower.enter({ ...log, previous }, start)
        : (log?.close ?? Effect.void)
      return follower.pull
    })
  )
