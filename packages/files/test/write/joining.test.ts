/** Small chunks that arrive during a write are joined into the next write. */
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Stream from "effect/Stream"
import { IOUtils, Text } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { MemoryDisk } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { eventually, fork, test, utf8 } from "#test/run"

const nextTurn = Effect.promise(() => new Promise((resolve) => setImmediate(resolve)))

/** A disk whose writes take a turn of the event loop, as real ones do. */
const slowDisk = (options?) => {
  const disk = MemoryDisk.make({}, options)
  const open = (...args) =>
    Effect.map(disk.open(...args), (file) => ({
      ...file,
      write: (...given) => Effect.andThen(nextTurn, file.write(...given))
    }))
  return {
    spool: makeFiles({ ...disk, open }).spool,
    sink: makeFiles({ ...disk, open }).sink("/log", { append: true }),
    text: () => new TextDecoder().decode(disk.files()["/log"]),
    writeCount: () => disk.calls.filter(({ operation }) => operation === "write").length,
    openHandles: disk.openHandles
  }
}

const numbers = (count) => Stream.mapEffect(Stream.range(1, count), (number) => Effect.succeed(`${number}`))
const linesUpTo = (count) => Array.from({ length: count }, (_, index) => `${index + 1}\n`).join("")
const ended = (lines) => Stream.map(lines, (line) => `${line}\n`)

/** Encodes every line into the same memory, which a Sink that keeps a chunk without copying would get wrong. */
const inOneBuffer = (lines) => {
  const buffer = new Uint8Array(16)
  return Stream.map(ended(lines), (line) => buffer.subarray(0, new TextEncoder().encodeInto(line, buffer).written))
}

describe.each([
  ["writeLines", (lines, sink) => IOUtils.writeLines(lines, sink)],
  ["copy", (lines, sink) => IOUtils.copy(inOneBuffer(lines), sink)],
  ["Stream.run", (lines, sink) => Stream.run(inOneBuffer(lines), sink)],
  ["encodingSink", (lines, sink) => Stream.run(ended(lines), Text.encodingSink(sink))]
])("%s", (_, write) => {
  test("thousands of single lines take few writes", function* () {
    const disk = slowDisk()
    yield* write(numbers(5000), disk.sink)
    expect(disk.text()).toBe(linesUpTo(5000))
    expect(disk.writeCount()).toBeLessThan(1000)
  })

  test("a line is written although the source then goes quiet", function* () {
    const disk = slowDisk()
    yield* fork(write(Stream.concat(numbers(3), Stream.never), disk.sink))
    yield* eventually(() => disk.text() === linesUpTo(3))
  })

  test("a failed write fails the call although the source has gone quiet", function* () {
    const disk = slowDisk({ faults: [{ call: "write", code: "ENOSPC" }] })
    const error = yield* Effect.flip(write(Stream.concat(numbers(1), Stream.never), disk.sink))
    expect([error.reason, disk.openHandles()]).toEqual(["NoSpace", []])
  })

  test("waiting lines are written before the source's failure is reported", function* () {
    const disk = slowDisk()
    expect(yield* Effect.flip(write(Stream.concat(numbers(500), Stream.fail("boom")), disk.sink))).toBe("boom")
    expect([disk.text(), disk.openHandles()]).toEqual([linesUpTo(500), []])
  })

  test("waiting lines are written when the call is interrupted", function* () {
    const disk = slowDisk()
    let hasSentAll = false
    const whileWriting = Stream.drain(Stream.fromEffect(eventually(() => disk.writeCount() > 0)))
    const quiet = Stream.fromEffect(
      Effect.andThen(
        Effect.sync(() => (hasSentAll = true)),
        Effect.never
      )
    )
    const lines = Stream.flatten(Stream.make(numbers(1), whileWriting, numbers(50), quiet))
    const fiber = yield* fork(write(lines, disk.sink))
    for (;;)
      if (hasSentAll) break
      else yield* nextTurn
    yield* Fiber.interrupt(fiber)
    expect(disk.text()).toBe(linesUpTo(1) + linesUpTo(50))
  })
})

test("a source runs only a bounded distance ahead of a write that is stuck", function* () {
  const disk = MemoryDisk.make()
  let release
  let count = 0
  const gate = new Promise((resolve) => (release = resolve))
  const open = (...args) =>
    Effect.map(disk.open(...args), (file) => ({
      ...file,
      write: (...given) =>
        Effect.andThen(
          Effect.promise(async () => count > 1 && gate),
          file.write(...given)
        )
    }))
  const source = Stream.mapEffect(Stream.range(1, 1000), () => Effect.sync(() => (count++, utf8("x".repeat(1000)))))
  const fiber = yield* fork(Stream.run(source, makeFiles({ ...disk, open }).sink("/a")))
  yield* eventually(() => count > 60)
  for (let turns = 0; turns < 20; turns++) yield* nextTurn
  const ahead = count
  release()
  expect(yield* Fiber.join(fiber)).toBe(1_000_000)
  expect(ahead).toBeLessThan(140)
})

test("spool joins small chunks too", function* () {
  const disk = slowDisk()
  const copy = yield* disk.spool(inOneBuffer(numbers(5000)), { threshold: 10 })
  expect(yield* IOUtils.toString(copy)).toBe(linesUpTo(5000))
  expect(disk.writeCount()).toBeLessThan(1000)
})

test("writeLines prepares its next block of lines during a write, and then waits", function* () {
  const disk = MemoryDisk.make()
  let [writeCount, lineCount] = [0, 0]
  const open = (...args) =>
    Effect.map(disk.open(...args), (file) => ({
      ...file,
      write: (...given) => Effect.suspend(() => (++writeCount === 2 ? stall : file.write(...given)))
    }))
  const stall = Effect.andThen(
    Effect.forEach(Array.from({ length: 20 }), () => nextTurn),
    Effect.die("stalled")
  )
  function* blocks() {
    for (;;) yield `${++lineCount}`.padEnd(200_000)
  }
  yield* Effect.exit(IOUtils.writeLines(blocks(), makeFiles({ ...disk, open }).sink("/log")))
  expect([writeCount, lineCount]).toEqual([2, 3])
})
