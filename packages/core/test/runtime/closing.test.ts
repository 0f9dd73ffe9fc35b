import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteWriter, Closeable, IOUtils } from "effect-ioutils"
import { Check, Faulty } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { chunks, collect, effort, eventually, failuresOf, fork, hex, test } from "#test/run"

const noBytes = new Uint8Array()
const resource = (log, name, close = () => Effect.void) =>
  Closeable.acquire(Effect.succeed(name), () => (log.push(name), close()))
const causes = (failures) => failures.map(({ error }) => error.cause ?? error)

describe("Closeable", () => {
  test("closes all, last first, and keeps every failure behind the body's own", function* () {
    const log = []
    const thrown = new Error("thrown")
    const body = Effect.gen(function* () {
      yield* resource(log, "a", () => Effect.fail("failed"))
      yield* resource(log, "b")
      yield* resource(log, "c", () => Promise.reject("rejected"))
      yield* resource(log, "d", () => {
        throw thrown
      })
      yield* Effect.fail("body")
    })
    const failures = yield* failuresOf(Closeable.scoped(body))
    expect(log).toEqual(["d", "c", "b", "a"])
    expect(causes(failures)).toEqual(["body", thrown, "rejected", "failed"])
    expect(failures[1].error).toMatchObject({
      _tag: "IOException",
      reason: "CloseFailed",
      message: expect.stringContaining("thrown")
    })
  })

  test("a failed close is a defect under Effect.scoped, also inside Closeable.scoped", function* () {
    const plain = Effect.scoped(resource([], "a", () => Effect.fail("no")))
    for (const effect of [plain, Closeable.scoped(plain)])
      expect(yield* failuresOf(effect)).toMatchObject([{ defect: { reason: "CloseFailed" } }])
  })

  test("closes once on interruption", function* () {
    const log = []
    const fiber = yield* fork(
      Closeable.scoped(
        Effect.andThen(
          resource(log, "a"),
          Effect.andThen(
            Effect.sync(() => log.push("open")),
            Effect.never
          )
        )
      )
    )
    yield* eventually(() => log.length > 0)
    yield* Fiber.interrupt(fiber)
    expect(log).toEqual(["open", "a"])
  })

  const closeables = (log) => [
    { [Symbol.dispose]: () => log.push("dispose") },
    { [Symbol.asyncDispose]: () => new Promise(setImmediate).then(() => log.push("asyncDispose")) },
    {
      log,
      close() {
        this.log.push("method")
      }
    },
    { close: Effect.sync(() => log.push("effect")) }
  ]

  test("takes Disposable, AsyncDisposable and anything with a close", function* () {
    const log = []
    yield* Closeable.scoped(Effect.forEach(closeables(log), (value) => Closeable.acquire(Effect.succeed(value))))
    expect(log).toEqual(["effect", "method", "asyncDispose", "dispose"])
  })

  test("closeAll goes in order, passes over null, and keeps each failure", function* () {
    const log = []
    const failures = yield* failuresOf(
      Closeable.closeAll(
        { close: Effect.fail("one") },
        null,
        closeables(log),
        undefined,
        { close: Effect.die("two") },
        {}
      )
    )
    expect(log).toEqual(["dispose", "asyncDispose", "method", "effect"])
    expect(causes(failures)).toMatchObject(["one", "two", { reason: "BadArgument" }])
  })

  test("quietly closes all and succeeds", function* () {
    const log = []
    yield* Closeable.quietly({ close: Effect.fail("expected in this test") }, closeables(log))
    expect(log).toHaveLength(4)
  })
})

describe("calls that open and close by themselves", () => {
  test("report a failed close as typed, also after an early exit and through Effect's operators", function* () {
    const { stream } = Faulty.stream([hex("61 62")], { failsToClose: true })
    const calls = [
      IOUtils.consume(stream),
      IOUtils.read(stream, 1),
      IOUtils.read(
        Stream.map(stream, (chunk) => chunk),
        1
      ),
      collect(IOUtils.lineIterator(stream))
    ]
    for (const call of calls) expect(yield* failuresOf(call)).toMatchObject([{ error: { reason: "CloseFailed" } }])
  })

  test("keep a failed close behind the first error", function* () {
    const { stream } = Faulty.stream([hex("61 62")], { failAt: 1, failsToClose: true })
    const both = [{ error: { reason: "Unknown" } }, { error: { reason: "CloseFailed" } }]
    expect(yield* failuresOf(IOUtils.consume(stream))).toMatchObject(both)
    expect(yield* failuresOf(IOUtils.readLines(stream))).toMatchObject(both)
    const { sink } = Faulty.sink(noBytes, { failsToClose: true })
    expect(yield* failuresOf(IOUtils.copy(Faulty.stream([hex("61 62")], { failAt: 1 }).stream, sink))).toMatchObject(
      both
    )
  })

  test("do not pass a foreign Sink's failed finalizer as success", function* () {
    const sink = Sink.ensuring(Sink.drain, Effect.die("close"))
    expect(yield* failuresOf(IOUtils.copy(chunks("61"), sink))).toEqual([{ defect: "close" }])
    const session = Effect.flatMap(ByteWriter.fromSink(sink), (writer) => writer.close)
    expect(yield* failuresOf(Effect.scoped(session))).toEqual([{ defect: "close" }])
  })

  test("wait for an async onProgress", function* () {
    const reports = []
    const onProgress = async (report) => reports.push(await new Promise((resolve) => setTimeout(resolve, 1, report)))
    yield* IOUtils.copy(chunks("61 62"), Sink.drain, { onProgress })
    expect(reports.at(-1)).toMatchObject({ bytes: 2, done: true })
  })

  test("pass an upstream's own error and defect through untouched", function* () {
    const own = { mine: true }
    expect(yield* Effect.flip(IOUtils.readLines(Stream.concat(chunks("61"), Stream.fail(own))))).toBe(own)
    expect(yield* Effect.flip(IOUtils.copy(chunks("61"), Sink.fail(own)))).toBe(own)
    expect(yield* failuresOf(IOUtils.toString(Stream.die(own)))).toEqual([{ defect: own }])
    expect(yield* failuresOf(collect(IOUtils.records(chunks("61"), 1, (view) => view.getUint32(0))))).toEqual([
      { defect: expect.any(RangeError) }
    ])
  })

  test("a Sink that finishes early is an error, not a short copy", function* () {
    const { sink } = Faulty.sink(noBytes, { stopAt: 1 })
    for (const early of [sink, Sink.head(), Sink.succeed(1)]) {
      expect(yield* Effect.flip(IOUtils.copy(chunks("61 / 62 / 63"), early))).toMatchObject({ reason: "Closed" })
    }
    expect(yield* IOUtils.copy(chunks("61"), Sink.head())).toBe(1)
    const leavesOver = Sink.take(0)
    expect(yield* Effect.flip(IOUtils.copy(chunks("61"), leavesOver))).toMatchObject({ reason: "Closed" })
  })

  test("a copy that is interrupted in a stalled Sink releases both ends", function* () {
    const source = Faulty.stream([hex("61 62")])
    const target = Faulty.sink(noBytes, { stallAt: 1 })
    expect(yield* Effect.timeoutOption(IOUtils.copy(source.stream, target.sink), 20)).toEqual(Option.none())
    expect([source.probe.released, target.probe.released]).toEqual([1, 1])
  })

  const operators = {
    skip: IOUtils.skip(2),
    bounded: IOUtils.bounded(9),
    buffer: IOUtils.buffer(2),
    decode: IOUtils.decode(),
    lineIterator: IOUtils.lineIterator(),
    split: IOUtils.split("\n"),
    records: IOUtils.records(2, () => 0),
    frames: (bytes) => IOUtils.frames(IOUtils.encodeFrames(bytes, { prefix: "u32be" }), { prefix: "u32be" }),
    encodeFrames: IOUtils.encodeFrames({ prefix: "u8" }),
    progress: IOUtils.progress(() => {}),
    throttle: IOUtils.throttle(1e9)
  }
  for (const [name, operator] of Object.entries(operators)) {
    test(`${name} releases its source however it ends`, function* () {
      yield* Check.releasesOnEarlyExit(operator, effort(40))
    })
  }

  test("tee releases its Sink however it ends", function* () {
    const counted = (probe) => Sink.unwrap(Effect.as(probe.acquire, Sink.ensuring(Sink.drain, probe.release)))
    yield* Check.releasesOnEarlyExit((stream, probe) => IOUtils.tee(stream, counted(probe)), effort(100))
  })
})

describe("a writer's scope", () => {
  const writing = (sink, body) =>
    Effect.flatMap(ByteWriter.fromSink(sink), (writer) => Effect.andThen(writer.write(hex("61 62")), body(writer)))

  test("reports a failed last flush: typed under Closeable.scoped, else as a defect", function* () {
    const session = writing(
      Sink.forEach(() => Effect.fail("full")),
      () => Effect.void
    )
    expect(yield* failuresOf(Closeable.scoped(session))).toMatchObject([
      { error: { reason: "CloseFailed", cause: "full" } }
    ])
    expect(yield* failuresOf(Effect.scoped(session))).toMatchObject([{ defect: { cause: "full" } }])
  })

  test("does not turn a failure that was handled into a defect, but Closeable.scoped still tells of it", function* () {
    const { sink } = Faulty.sink(noBytes, { failAt: 1 })
    const handled = writing(sink, (writer) => Effect.flip(writer.flush))
    expect(yield* failuresOf(Effect.scoped(handled))).toEqual([])
    expect(yield* failuresOf(Closeable.scoped(handled))).toMatchObject([{ error: { reason: "Unknown" } }])
    expect(yield* failuresOf(Closeable.scoped(writing(sink, (writer) => Effect.flip(writer.close))))).toEqual([])
  })

  test("tells of a flush that failed or was interrupted in another fiber", function* () {
    for (const faults of [{ failAt: 1 }, { stallAt: 1 }]) {
      const { received, sink } = Faulty.sink(noBytes, faults)
      const session = writing(sink, (writer) =>
        Effect.andThen(
          fork(Effect.exit(writer.flush)),
          eventually(() => received().length > 0)
        )
      )
      expect(yield* failuresOf(Effect.scoped(session))).toMatchObject([{ defect: { _tag: "IOException" } }])
    }
  })

  test("that fails flushes, but does not let the Sink finish", function* () {
    const { received, sink } = Faulty.sink(noBytes)
    let hasFinished = false
    const watched = Sink.map(sink, () => (hasFinished = true))
    expect(yield* Effect.flip(Closeable.scoped(writing(watched, () => Effect.fail("body"))))).toBe("body")
    expect([received(), hasFinished]).toEqual([hex("61 62"), false])
  })

  test("can be interrupted while its last flush is stalled", function* () {
    const { probe, sink } = Faulty.sink(noBytes, { stallAt: 1 })
    for (const body of [Effect.void, Effect.never]) {
      expect(yield* Effect.timeoutOption(Closeable.scoped(writing(sink, () => body)), 20)).toEqual(Option.none())
    }
    expect([probe.acquired, probe.released]).toEqual([2, 2])
  })

  test("leaves the writer Closed", function* () {
    const writer = yield* Effect.scoped(ByteWriter.fromSink(Sink.drain))
    for (const call of [writer.writeUint8(1), writer.flush])
      expect(yield* Effect.flip(call)).toMatchObject({ reason: "Closed" })
  })
})
