import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, ByteWriter, Closeable, TextReader, TextWriter } from "effect-ioutils"
import { Arbitrary, Check, Faulty, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { counts, kinds, lineEnds, optional } from "#test/backends"
import { formats } from "../../testing/src/internal/model/numbers.js"
import { join, observeJoined, property } from "#test/run"

const { observe } = Check
const call = (...names) => fc.constantFrom(...names)
const format = fc.constantFrom(...formats)

const atomicReads = [
  fc.record({ call: call("read", "readFully", "peek"), length: counts }),
  fc.record({ call: call("exhausted", "position") }),
  fc.record({ call: call("readUntil"), delimiter: call("\n", "\r\n", "é", ""), maxLength: optional(counts) }),
  fc.record({
    call: call("readLine"),
    maxLineLength: optional(counts),
    onLongLine: fc.constantFrom("fail", "truncate")
  }),
  fc.record({ call: call("readLine") }),
  lineEnds.map((options) => ({ call: "readLine", ...options }))
]
const byteReads = [
  fc.record({ call: call("readInto", "readFullyInto"), length: fc.nat(9) }),
  fc.record({ call: call("readString"), length: counts, charset: optional(call(...Model.charsets)) }),
  fc.record({ call: call("readNumber"), format }),
  fc.record({ call: call("readVarint") })
]
const streamingReads = [
  fc.record({ call: call("skip", "skipFully", "take"), length: counts }),
  fc.record({ call: call("copyTo"), offset: optional(counts), length: counts })
]

const perform = (reader, empty, command) => {
  const { call: name, length } = command
  if (name === "take" || name === "rest")
    return observeJoined(empty, name === "take" ? reader.take(length) : reader.rest)
  if (name === "readUntil") return observe(reader.readUntil(command.delimiter, command))
  if (name === "readLine") return observe(reader.readLine(command))
  if (name === "readNumber") return observe(reader[`read${command.format}`])
  if (name === "readString") return observe(reader.readString(length, command))
  if (name === "copyTo") {
    const parts = []
    const copy = reader.copyTo({ write: (part) => Effect.sync(() => parts.push(part)) }, command)
    return observe(Effect.map(copy, (count) => (count === join(empty, parts).length ? join(empty, parts) : count)))
  }
  if (name.endsWith("Into")) {
    const buffer = new Uint8Array(length + 2)
    return observe(Effect.map(reader[name](buffer, 1, length), (count = length) => buffer.slice(1, 1 + count)))
  }
  return observe(typeof reader[name] === "function" ? reader[name](length) : reader[name])
}

describe.each(kinds)("the reader and writer of $name", ({ content, empty, name, sinks, sources }) => {
  const isText = name === "Text"
  const [Reader, Writer] = isText ? [TextReader, TextWriter] : [ByteReader, ByteWriter]
  const reads = isText ? atomicReads : [...atomicReads, ...byteReads]
  const wide = fc.tuple(Arbitrary.text, call("UTF-16LE", "UTF-16BE", "UTF-32LE"), fc.boolean())
  const inputs = isText
    ? content
    : fc.oneof(
        content,
        Arbitrary.utf8,
        wide.map(([text, charset, bom]) => Model.toInputStream(text, { charset, bom }).value)
      )

  property(
    "any sequence of reads",
    [sources, inputs, fc.array(fc.oneof(...reads, ...streamingReads))],
    function* (open, input, commands) {
      const reader = yield* Reader.fromStream(yield* open(input))
      let state = Model.reader(input)
      const results = []
      for (const command of [...commands, { call: "position" }, { call: "rest" }, { call: "exhausted" }]) {
        const [expected, next] = Model.stepReader(state, command)
        results.push([yield* perform(reader, empty, command), expected, command])
        state = next
      }
      // Compared only now, which shows that no later read has overwritten an earlier result.
      for (const [actual, expected, command] of results) expect(actual, command.call).toEqual(expected)
    },
    250
  )

  property(
    "a read that is interrupted at any chunk loses nothing",
    [sources, inputs, fc.array(fc.oneof(...reads)), fc.array(fc.nat(6), { minLength: 1 })],
    function* (open, input, commands, patience) {
      const turn = Effect.promise(() => new Promise(setImmediate))
      const reader = yield* Reader.fromStream(Stream.tap(yield* open(input), () => turn))
      let state = Model.reader(input)
      let attempts = 0
      for (const command of commands) {
        const [expected, next] = Model.stepReader(state, command)
        let actual
        while (actual === undefined) {
          const turns = Array.from({ length: 1 + patience[attempts++ % patience.length] }, () => turn)
          actual = yield* Effect.raceFirst(perform(reader, empty, command), Effect.all(turns, { discard: true }))
        }
        expect(actual, command.call).toEqual(expected)
        state = next
      }
      expect(yield* observeJoined(empty, reader.rest)).toEqual({ value: input.slice(state.position) })
    }
  )

  property("readSome gives all of the input, in non-empty parts", [sources, content], function* (open, input) {
    const reader = yield* Reader.fromStream(yield* open(input))
    const parts = []
    for (let part = yield* reader.readSome; Option.isSome(part); part = yield* reader.readSome) parts.push(part.value)
    expect(parts.filter((part) => part.length === 0)).toEqual([])
    expect(join(empty, parts)).toEqual(input)
  })

  const values = fc.oneof(
    fc.integer({ min: -300, max: 70_000 }),
    fc.double(),
    fc.bigInt({ min: -(2n ** 64n), max: 2n ** 65n }),
    fc.maxSafeInteger()
  )
  const writes = fc.oneof(
    { arbitrary: fc.record({ call: call("write"), data: content }), weight: 3 },
    {
      arbitrary: fc.record({
        call: call("writeLine"),
        line: fc.option(Arbitrary.text),
        lineEnding: optional(call("\r\n"))
      }),
      weight: 2
    },
    fc.record({ call: call("flush", "flush", "close") }),
    ...(isText
      ? []
      : [
          {
            arbitrary: fc.record({
              call: call("writeNumber"),
              format,
              value: values.filter((value) => !Number.isNaN(value))
            }),
            weight: 5
          },
          fc.record({ call: call("writeVarint"), value: values }),
          fc.record({
            call: call("writeString"),
            text: Arbitrary.malformedText,
            charset: optional(call(...Model.charsets))
          })
        ])
  )

  const write = (writer, command) => {
    if (command.call === "writeNumber") return writer[`write${command.format}`](command.value)
    if (typeof writer[command.call] !== "function") return Effect.asVoid(writer[command.call])
    return writer[command.call](command.data ?? command.text ?? command.value ?? command.line, command)
  }

  const bufferSizes = optional(fc.integer({ min: 1, max: 20 }))

  property(
    "any sequence of writes",
    [sinks, fc.array(writes), bufferSizes],
    function* (openSink, commands, bufferSize) {
      const { received, sink } = yield* openSink()
      let state = Model.writer(empty)
      const session = Effect.gen(function* () {
        const writer = yield* Writer.fromSink(sink, { bufferSize })
        for (const command of commands) {
          const [expected, next] = Model.stepWriter(state, command)
          const actual = yield* observe(write(writer, command))
          // Text that cannot be encoded is refused before the writer's state is looked at.
          if (!state.isClosed || actual.error?._tag !== "CharacterCodingException")
            expect(actual, command.call).toEqual(expected)
          state = next
          expect(received()).toEqual(state.written.slice(0, Math.max(state.flushed, received().length)))
        }
      })
      yield* Closeable.scoped(session)
      expect(received()).toEqual(state.written)
    },
    150
  )

  property(
    "when the Sink fails or a write is interrupted, it sticks, and the Sink holds a start of the data",
    [fc.array(content), Arbitrary.faults(60), bufferSizes],
    function* (pieces, faults, bufferSize) {
      const { probe, received, sink } = Faulty.sink(empty, faults)
      const all = join(empty, pieces)
      const stalled = Effect.promise(async () => {
        while (probe.released === 0 && (received().length < faults.stallAt || all.length <= faults.stallAt))
          await new Promise(setImmediate)
      })
      const outcomes = []
      const session = Effect.gen(function* () {
        const writer = yield* Writer.fromSink(sink, { bufferSize })
        for (const step of [...pieces.map((piece) => writer.write(piece)), writer.close]) {
          const giveUp =
            faults.stallAt === undefined
              ? Effect.never
              : Effect.as(Effect.andThen(stalled, Effect.sleep(1)), { error: "interrupted" })
          outcomes.push(yield* Effect.raceFirst(observe(step), giveUp))
        }
      })
      yield* Effect.exit(Closeable.scoped(session))
      const limit = faults.failAt ?? faults.stallAt ?? Infinity
      const failures = outcomes.map(({ error }) => error !== undefined)
      expect(failures).toEqual(failures.toSorted())
      expect(failures.at(-1)).toBe(all.length > limit || faults.failsToClose)
      expect(received()).toEqual(all.slice(0, limit))
      expect([probe.acquired, probe.released]).toEqual([1, 1])
    }
  )
})
