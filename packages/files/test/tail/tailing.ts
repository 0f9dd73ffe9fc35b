/** Logs on a disk in memory, and a tail whose every poll the test decides. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { collect, fork, logging, onClock, utf8 } from "#test/run"

/**
 * Starts a tail of `/log`, or of the option `path`, that wakes only when it is told to. `step` lets it run until it next
 * sleeps. `poll` takes three steps, and returns the lines found since the last `poll`. `now` gives the time.
 */
export const tailing = Effect.fnUntraced(function* (disk, { onLine, path = "/log", ...options }, now) {
  const [lines, warnings] = [[], []]
  let onSleep
  let wake
  const asleep = () => new Promise((resolve) => (onSleep = resolve))
  const sleep = () => Effect.promise(() => new Promise((resolve) => onSleep((wake = resolve) && undefined)))
  const first = asleep()
  const run = Stream.runForEach(makeFiles(disk).tail(path, options), (line) =>
    Effect.sync(() => [lines.push(line), onLine?.(line)])
  )
  const fiber = yield* fork(logging(onClock(run, sleep, now), warnings))
  const until = (promise) =>
    Effect.raceFirst(
      Effect.promise(() => promise),
      Fiber.join(fiber)
    )
  yield* until(first)
  const step = Effect.suspend(() => until([asleep(), wake()][0]))
  return {
    poll: Effect.map(Effect.all([step, step, step]), () => lines.splice(0)),
    step,
    stop: Fiber.interrupt(fiber),
    warnings
  }
})

export const textsOf = (lines) => lines.map(({ text }) => text)

export const write = (disk, path, access, content) =>
  Effect.flatMap(disk.open(path, access), (file) =>
    Effect.andThen(file.write(typeof content === "string" ? utf8(content) : content, undefined), file.close)
  )

export const rotate = Effect.fnUntraced(function* (disk, how) {
  for (let n = Object.keys(disk.files()).length; n > 0; n--)
    yield* Effect.ignore(disk.rename(`/log.${n}`, `/log.${n + 1}`))
  yield* how === "rename" ? disk.rename("/log", "/log.1") : write(disk, "/log.1", "w", disk.files()["/log"])
  yield* write(disk, "/log", "w", "")
})

export const checkpointAfter = (files, index) =>
  Effect.map(
    collect(Stream.take(makeFiles(MemoryDisk.make(files)).tail("/log", { from: "start" }), index + 1)),
    (lines) => lines[index].checkpoint
  )

export const resumed = Effect.fnUntraced(function* (after, files) {
  const { poll, warnings } = yield* tailing(MemoryDisk.make(files), { after })
  return [textsOf(yield* poll).join(""), warnings.length]
})
