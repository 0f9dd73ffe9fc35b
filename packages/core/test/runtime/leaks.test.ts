import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, IOUtils } from "effect-ioutils"
import { expect } from "vitest"
import { collect, hex, test } from "#test/run"
import { evaluate } from "#test/system"

test("writers that are closed, and readers that could not open, leave nothing in a scope that lives on", function* () {
  const { growth } = yield* evaluate(
    `
    const { ByteWriter } = yield* Effect.promise(() => import("effect-ioutils"))
    const held = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers)
    const piece = new Uint8Array(1000)
    const use = (writer) => Effect.andThen(writer.write(piece), writer.close)
    let before
    for (let i = 0; i < 22_000; i++) {
      if (i === 2000) before = held()
      yield* Effect.flatMap(ByteWriter.fromSink(IOUtils.byteArraySink()), use)
      if (i % 4 === 0) yield* Effect.flatMap(ByteWriter.pipe(), ({ writer }) => use(writer))
      if (i % 4 === 1) yield* Effect.flip(Files.reader(""))
    }
    console.log(JSON.stringify({ growth: held() - before }))
  `,
    ["--expose-gc"]
  )
  expect(growth).toBeLessThan(1_000_000)
})

test("a Scope that the caller's Stream or Sink asks for is the caller's", function* () {
  const bytes = (acquire) => Stream.mapEffect(Stream.succeed(hex("61")), (chunk) => Effect.as(acquire, chunk))
  const sink = (acquire) => Sink.forEach(() => acquire)
  const calls = [
    (acquire) => IOUtils.toString(bytes(acquire)),
    (acquire) => collect(IOUtils.lineIterator(bytes(acquire))),
    (acquire) => IOUtils.copy(bytes(acquire), IOUtils.byteArraySink()),
    (acquire) => IOUtils.writeLines(Stream.map(bytes(acquire), String), Sink.drain),
    (acquire) => IOUtils.write("a", sink(acquire)),
    (acquire) => Stream.run(bytes(acquire), IOUtils.byteArraySink()),
    (acquire) => IOUtils.copy(bytes(Effect.void), Sink.drain, { onProgress: () => acquire }),
    (acquire) => Effect.flatMap(ByteReader.fromStream(bytes(acquire)), (reader) => reader.read(9)),
    (acquire) =>
      Effect.flatMap(ByteWriter.fromSink(sink(acquire)), (writer) => Effect.andThen(writer.writeUint8(1), writer.close))
  ]
  for (const call of calls) {
    const log = []
    const acquire = Effect.addFinalizer(() => Effect.sync(() => log.push("released")))
    yield* Effect.scoped(Effect.map(call(acquire), () => log.push("called")))
    expect(log.slice(0, 2), String(call)).toEqual(["called", "released"])
  }
})
