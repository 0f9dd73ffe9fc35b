import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { IOUtils, Text } from "effect-ioutils"
import { NodeIO } from "effect-ioutils/node"
import { Arbitrary, Check, Faulty, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { isUtf8 } from "node:buffer"
import { describe, expect } from "vitest"
import { byteSinks, byteSources, counts, kinds, lineEnds, optional, textSources } from "#test/backends"
import { join, observeJoined, property, test } from "#test/run"

const { observe, observeStream } = Check
const noBytes = new Uint8Array()
const limit = optional(counts)
const charset = optional(fc.constantFrom(...Model.charsets))
const onMalformed = optional(fc.constantFrom("fail", "replace"))
const decoding = fc.record({
  charset,
  onMalformed,
  keepBom: optional(fc.boolean()),
  fallbackCharset: optional(
    fc.constantFrom("windows-1252", "windows-1252", "US-ASCII", "UTF-16LE", (sample) =>
      sample[0] % 3 ? "ISO-8859-1" : undefined
    )
  )
})
const encoding = fc.record({ charset, onMalformed, bom: optional(fc.boolean()) })
const lines = fc.array(fc.oneof(Arbitrary.malformedText, fc.constantFrom(null, undefined, 7, true)), { maxLength: 4 })
const lineEnding = optional(fc.constantFrom("\r\n", "", "|"))
const frameOptions = fc.record({
  prefix: fc.constantFrom("u8", "u16be", "u16le", "u32be", "u32le", "varint"),
  maxLength: limit
})

/** Text as people save it, whole or cut; or damaged; or any bytes at all. */
const savedText = fc.oneof(
  fc
    .tuple(Arbitrary.text, fc.constantFrom(...Model.charsets), fc.boolean(), fc.constantFrom(0, 0, 1, 3))
    .map(([text, name, bom, cut]) => {
      const { value } = Model.toInputStream(text, {
        charset: name,
        bom: bom && name.startsWith("UTF"),
        onMalformed: "replace"
      })
      return value.slice(0, Math.max(0, value.length - cut))
    }),
  Arbitrary.malformedUtf8,
  fc.uint8Array(),
  // What decodes without an error and is still wrong: UTF-8 in a code page, UTF-16 lines, shifts.
  fc
    .tuple(
      fc.constantFrom("\xef\xbb\xbf", "\xe9\n", "\xe9 ", "\xff\xfe", "line\n".repeat(205)),
      fc.array(
        fc.constantFrom(
          ..."aA \n\r\0\0",
          "\xc3\xbc",
          "\xc3\x94",
          "\xc3\xa0",
          "\xc5\x92",
          "\xc3\x9c",
          "\xdf\x93",
          "\xef\xbb\xbf",
          "\x1b$",
          "\x1b(",
          "B",
          "I"
        )
      )
    )
    .map(([head, parts]) => Uint8Array.from(Buffer.from(head + parts.join(""), "latin1"))),
  fc
    .tuple(fc.integer({ min: 8, max: 17 }), fc.constantFrom("é", "€", "😀"), Arbitrary.malformedUtf8)
    .map(([count, character, tail]) => join(noBytes, [Buffer.from(character.repeat(count)), tail]))
)

/**
 * With `fallbackCharset`, an input that is far over its limit is held only in part. If it is not UTF-8 either, the call
 * may report either problem.
 */
const withEitherError = (outcome, input, { fallbackCharset, maxLength }) =>
  fallbackCharset !== undefined && outcome.error && input.length > 4 * (Number(maxLength) + 3) && !isUtf8(input)
    ? {
        error: expect.objectContaining({
          _tag: expect.stringMatching(`^(${outcome.error._tag}|LimitExceeded|CharacterCoding)`)
        })
      }
    : outcome

/** Two inputs that are often the same for a while. */
const pairs = (content, empty) =>
  fc
    .tuple(content, optional(content), optional(content))
    .map(([head, a = empty, b = empty]) => [join(empty, [head, a]), join(empty, [head, b])])

describe.each(kinds)("$name holds to the model", ({ api, content, empty, name, sinks, sources }) => {
  const model = name === "Text" ? Model.Text : Model

  test("the model has every function", function* () {
    expect(
      Object.keys(api).filter((key) => typeof api[key] === "function" && typeof model[key] !== "function")
    ).toEqual([])
  })

  for (const call of ["read", "readFully"]) {
    property(call, [sources, content, counts], function* (open, input, length) {
      expect(yield* observe(api[call](yield* open(input), length))).toEqual(model[call](input, length))
    })
  }

  for (const call of ["skip", "skipFully", "bounded", "take"]) {
    property(call, [sources, content, counts], function* (open, input, length) {
      expect(yield* observeJoined(empty, api[call](yield* open(input), length))).toEqual(model[call](input, length))
    })
  }

  test("to take nothing still opens a Stream of ours, and no other", function* () {
    const short = api.skipFully(Stream.empty, 1)
    expect((yield* Effect.flip(api.consume(api.take(short, 0))))._tag).toBe("EOFException")
    expect(
      yield* api.consume(
        api.take(
          Stream.map(short, (chunk) => chunk),
          0
        )
      )
    ).toBe(0)
  })

  const stage = fc.tuple(fc.constantFrom("skip", "skipFully", "bounded", "take"), fc.nat(30))
  /** Ours skips as it is opened, so only there can taking nothing still fail. */
  const takesNothingAfterSkip = (stages) =>
    stages.some(
      ([call, count], i) =>
        call === "take" && count === 0 && stages.slice(0, i).some(([earlier]) => earlier.startsWith("skip"))
    )
  property(
    "slices of slices",
    [
      sources,
      content,
      fc.array(stage, { maxLength: 3 }).filter((stages) => !takesNothingAfterSkip(stages)),
      fc.nat(20)
    ],
    function* (open, input, stages, length) {
      const stream = yield* open(input)
      const fused = stages.reduce((inner, [call, count]) => api[call](inner, count), stream)
      const apart = stages.reduce(
        (inner, [call, count]) => Stream.map(api[call](inner, count), (chunk) => chunk),
        stream
      )
      expect(yield* observeJoined(empty, fused)).toEqual(yield* observeJoined(empty, apart))
      expect(yield* observe(api.read(fused, length + 1))).toEqual(yield* observe(api.read(apart, length + 1)))
    }
  )

  property("consume", [sources, content], function* (open, input) {
    expect(yield* observe(api.consume(yield* open(input)))).toEqual(model.consume(input))
  })

  property("buffer", [sources, content, limit], function* (open, input, size) {
    expect(yield* observeStream(api.buffer(yield* open(input), size))).toEqual(model.buffer(input, size))
  })

  const delimiters = fc.constantFrom("\n", "\r\n", "\n\n", "\n\r\n", "é", "")
  property("split", [sources, content, delimiters, limit], function* (open, input, delimiter, maxLength) {
    const items = api.split(yield* open(input), delimiter, { maxLength })
    expect(yield* observeStream(items)).toEqual(model.split(input, delimiter, { maxLength }))
  })

  const copyOptions = fc.record({ offset: limit, length: limit, bufferSize: optional(fc.integer({ min: 1, max: 9 })) })
  property("copyLarge", [sources, sinks, content, copyOptions], function* (open, openSink, input, options) {
    const { received, sink } = yield* openSink()
    const { error, value } = model.copyLarge(input, options)
    expect(yield* observe(api.copyLarge(yield* open(input), sink, options))).toEqual(
      error ? { error } : { value: value.length }
    )
    expect(received()).toEqual(value ?? empty)
  })

  property("Stream.run into a Sink", [sources, sinks, content], function* (open, openSink, input) {
    const { received, sink } = yield* openSink()
    yield* Stream.run(yield* open(input), sink)
    expect(received()).toEqual(input)
  })

  for (const call of ["mismatch", "contentEquals"]) {
    property(call, [sources, sources, pairs(content, empty)], function* (openA, openB, [a, b]) {
      expect(yield* observe(api[call](yield* openA(a), yield* openB(b)))).toEqual(model[call](a, b))
    })
  }

  property("tee, progress and throttle", [sources, sinks, content], function* (open, openSink, input) {
    const { received, sink } = yield* openSink()
    const reports = []
    const stream = (yield* open(input)).pipe(
      api.tee(sink),
      api.throttle(1e12),
      api.progress((report) => reports.push(report))
    )
    expect(yield* observeJoined(empty, stream)).toEqual(model.tee(input))
    expect(received()).toEqual(input)
    expect(reports.filter(({ done }) => done)).toMatchObject([{ bytes: input.length }])
    expect(reports.at(-1).done).toBe(true)
  })

  property("toBufferedInputStream and the collecting Sink", [sources, content, limit], function* (open, input, max) {
    const options = { maxBytes: max, maxLength: max }
    const expected = model.toBufferedInputStream(input, options)
    const replayed = Effect.flatMap(api.toBufferedInputStream(yield* open(input), options), (stream) =>
      Effect.andThen(
        Stream.runDrain(stream),
        Effect.map(observeJoined(empty, stream), ({ value }) => value)
      )
    )
    expect(yield* observe(replayed)).toEqual(expected)
    expect(yield* observe(Stream.run(yield* open(input), (api.stringSink ?? api.byteArraySink)(options)))).toEqual(
      expected
    )
  })

  for (const call of ["write", "writeChunked"]) {
    property(call, [sinks, fc.option(content)], function* (openSink, data) {
      const { received, sink } = yield* openSink()
      yield* api[call](data, sink)
      expect({ value: received() }).toEqual(model[call](data))
    })
  }

  property(
    "writeLines",
    [sinks, lines, encoding, lineEnding, fc.boolean()],
    function* (openSink, values, options, ending, streams) {
      const { received, sink } = yield* openSink()
      const all = { ...options, lineEnding: ending }
      const { error } = yield* observe(
        api.writeLines(streams ? Stream.fromIterable(values) : values.values(), sink, all)
      )
      expect({ value: received(), error }).toEqual(model.writeLines(values, all))
    }
  )

  property(
    "forEachLine",
    [sources, content, lineEnds, fc.constantFrom("plain", "Effect", "Promise", "mixed")],
    function* (open, input, options, kind) {
      const [seen, expected] = [[], []]
      const onLine = {
        plain: (line) => seen.push(line),
        Effect: (line) => Effect.sync(() => seen.push(line)),
        Promise: (line) => new Promise(setImmediate).then(() => seen.push(line)),
        mixed: (line) => (line.length % 2 === 0 ? seen.push(line) : Effect.sync(() => seen.push(line)))
      }[kind]
      const outcome = yield* observe(api.forEachLine(yield* open(input), onLine, options))
      expect([outcome, seen]).toEqual([model.forEachLine(input, (line) => expected.push(line), options), expected])
      const { error } = yield* observe(
        Stream.runForEach(api.lineIterator(yield* open(input), options), () => Effect.sync(() => seen.pop()))
      )
      expect([error, seen]).toEqual([outcome.error, []])
    }
  )

  const streaming = {
    skip: api.skip(3),
    bounded: api.bounded(20),
    buffer: api.buffer(4),
    split: api.split("\n", { maxLength: 9 }),
    lineIterator: api.lineIterator({ maxLineLength: 9 }),
    keptEndings: api.lineIterator({ keepEndings: true }),
    ...(name === "Text"
      ? { encode: api.encode({ charset: "UTF-16" }) }
      : { decode: api.decode(), frames: api.frames({ prefix: "varint" }) })
  }
  property(
    "when the source fails, the chunking still does not matter, and it is released once",
    [fc.constantFrom(...Object.keys(streaming)), Arbitrary.chunking, content, fc.nat(40)],
    function* (call, cut, input, failAt) {
      const outcomeOf = (pieces) => {
        const { probe, stream } = Faulty.stream(pieces, { failAt })
        const joinsTo = { skip: empty, bounded: empty, encode: noBytes, decode: "" }[call]
        const outcome =
          joinsTo === undefined
            ? observeStream(streaming[call](stream))
            : observeJoined(joinsTo, streaming[call](stream))
        return Effect.map(outcome, (observed) => ({ ...observed, released: probe.released }))
      }
      expect(yield* outcomeOf(cut(input))).toEqual({ ...(yield* outcomeOf([input])), released: 1 })
    },
    150
  )
})

describe("bytes hold to the model", () => {
  property(
    "toByteArray",
    [byteSources, fc.uint8Array(), fc.record({ size: limit, maxBytes: limit })],
    function* (open, input, options) {
      expect(yield* observe(IOUtils.toByteArray(yield* open(input), options))).toEqual(
        Model.toByteArray(input, options)
      )
    }
  )

  property(
    "decode",
    [byteSources, savedText, decoding],
    function* (open, input, options) {
      expect(yield* observeJoined("", IOUtils.decode(yield* open(input), options))).toEqual(
        Model.decode(input, options)
      )
    },
    200
  )

  property("toString", [byteSources, savedText, decoding, limit], function* (open, input, options, maxLength) {
    const all = { ...options, maxLength }
    expect(yield* observe(IOUtils.toString(yield* open(input), all))).toEqual(
      withEitherError(Model.toString(input, all), input, all)
    )
  })

  for (const name of ["lineIterator", "locatedLines"]) {
    property(
      name,
      [byteSources, savedText, decoding, lineEnds, limit],
      function* (open, input, options, ends, maxLineLength) {
        const all = { ...options, ...ends, maxLineLength }
        expect(yield* observeStream(IOUtils[name](yield* open(input), all))).toEqual(Model[name](input, all))
      },
      150
    )
  }

  property(
    "readLines",
    [byteSources, savedText, decoding, limit, limit],
    function* (open, input, options, maxLines, maxLength) {
      const all = { ...options, maxLines, maxLength }
      expect(yield* observe(IOUtils.readLines(yield* open(input), all))).toEqual(
        withEitherError(Model.readLines(input, all), input, all)
      )
    }
  )

  property(
    "contentEqualsIgnoreEOL",
    [byteSources, byteSources, pairs(savedText, noBytes), decoding],
    function* (openA, openB, [a, b], options) {
      const same = IOUtils.contentEqualsIgnoreEOL(yield* openA(a), yield* openB(b), options)
      expect(yield* observe(same)).toEqual(Model.contentEqualsIgnoreEOL(a, b, options))
    }
  )

  property(
    "toInputStream and write",
    [byteSinks, Arbitrary.malformedText, encoding],
    function* (openSink, text, options) {
      expect(yield* observeJoined(noBytes, IOUtils.toInputStream(text, options))).toEqual(
        Model.toInputStream(text, options)
      )
      const { received, sink } = yield* openSink()
      const { error } = yield* observe(IOUtils.write(text, sink, options))
      expect({ value: received(), error }).toEqual(Model.write(text, options))
    }
  )

  property(
    "records",
    [byteSources, fc.uint8Array({ maxLength: 40, size: "max" }), fc.nat(5)],
    function* (open, input, size) {
      const keepView = (view, offset) => new Uint8Array(view.buffer, view.byteOffset + offset, size)
      expect(yield* observeStream(IOUtils.records(yield* open(input), size, keepView))).toEqual(
        Model.records(input, size, keepView)
      )
    }
  )

  const splitters = {
    "a length byte": (bytes) =>
      bytes.length > bytes[0] ? { item: bytes.subarray(1, 1 + bytes[0]), length: 1 + bytes[0] } : undefined,
    "a zero, or the end": (bytes, atEnd) =>
      bytes.includes(0) || atEnd ? { item: bytes[0], length: bytes.indexOf(0) + 1 || bytes.length } : undefined,
    "a length that may be wrong": (bytes) => ({ item: bytes[0], length: [0, 1.5, 99][bytes[0]] ?? 1 })
  }
  property(
    "splitWith",
    [
      byteSources,
      fc.uint8Array({ max: 7, maxLength: 40, size: "max" }),
      fc.constantFrom(...Object.keys(splitters)),
      limit
    ],
    function* (open, input, name, maxLength) {
      const items = IOUtils.splitWith(yield* open(input), splitters[name], { maxLength })
      expect(yield* observeStream(items)).toEqual(Model.splitWith(input, splitters[name], { maxLength }))
    },
    200
  )

  property("verify", [byteSources, pairs(fc.uint8Array(), noBytes)], function* (open, [input, other]) {
    const checksum = NodeIO.checksum("md5", yield* NodeIO.digest(Stream.succeed(other), "md5"))
    expect(yield* observeJoined(noBytes, IOUtils.verify(yield* open(input), checksum))).toEqual(
      Model.verify(input, checksum)
    )
    if (input.length === 0) return
    const exact = yield* observe(IOUtils.readFully(IOUtils.verify(yield* open(input), checksum), input.length))
    expect(exact.error).toEqual(Model.verify(input, checksum).error)
  })

  const framed = fc.array(fc.oneof(fc.constantFrom(0, 0, 1, 2, 0x80, 0xff), fc.nat(255)), {
    maxLength: 30,
    size: "max"
  })
  property(
    "frames",
    [byteSources, framed.map((bytes) => Uint8Array.from(bytes)), frameOptions],
    function* (open, input, options) {
      expect(yield* observeStream(IOUtils.frames(yield* open(input), options))).toEqual(Model.frames(input, options))
    },
    200
  )

  const messages = fc.array(
    fc.constantFrom(0, 1, 5, 127, 128, 255, 256).map((length) => new Uint8Array(length).fill(length)),
    { maxLength: 4 }
  )
  property("encodeFrames, which frames undoes", [messages, frameOptions], function* (values, options) {
    const encoded = IOUtils.encodeFrames(Stream.fromIterable(values), options)
    const expected = Model.encodeFrames(values, options)
    expect(yield* observeJoined(noBytes, encoded)).toEqual(expected)
    if (expected.error === undefined)
      expect(yield* observeStream(IOUtils.frames(encoded, options))).toEqual({ value: values })
  })

  for (const call of ["checkFromIndexSize", "checkFromToIndex"]) {
    property(call, [fc.oneof(fc.uint8Array(), fc.string()), counts, counts], function* (data, a, b) {
      expect(yield* observe(IOUtils[call](data, a, b))).toEqual(Model[call](data, a, b))
    })
  }
})

describe("text holds to the model", () => {
  const options = fc.tuple(
    encoding,
    fc.record({ maxLength: limit, maxBytes: limit, maxLines: limit, maxLineLength: limit })
  )
  for (const call of ["toString", "toCharArray", "toByteArray", "readLines"]) {
    property(call, [textSources, Arbitrary.malformedText, options], function* (open, input, [coding, limits]) {
      const all = { ...coding, ...limits }
      expect(yield* observe(Text[call](yield* open(input), all))).toEqual(Model.Text[call](input, all))
    })
  }

  property(
    "lineIterator",
    [textSources, Arbitrary.malformedText, lineEnds, limit],
    function* (open, input, ends, maxLineLength) {
      const all = { ...ends, maxLineLength }
      expect(yield* observeStream(Text.lineIterator(yield* open(input), all))).toEqual(
        Model.Text.lineIterator(input, all)
      )
    }
  )

  property(
    "encode and encodingSink",
    [textSources, byteSinks, Arbitrary.malformedText, encoding],
    function* (open, openSink, input, coding) {
      expect(yield* observeJoined(noBytes, Text.encode(yield* open(input), coding))).toEqual(
        Model.Text.encode(input, coding)
      )
      const { received, sink } = yield* openSink()
      const { error } = yield* observe(Text.copy(yield* open(input), Text.encodingSink(sink, coding)))
      expect({ value: received(), error }).toEqual(Model.Text.encodingSink(input, coding))
    },
    150
  )

  const lineish = fc.string({ unit: fc.constantFrom("a", "\r", "\n"), maxLength: 4 })
  property(
    "contentEqualsIgnoreEOL",
    [textSources, textSources, lineish, lineish],
    function* (openA, openB, a, b) {
      expect(yield* observe(Text.contentEqualsIgnoreEOL(yield* openA(a), yield* openB(b)))).toEqual(
        Model.Text.contentEqualsIgnoreEOL(a, b)
      )
    },
    250
  )
})
