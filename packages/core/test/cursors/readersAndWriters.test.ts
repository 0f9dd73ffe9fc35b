import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Option from "effect/Option"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, IOUtils, Text, TextWriter } from "effect-ioutils"
import { Faulty } from "effect-ioutils/testing"
import { once } from "node:events"
import { connect, createServer } from "node:net"
import { describe, expect } from "vitest"
import { chunks, collect, fork, hex, isSame, noise, test } from "#test/run"

/** The two ends of a real connection on loopback. */
const sockets = Effect.acquireRelease(
  Effect.promise(async () => {
    const server = createServer().listen(0, "127.0.0.1")
    await once(server, "listening")
    const near = connect(server.address().port, "127.0.0.1")
    const [far] = await once(server, "connection")
    server.close()
    return { near, far }
  }),
  ({ far, near }) => Effect.sync(() => [near, far].forEach((socket) => socket.destroy()))
)

describe("ByteReader", () => {
  test("a read that times out on a socket can be tried again, with no byte lost", function* () {
    const { far, near } = yield* sockets
    const reader = yield* ByteReader.fromStream(Stream.fromAsyncIterable(near, String))
    const timesOut = (read) =>
      Effect.map(Effect.timeoutOption(read, 25), (result) => expect(result).toEqual(Option.none()))
    far.write(hex("00 00"))
    yield* timesOut(reader.readUint32BE)
    far.write(hex("00 05 68 65"))
    expect(yield* reader.readUint32BE).toBe(5)
    yield* timesOut(reader.readFully(5))
    yield* timesOut(reader.readLine())
    far.write("llo\r")
    expect(yield* reader.readLine()).toEqual(Option.some("hello"))
    yield* timesOut(reader.readUint8)
    far.end("\nxy")
    expect(yield* Effect.flip(reader.readFully(3))).toMatchObject({ expected: 3, actual: 2, position: 13 })
    expect([yield* reader.position, yield* reader.readString(2)]).toEqual([11, "xy"])
  })

  test("a scope closes while a read waits on a silent socket", function* () {
    const { near } = yield* sockets
    const silent = Stream.fromEffect(Effect.promise(() => once(near, "data")))
    const waiting = yield* Effect.scoped(
      Effect.flatMap(ByteReader.fromStream(silent), (reader) =>
        Effect.as(Effect.sleep(5), Effect.runFork(Effect.flip(reader.readUint8)))
      )
    )
    expect(yield* Fiber.join(waiting)).toMatchObject({ reason: "Closed" })
  })

  test("fibers that share a reader each get whole values", function* () {
    const numbers = Uint32Array.from({ length: 3000 }, (_, i) => i * 65_537)
    const slowly = Stream.tap(IOUtils.buffer(Stream.succeed(new Uint8Array(numbers.buffer)), 7), () =>
      Effect.promise(async () => {})
    )
    const reader = yield* ByteReader.fromStream(slowly)
    const shares = yield* Effect.all(Array(3).fill(Effect.replicateEffect(reader.readUint32LE, 1000)), {
      concurrency: 3
    })
    expect(shares.flat().toSorted((a, b) => a - b)).toEqual([...numbers])
  })

  test("what came before the Stream's failure can be read, and the failure sticks", function* () {
    const reader = yield* ByteReader.fromStream(Stream.concat(chunks("01 02"), Stream.fail("broken")))
    expect(yield* Effect.flip(reader.readUint32BE)).toBe("broken")
    expect(yield* reader.readUint16BE).toBe(0x0102)
    expect(yield* Effect.flip(reader.exhausted)).toBe("broken")
  })

  test("after its scope, every read is Closed, even of bytes that had arrived", function* () {
    const { probe, stream } = Faulty.stream([hex("01 02 03")])
    const reader = yield* Effect.scoped(Effect.tap(ByteReader.fromStream(stream), ({ readUint8 }) => readUint8))
    for (const read of [
      reader.readUint8,
      reader.read(0),
      reader.skip(0),
      reader.skip(1e6),
      reader.readLine(),
      collect(reader.rest)
    ]) {
      expect(yield* Effect.flip(read)).toMatchObject({ reason: "Closed" })
    }
    expect(probe.released).toBe(1)
  })

  test("a delimiter may be bytes that are no text", function* () {
    const reader = yield* ByteReader.fromStream(chunks("01 FF / FE 02"))
    expect(yield* reader.readUntil(hex("FF FE"))).toEqual(hex("01"))
    expect(yield* reader.readUint8).toBe(2)
  })

  test("a consumer of take or rest gets only what it asks for", function* () {
    const reader = yield* ByteReader.fromStream(chunks("01 02 03 04 05"))
    expect(yield* IOUtils.readFully(reader.take(3), 1)).toEqual(hex("01"))
    expect(
      yield* IOUtils.readFully(
        IOUtils.progress(reader.rest, () => {}),
        2
      )
    ).toEqual(hex("02 03"))
    expect(yield* reader.position).toBe(3)
  })

  test("a buffer's range is checked, and a failed read leaves it untouched", function* () {
    const reader = yield* ByteReader.fromStream(chunks("01 02"))
    const buffer = new Uint8Array(3)
    expect(yield* Effect.flip(reader.readInto(buffer, 2, 2))).toMatchObject({ reason: "BadArgument" })
    expect((yield* Effect.flip(reader.readFullyInto(buffer)))._tag).toBe("EOFException")
    expect(buffer).toEqual(hex("00 00 00"))
    expect([yield* reader.readInto(buffer, 2), buffer]).toEqual([1, hex("00 00 01")])
  })

  test("a varint may be as large as 2^53 - 1 and as long as ten bytes", function* () {
    const read = (bytes) => Effect.flatMap(ByteReader.fromStream(chunks(bytes)), ({ readVarint }) => readVarint)
    expect(yield* read("FF FF FF FF FF FF FF 0F")).toBe(2 ** 53 - 1)
    expect(yield* read("81 80 80 80 80 80 80 80 80 00")).toBe(1)
    for (const bytes of ["80 80 80 80 80 80 80 10", "80 80 80 80 80 80 80 80 80 80"]) {
      expect(yield* Effect.flip(read(bytes))).toMatchObject({
        reason: "InvalidData",
        message: expect.stringMatching(/^The input has a varint at byte 0/)
      })
    }
  })
})

describe("writers", () => {
  test("the caller may reuse an array after writing it, whatever its size", function* () {
    const { received, sink } = Faulty.sink(new Uint8Array())
    const writer = yield* ByteWriter.fromSink(sink, { bufferSize: 4 })
    for (const data of [hex("01"), hex("02 02 02 02 02")]) {
      yield* writer.write(data)
      data.fill(9)
    }
    yield* writer.close
    expect(received()).toEqual(hex("01 02 02 02 02 02"))
  })

  test("writes from several fibers never mix", function* () {
    const { stream, writer } = yield* TextWriter.pipe({ bufferSize: 8 })
    const lines = Array.from({ length: 300 }, (_, i) => String(i % 10).repeat(1 + (i % 20)))
    const produce = Effect.andThen(
      Effect.forEach(lines, (line) => writer.writeLine(line), { concurrency: 20 }),
      writer.close
    )
    const [, read] = yield* Effect.all([produce, Text.readLines(stream)], { concurrency: 2 })
    expect(read.toSorted()).toEqual(lines.toSorted())
  })

  test("thousands of fibers may queue on one writer", function* () {
    const writer = yield* ByteWriter.fromSink(
      Sink.forEach(() => Effect.sleep(1)),
      { bufferSize: 200 }
    )
    const written = yield* Effect.forEach(Array(6000).fill(noise(100)), writer.write, { concurrency: "unbounded" })
    expect(written).toHaveLength(6000)
  })

  test("a number that does not fit names the range", function* () {
    const writer = yield* ByteWriter.fromSink(IOUtils.byteArraySink())
    const edges = {
      Uint8: [0, 255],
      Int8: [-128, 127],
      Uint16BE: [0, 65_535],
      Int16LE: [-32_768, 32_767],
      Uint32LE: [0, 2 ** 32 - 1],
      Int32BE: [-(2 ** 31), 2 ** 31 - 1],
      BigUint64BE: [0n, 2n ** 64n - 1n],
      BigInt64LE: [-(2n ** 63n), 2n ** 63n - 1n]
    }
    for (const [format, [least, most]] of Object.entries(edges)) {
      const write = writer[`write${format}`]
      const one = typeof least === "bigint" ? 1n : 1
      yield* Effect.all([write(least), write(most)])
      for (const value of [least - one, most + one])
        expect((yield* Effect.flip(write(value))).message).toContain(`from ${least} to ${most}, but is ${value}`)
    }
    expect(yield* writer.close).toHaveLength(60)
  })
})

describe("a pipe", () => {
  test("holds the writer back until the reader catches up", function* () {
    const data = noise(300_000)
    const { stream, writer } = yield* ByteWriter.pipe({ bufferSize: 1000 })
    let written = 0
    const produce = Effect.gen(function* () {
      for (; written < data.length; written += 500) yield* writer.write(data.subarray(written, written + 500))
      yield* writer.close
    })
    yield* fork(produce)
    yield* Effect.sleep(20)
    expect(written).toBeLessThanOrEqual(2000)
    expect(isSame(yield* IOUtils.toByteArray(stream), data)).toBe(true)
  })

  test("takes what fits without a reader, and runs once", function* () {
    const { stream, writer } = yield* ByteWriter.pipe()
    yield* Effect.andThen(writer.writeString("hi"), writer.close)
    expect(yield* IOUtils.toString(stream)).toBe("hi")
    expect(yield* Effect.flip(IOUtils.toString(stream))).toMatchObject({ reason: "Closed" })
  })

  test("fails the writer when the reader has gone", function* () {
    const { stream, writer } = yield* ByteWriter.pipe({ bufferSize: 2 })
    const [error] = yield* Effect.all([Effect.flip(Effect.forever(writer.writeUint32BE(1))), IOUtils.read(stream, 1)], {
      concurrency: 2
    })
    expect(error).toMatchObject({ reason: "Closed" })
  })

  test("fails the reader when the writer's scope fails, after what was written", function* () {
    let stream
    const produce = Effect.flatMap(
      ByteWriter.pipe(),
      (pipe) => ((stream = pipe.stream), Effect.andThen(pipe.writer.writeUint8(7), Effect.fail("no")))
    )
    yield* Effect.flip(Effect.scoped(produce))
    const reader = yield* ByteReader.fromStream(stream)
    expect(yield* reader.readUint8).toBe(7)
    expect(yield* Effect.flip(reader.exhausted)).toMatchObject({ reason: "Closed" })
  })
})
