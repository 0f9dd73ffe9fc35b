import * as Effect from "effect/Effect"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, IOUtils } from "effect-ioutils"
import { expect } from "vitest"
import { collect, hex, test } from "#test/run"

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
