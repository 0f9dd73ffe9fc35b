/** A writer that takes the single steps of its rotations between any two disk calls of the follower. */
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { collect, onClock, property, test, testOnce } from "#test/run"
import { rotate, tailing, textsOf, write } from "./tailing.js"

const lines = ["a", "b", "c"]

const writerSteps = (disk, how) =>
  lines.flatMap((line, count) => [
    ...Array.from({ length: Math.max(0, count - 1) }, (_, i) =>
      disk.rename(`/log.${count - 1 - i}`, `/log.${count - i}`)
    ),
    ...(count === 0
      ? []
      : how === "rename"
        ? [disk.rename("/log", "/log.1"), write(disk, "/log", "w", "")]
        : [
            write(disk, "/log.1", "w", ""),
            write(disk, "/log.1", "w", `${lines[count - 1]}\n`),
            write(disk, "/log", "w", "")
          ]),
    write(disk, "/log", "a", `${line}\n`)
  ])

/** Before each of its steps, the writer lets the follower make as many calls as `pauses` says. */
const losesLinesSilently = Effect.fnUntraced(function* (how, pauses) {
  const disk = MemoryDisk.make({ "/log": "" })
  const steps = writerSteps(disk, how)
  const finished = yield* Deferred.make()
  let [taken, callCount, gapCount, hasStarted] = [0, 0, 0, false]
  const advance = Effect.gen(function* () {
    for (; taken < steps.length && callCount >= (pauses[taken] ?? 0); callCount = 0) yield* steps[taken++]
    callCount++
    if (taken === steps.length) yield* Deferred.succeed(finished, undefined)
  })
  const racing = (call) => Effect.suspend(() => (hasStarted ? Effect.andThen(advance, call) : call))
  const { follow } = makeFiles({
    ...disk,
    stat: (path) => racing(disk.stat(path)),
    list: (folder) => racing(disk.list(folder)),
    open: (...args) =>
      Effect.map(racing(disk.open(...args)), (file) => ({ ...file, read: (...rest) => racing(file.read(...rest)) }))
  })
  const following = follow("/log", { from: "start", until: Deferred.await(finished), onGap: () => void gapCount++ })
  const sleep = () => ((hasStarted = true), Effect.promise(() => new Promise(setImmediate)))
  const delivered = yield* onClock(collect(following), sleep)
  return gapCount === 0 && lines.some((line) => !delivered.includes(line))
})

testOnce("a rotation that begins at any call and ends at any later call loses no line silently", function* () {
  for (let begin = 0; begin < 40; begin++)
    for (let end = 0; end < 12; end++) {
      // The first schedule spreads out the first rotation, and the second schedule the second rotation.
      expect(yield* losesLinesSilently("copy", [0, begin >> 1, 0, 0, 0, end + (begin % 2) * 12])).toBe(false)
      expect(yield* losesLinesSilently("copy", [0, 0, 0, 0, 0, begin, end])).toBe(false)
    }
})

const beforeEachRead = (disk, step) => ({
  ...disk,
  open: (...args) =>
    Effect.map(disk.open(...args), (file) => ({ ...file, read: (...rest) => Effect.andThen(step, file.read(...rest)) }))
})

test("a truncation between any two reads loses no line, whether or not the writer keeps its offset", function* () {
  const first = `${"a".repeat(300)}\n`
  const copy = `${first}+\nb\n`
  for (const [hole, last] of [
    ["\0".repeat(copy.length), "c"],
    ["", "c".repeat(400)]
  ])
    for (let at = 0; at < 8; at++) {
      const disk = MemoryDisk.make({ "/log": first })
      let readsLeft = Infinity
      const truncate = Effect.andThen(write(disk, "/log.1", "w", copy), write(disk, "/log", "w", `${hole}${last}\n`))
      const rotateIfDue = Effect.suspend(() => (readsLeft-- === 0 ? truncate : Effect.void))
      const { poll, warnings } = yield* tailing(beforeEachRead(disk, rotateIfDue), { from: "start" })
      yield* Effect.andThen(poll, write(disk, "/log", "a", "+\n"))
      readsLeft = at
      const before = yield* poll
      readsLeft = Math.min(readsLeft, 0)
      yield* rotateIfDue
      expect([textsOf([...before, ...(yield* poll)]), warnings]).toEqual([["+", "b", last], []])
    }
})

test("a log that starts with a hole may be truncated again while the follower moves to it", function* () {
  for (const holeSize of [300, 70_000])
    for (let at = 0; at < 40; at++) {
      const versions = ["a", "b", "c"].map((line, count) => `${"\0".repeat(holeSize + 2 * count)}${line}\n`)
      const disk = MemoryDisk.make({ "/log": versions[0] })
      const rotateTo = (version) =>
        Effect.andThen(
          Effect.suspend(() => rotate(disk, "copy")),
          write(disk, "/log", "w", version)
        )
      let readsLeft = Infinity
      const rotateIfDue = Effect.suspend(() => (readsLeft-- === 0 ? rotateTo(versions[2]) : Effect.void))
      const { poll, warnings } = yield* tailing(beforeEachRead(disk, rotateIfDue), { from: "start" })
      yield* Effect.andThen(poll, rotateTo(versions[1]))
      readsLeft = at
      const before = yield* poll
      readsLeft = Math.min(readsLeft, 0)
      yield* rotateIfDue
      expect([textsOf([...before, ...(yield* poll)]), warnings]).toEqual([["b", "c"], []])
    }
})

property(
  "no timing of a rotation's steps loses a line silently",
  [
    fc.constantFrom("copy", "rename"),
    fc.array(fc.noBias(fc.oneof(fc.constant(0), fc.nat(3), fc.nat(40))), { minLength: 10, maxLength: 10 })
  ],
  function* (how, pauses) {
    expect(yield* losesLinesSilently(how, pauses)).toBe(false)
  },
  150
)
