import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, IOUtils, Text } from "effect-ioutils"
import { Check, Faulty, Model } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { chunks, collect, hex, observeJoined, test, utf8 } from "#test/run"

const live = (text) => Stream.concat(chunks(text), Stream.never)

describe("decoding", () => {
  test("a character may span chunks", function* () {
    expect(yield* IOUtils.toString(chunks("E2 82 / AC"))).toBe("€")
  })

  test("an end inside a character is an error at its first byte, or one replacement", function* () {
    expect(yield* Effect.flip(IOUtils.toString(chunks("61 E2 82")))).toMatchObject({
      _tag: "CharacterCodingException",
      position: 1
    })
    expect(yield* IOUtils.toString(chunks("61 E2 82"), { onMalformed: "replace" })).toBe("a\ufffd")
  })

  test("windows-1252 is not ISO-8859-1, and US-ASCII has seven bits", function* () {
    expect(yield* IOUtils.toString(chunks("80 92"), { charset: "windows-1252" })).toBe("\u20ac\u2019")
    expect(yield* IOUtils.toString(chunks("80 92"), { charset: "ISO-8859-1" })).toBe("\u0080\u0092")
    const error = yield* Effect.flip(IOUtils.toString(chunks("7F 80"), { charset: "US-ASCII" }))
    expect(error.message).toMatch(/^The input is not valid US-ASCII at byte 1 \(line 1\)\. To read past .* "replace"/)
  })

  test("a legacy file read as UTF-8 names the byte, the line and the option", function* () {
    const error = yield* Effect.flip(IOUtils.readLines(chunks("63 61 66 E9 0A")))
    expect(error).toMatchObject({ charset: "UTF-8", position: 3, line: 1 })
    expect(error.message).toMatch(/not valid UTF-8 at byte 3 \(line 1\).* charset: "windows-1252".*"replace"/)
  })

  test("an error far into a large chunk has its exact byte and line", function* () {
    const bytes = Buffer.concat([utf8("é\r\n".repeat(100_000)), hex("FF")])
    for (const read of [IOUtils.toString, IOUtils.readLines]) {
      expect(yield* Effect.flip(read(Stream.succeed(bytes)))).toMatchObject({ position: 400_000, line: 100_001 })
    }
  })

  test("a live source is not held up by the choice of a charset", function* () {
    expect(yield* Stream.runHead(IOUtils.decode(live("61")))).toEqual(Option.some("a"))
    expect(yield* Stream.runHead(IOUtils.lineIterator(live("0A")))).toEqual(Option.some(""))
    expect(yield* Stream.runHead(IOUtils.lineIterator(live("61 0D")))).toEqual(Option.some("a"))
    expect(yield* Stream.runHead(IOUtils.lineIterator(live("79 0A")))).toEqual(Option.some("y"))
    for (const [bytes, line] of [
      ["0A", ""],
      ["79 0A", "y"]
    ])
      expect(yield* (yield* ByteReader.fromStream(live(bytes))).readLine()).toEqual(Option.some(line))
  })

  test("a charset that is passed as Java's overloads take it is refused, not ignored", function* () {
    expect((yield* Effect.flip(IOUtils.toString(chunks("61"), "latin1"))).message).toContain('{ charset: "latin1" }')
    expect((yield* Effect.flip(IOUtils.toString(chunks("61"), { onMalformed: "skip" }))).message).toBe(
      'toString: onMalformed must be one of "fail", "replace", but is "skip".'
    )
  })
})

describe("lines", () => {
  test("a CRLF may span chunks, even empty ones", function* () {
    expect(yield* IOUtils.readLines(chunks("61 0D / / 0A 62"))).toEqual(["a", "b"])
  })

  test("Unicode separators do not end a line", function* () {
    expect(yield* IOUtils.readLines(chunks("61 E2 80 A8 62 C2 85 0A"))).toEqual(["a\u2028b\u0085"])
  })

  test('a Windows "Unicode" file needs no option', function* () {
    expect(yield* IOUtils.readLines(chunks("FF FE 61 00 0D 00 0A 00"))).toEqual(["a"])
  })

  test("the same text gives the same lines however it was saved", function* () {
    const lines = ["name,price", "café,3 €", "", "naïve,4"]
    for (const ending of ["\n", "\r\n", "\r"]) {
      for (const text of [lines.join(ending), lines.join(ending) + ending]) {
        const saved = (charset, bom) => Faulty.oneAtATime(Model.toInputStream(text, { charset, bom }).value).stream
        for (const charset of ["UTF-8", "UTF-16LE", "UTF-16BE"]) {
          expect(yield* IOUtils.readLines(saved(charset, true))).toEqual(lines)
          expect(yield* IOUtils.readLines(saved(charset, false), { charset })).toEqual(lines)
        }
        const legacy = saved("windows-1252")
        expect(yield* IOUtils.readLines(legacy, { charset: "cp1252" })).toEqual(lines)
        expect(yield* IOUtils.readLines(legacy, { fallbackCharset: "cp1252" })).toEqual(lines)
        expect(yield* Effect.flip(IOUtils.readLines(legacy))).toMatchObject({ line: 2, position: 13 + ending.length })
      }
    }
  })

  test("the line limit does not depend on chunks, and its error names the line", function* () {
    expect(yield* IOUtils.readLines(chunks("61 0A 62 0A"), { maxLineLength: 2 })).toEqual(["a", "b"])
    const error = yield* Effect.flip(IOUtils.readLines(chunks("0A 61 61 61 0A"), { maxLineLength: 2 }))
    expect(error).toMatchObject({ _tag: "LimitExceededException", limit: 2, option: "maxLineLength" })
    expect(error.message).toMatch(/^Line 2 of the input is longer than 2 .*raise maxLineLength/)
    expect((yield* Effect.flip(Text.readLines(Stream.make("\n\naaa"), { maxLineLength: 2 }))).message).toMatch(
      /^Line 3 /
    )
  })

  test("comparing without line ends compares sequences of lines", function* () {
    const same = (a, b) => IOUtils.contentEqualsIgnoreEOL(IOUtils.toInputStream(a), IOUtils.toInputStream(b))
    expect(yield* Effect.all([same("a", "a\n"), same("a\r\nb", "a\rb"), same("a\n", "a\n\n"), same("", "\n")])).toEqual(
      [true, true, false, false]
    )
  })
})

describe("encoding", () => {
  test("a surrogate pair may span chunks", function* () {
    expect(yield* Text.toByteArray(Faulty.oneAtATime("\ud83d\ude00").stream)).toEqual(hex("F0 9F 98 80"))
  })

  test("a pair is not split when text is cut for a Sink", function* () {
    const pieces = []
    yield* Stream.runForEach(Text.throttle(Stream.make("a😀b"), 29), (piece) => Effect.sync(() => pieces.push(piece)))
    expect(pieces).toEqual(["a", "😀", "b"])
  })

  test("writeLines writes one mark, and only when asked; write marks UTF-16 by itself", function* () {
    const written = (write) => {
      const { received, sink } = Faulty.sink(new Uint8Array())
      return Effect.map(write(sink), received)
    }
    const charset = "UTF-16"
    expect(yield* written((sink) => IOUtils.writeLines(["a", "b"], sink, { charset, bom: true }))).toEqual(
      hex("FEFF 0061 000A 0062 000A")
    )
    expect(yield* written((sink) => IOUtils.writeLines(["a"], sink, { charset }))).toEqual(hex("0061 000A"))
    expect(yield* written((sink) => IOUtils.write("a", sink, { charset }))).toEqual(hex("FEFF 0061"))
  })

  test("an error names the character and what to do, after the bytes before it", function* () {
    const latin = IOUtils.toInputStream("a\u0100", { charset: "latin1" })
    expect((yield* observeJoined(new Uint8Array(), latin)).value).toEqual(hex("61"))
    expect((yield* Effect.flip(collect(latin))).message).toMatch(
      /^U\+0100 at character 1 \(line 1\) cannot be written in ISO-8859-1\. Pass charset/
    )
    for (const half of ["\ud800", "\udfff"]) {
      expect((yield* Effect.flip(collect(IOUtils.toInputStream(half)))).message).toMatch(/half of a surrogate pair/)
    }
    expect((yield* Effect.flip(collect(IOUtils.toInputStream("\ue000", { charset: "ascii" })))).message).toMatch(
      /Pass charset/
    )
  })

  test("writeLines refuses a string, and closes the iterator when the Sink fails", function* () {
    expect(yield* Check.observe(Text.writeLines("abc", Text.stringSink()))).toEqual({
      error: { _tag: "IOException", reason: "BadArgument" }
    })
    expect((yield* Effect.flip(Text.writeLines([], Text.stringSink(), "\r\n"))).message).toMatch(
      /^writeLines: expected { lineEnding: string }/
    )
    let isClosed = false
    function* endless() {
      try {
        for (;;) yield "line"
      } finally {
        isClosed = true
      }
    }
    expect((yield* Effect.flip(Text.writeLines(endless(), Text.stringSink({ maxLength: 200_000 }))))._tag).toBe(
      "LimitExceededException"
    )
    expect(isClosed).toBe(true)
  })

  test("writeLines writes each line once across blocks", function* () {
    const lines = Array.from({ length: 40_000 }, (_, i) => `line ${i}`)
    const { received, sink } = Faulty.sink("")
    yield* Text.writeLines(lines, sink)
    expect(received() === `${lines.join("\n")}\n`).toBe(true)
  })
})
