import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, Charset, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Check, Faulty, MemoryDisk, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { chunks, collect, hex, property, test, utf8 } from "#test/run"

const latin = (text) => Buffer.from(text, "latin1")
const wide = (text) => Buffer.from(text, "utf16le")
const saved = (text, charset) => IOUtils.toByteArray(IOUtils.toInputStream(text, { charset }))
const western = { fallbackCharset: "windows-1252" }
const ascii = "0123456789abcde\n".repeat(192)

/**
 * Reads the bytes with every call that reads lines, checks that the calls agree, and returns the lines or the error. One
 * call reads two ranges that meet at the offset `edge`.
 */
const linesOf = Effect.fnUntraced(function* (bytes, options, edge = 1) {
  const Files = makeFiles(MemoryDisk.make({ "/f": bytes }))
  const reader = yield* ByteReader.fromStream(Faulty.oneAtATime(bytes).stream)
  const calls = [
    IOUtils.readLines(Stream.succeed(bytes), options),
    IOUtils.readLines(Faulty.oneAtATime(bytes).stream, options),
    collect(
      Stream.map(
        Stream.takeWhile(Stream.forever(Stream.fromEffect(reader.readLine(options))), Option.isSome),
        Option.getOrThrow
      )
    ),
    collect(
      Stream.concat(Files.lines("/f", { ...options, end: edge }), Files.lines("/f", { ...options, start: edge }))
    ),
    Effect.map(collect(Files.linesReversed("/f", options)), (lines) => lines.toReversed())
  ]
  const [first, ...others] = yield* Effect.forEach(calls, (call) =>
    Effect.match(call, { onSuccess: (lines) => lines, onFailure: (error) => error })
  )
  const summary = (outcome) => outcome._tag ?? outcome
  expect(others.map(summary)).toEqual(others.map(() => summary(first)))
  return first
})

describe("UTF-8 that is cut inside its first non-ASCII word", () => {
  const cut = (text) => Buffer.from(utf8(text).subarray(0, -1))

  test("fails, and is not read in the fallback charset", function* () {
    expect(yield* linesOf(cut("id Привет"), { fallbackCharset: "cp1251" })).toMatchObject({ position: 13 })
    expect(yield* linesOf(cut("id 日本語"), western)).toMatchObject({ position: 9 })
    expect(yield* linesOf(cut("id 日本語"), { ...western, onMalformed: "replace" })).toEqual(["id 日本\ufffd"])
  })

  test("is told apart from a word that only starts like UTF-8", function* () {
    expect(yield* linesOf(yield* saved("Пёс", "cp1251"), { fallbackCharset: "cp1251" })).toEqual(["Пёс"])
    expect(yield* linesOf(yield* saved("ПёПёс\n", "cp1251"), { fallbackCharset: "cp1251" })).toEqual(["ПёПёс"])
  })

  test("by maxLineLength is still UTF-8", function* () {
    const options = { ...western, maxLineLength: 1, onLongLine: "truncate" }
    expect(yield* linesOf(utf8("日本語日本語日本語\né\n"), options)).toEqual(["日", "é"])
  })
})

describe("after a fallback", () => {
  test("UTF-8 for its own characters is an error, unless bad bytes are replaced", function* () {
    expect(yield* linesOf(hex("E9 0A C3 BC 0A"), western)).toMatchObject({
      position: 2,
      line: 2,
      message: expect.stringContaining("mixes two charsets")
    })
    for (const word of ["voilà", "Über", "MÜNCHEN", "coût", "l’eau", "5 €", "à"])
      expect((yield* linesOf(Buffer.concat([latin("é\n"), utf8(`${word}\n`)]), western))._tag, word).toBe(
        "CharacterCodingException"
      )
    expect(
      (yield* linesOf(Buffer.concat([yield* saved("мир\n", "cp1251"), utf8("мир\n")]), { fallbackCharset: "cp1251" }))
        .position
    ).toBe(4)
    expect(yield* linesOf(hex("E9 0A C3 BC 0A"), { ...western, onMalformed: "replace" })).toEqual(["é", "Ã¼"])
  })

  test("what is UTF-8 by chance still reads", function* () {
    for (const [text, charset] of [
      ["„Fuß“", "cp1252"],
      ["“A IRMÃ”", "cp1252"],
      ["IRMÃ\xa0!", "cp1252"],
      ["PÅ…", "cp1252"],
      ["OPÄŤ", "cp1250"],
      ["a├┤", "cp437"]
    ])
      expect(yield* linesOf(yield* saved(`é\n${text}`, charset), { fallbackCharset: charset })).toEqual(["é", text])
  })
})

describe("a mark", () => {
  test("of UTF-8 wins over a legacy name, but not over ISO-8859-1, keepBom or a user's charset", function* () {
    const marked = hex("EF BB BF 6E 6F 0A C3 A9")
    for (const charset of ["windows-1252", "Shift_JIS", "IBM500", "ascii"])
      expect(yield* linesOf(marked, { charset })).toEqual(["no", "é"])
    const own = Charset.fromTable("windows-1252", String.fromCharCode(...Array.from({ length: 256 }).keys()))
    for (const options of [{ charset: "latin1" }, { charset: "cp1252", keepBom: true }, { charset: own }])
      expect(yield* linesOf(marked, options)).toEqual(["ï»¿no", "Ã©"])
  })

  test("of UTF-16 wins only if what follows bears it out", function* () {
    expect(yield* linesOf(wide("\ufeff日本\nb"), { charset: "cp1252" })).toEqual(["日本", "b"])
    expect(yield* linesOf(latin("ÿþ is text\nÿþa"), { charset: "cp1252" })).toEqual(["ÿþ is text", "ÿþa"])
  })

  test("that contradicts a Unicode name is an error that names both", function* () {
    for (const [bytes, charset, mark] of [
      ["FF FE 61 00", "UTF-8", "UTF-16LE"],
      ["FE FF 00 61", "UTF-16LE", "UTF-16BE"],
      ["EF BB BF 61", "UTF-16", "UTF-8"]
    ])
      expect((yield* linesOf(hex(bytes), { charset })).message).toContain(
        `expected to be ${charset}, but has the byte-order mark of ${mark}`
      )
  })

  test("at the start of a later line is dropped, unless it is to be kept", function* () {
    for (const encode of [utf8, wide]) {
      expect(yield* linesOf(encode("\ufeffa\n\ufeffb\ufeff\n\ufeff"))).toEqual(["a", "b\ufeff"])
      expect(yield* linesOf(encode("\ufeffa\n\ufeffb"), { keepBom: true })).toEqual(["\ufeffa", "\ufeffb"])
    }
  })
})

describe("with no charset named", () => {
  test("UTF-16 lines are an error wherever they begin, but a lone NUL is text", function* () {
    for (const lines of [
      wide("ok\r\n"),
      wide("ok"),
      wide("ok\n").swap16(),
      wide("мир\r\n"),
      wide("мир\n"),
      wide("мир\n").swap16(),
      wide("\ufeffok\n")
    ])
      expect(yield* linesOf(Buffer.concat([utf8(ascii), lines]))).toMatchObject({
        line: 193,
        message: expect.stringContaining("UTF-16")
      })
    expect((yield* linesOf(utf8(`${ascii}a\0b\nc\0\nd\n\0\0\0e`))).slice(192)).toEqual(["a\0b", "c\0", "d", "\0\0\0e"])
  })

  test("the ranges on both sides of a UTF-16 line ending fail, after the lines that are good", function* () {
    const Files = makeFiles(MemoryDisk.make({ "/f": Buffer.concat([utf8(`${ascii}good\n`), wide("мир\nдом")]) }))
    const edge = ascii.length + 6
    const error = { _tag: "CharacterCodingException", charset: "UTF-8", position: ascii.length + 10 }
    const before = Files.lines("/f", { start: ascii.length, end: edge })
    expect(yield* Check.observeStream(before)).toEqual({ value: ["good"], error })
    expect(yield* Check.observeStream(Files.lines("/f", { start: edge }))).toEqual({ value: [], error })
    for (const options of [{ charset: "UTF-8" }, { onMalformed: "replace" }])
      expect(yield* collect(Files.lines("/f", { ...options, start: edge }))).toEqual(["\x004\x04>\x04<\x04"])
  })

  test("one ASCII character between two NULs is text, whatever the previous line is", function* () {
    for (const previous of ["x\n", "x\r\n", "\n"])
      expect((yield* linesOf(utf8(`${ascii}${previous}\0A\0é`))).at(-1)).toBe("\0A\0é")
  })

  property(
    "every way of reading lines agrees with the model about control bytes near a line ending",
    [fc.array(fc.constantFrom("\0", "\0", "\x01", "\n", "\r", "A", "é"), { maxLength: 8 }), fc.nat(8), fc.boolean()],
    function* (characters, edge, splitOnCR) {
      // The BOM turns off the check for a NUL in the first KiB.
      const bytes = utf8(`\ufeffx\n${characters.join("")}`)
      const { error, value } = Model.lineIterator(bytes, { splitOnCR })
      expect(yield* linesOf(bytes, { splitOnCR }, 5 + edge)).toMatchObject(error ?? value)
    },
    300
  )

  test("a shift into a Japanese or Korean set is an error, but colours are text", function* () {
    const japanese = hex("1B 24 42 30 21 1B 28 42")
    expect((yield* linesOf(japanese)).message).toContain("ISO-2022-JP")
    expect((yield* linesOf(hex("61 0A 1B 24 29 43 0E 30 21 0F"))).message).toContain("ISO-2022-KR")
    expect(yield* linesOf(utf8("\x1b[31mred\x1b(B\x1b[m\x1b"))).toEqual(["\x1b[31mred\x1b(B\x1b[m\x1b"])
    expect(yield* IOUtils.toString(Stream.succeed(japanese), { fallbackCharset: () => "ISO-2022-JP" })).toBe("亜")
  })
})

test("the advice says what the bytes look like, and suggests windows-1252 only for Western text", function* () {
  const adviceOn = (bytes, options) =>
    Effect.map(Effect.flip(IOUtils.toString(Stream.succeed(bytes), options)), ({ message }) => message)
  const cases = [
    [gzipSync("a,b"), "gzip"],
    [hex("28 B5 2F FD 00"), "zstd"],
    [hex("50 4B 03 04 14 00"), "workbook"],
    [latin("%PDF-1.7\n%âãÏÓ"), "PDF"],
    [hex("89 50 4E 47"), "PNG image"],
    [hex("FF D8 FF E0"), "JPEG image"],
    [wide("мир a b"), "UTF-16"],
    [utf8("5 €").slice(0, -1), "truncated inside a character"],
    [Buffer.concat([utf8("é é "), hex("FF"), utf8(" é")]), "damaged"],
    [yield* saved("名前,住所\n山田,東京", "Shift_JIS"), "detects"],
    [yield* saved("имя,город", "cp1251"), "detects"],
    [yield* saved("Zażółć gęślą jaźń", "cp1250"), "detects"],
    [yield* saved("Příliš žluťoučký kůň", "latin2"), "detects"]
  ]
  for (const [bytes, expected] of cases)
    expect(yield* adviceOn(bytes)).toEqual(
      expect.toSatisfy((advice) => advice.includes(expected) && !advice.includes("1252"), expected)
    )
  for (const text of ["café", "Größe: 5 €", "l’été à Paris", "ação, não"])
    expect(yield* adviceOn(yield* saved(text, "cp1252"))).toContain('fallbackCharset: "windows-1252"')
  expect(yield* adviceOn(hex("C3 A9 20 E9 61"), western)).toContain("mix charsets")
  expect(yield* adviceOn(hex("FF FE 61 00 61"))).toContain("If it is truncated or damaged")
  expect(yield* adviceOn(hex("61 00 61"), { charset: "UTF-16LE" })).toContain("Pass the charset that it was saved in")
})

describe("a function as the fallback", () => {
  test("is called once, with the same sample under any chunking, and never for UTF-8", function* () {
    const text = `${ascii}${ascii}${"日本語\n".repeat(20_000)}`
    const bytes = yield* saved(text, "sjis")
    const samples = []
    const fallbackCharset = (sample) => (samples.push(sample), "Shift_JIS")
    for (const size of [1000, 70_000])
      expect((yield* IOUtils.toString(IOUtils.buffer(Stream.succeed(bytes), size), { fallbackCharset })) === text).toBe(
        true
      )
    yield* IOUtils.toString(IOUtils.toInputStream(text), { fallbackCharset })
    expect([
      samples.length,
      Buffer.compare(...samples),
      samples[0].length > 65_000 && samples[0].length <= 65_536,
      samples[0].at(-1)
    ]).toEqual([2, 0, true, 10])
    expect([
      yield* linesOf(hex("61 0A 93 FA 0A 96 7B"), { fallbackCharset }),
      samples.slice(2).map((sample) => sample.at(-1))
    ]).toEqual([["a", "日", "本"], Array.from({ length: 6 }, () => 0x7b)])
  })

  test("may give up, or give a name that is unknown", function* () {
    expect(
      (yield* Check.observe(IOUtils.toString(chunks("61 E9"), { fallbackCharset: () => null }))).error
    ).toMatchObject({ charset: "UTF-8", position: 1 })
    expect(yield* Effect.flip(IOUtils.toString(chunks("61 E9"), { fallbackCharset: () => "klingon" }))).toMatchObject({
      reason: "UnsupportedCharset"
    })
  })
})

test("EBCDIC has Java's line ends, in every call", function* () {
  expect(yield* linesOf(hex("C1 15 C2 25 C3 0D 25 C4 0D 15"), { charset: "IBM500" })).toEqual(["A", "B", "C", "D"])
  expect(yield* linesOf(hex("C1 15 C2 25 C3"), { charset: "cp1047" })).toEqual(["A", "B\x85C"])
  expect([yield* saved("\n\x85", "IBM037"), yield* saved("\n\x85", "IBM1047")]).toEqual([hex("15 15"), hex("15 25")])
})

test("UTF-16 without a mark that starts in another script is not taken for two programs' work", function* () {
  const { message } = yield* Effect.flip(IOUtils.toString(Stream.succeed(wide("Привет\nмир\n"))))
  expect(message).toContain('It looks like UTF-16 without a BOM: pass charset: "UTF-16LE"')
})

test("little-endian text without a BOM is not read as big-endian UTF-16", function* () {
  const bytes = Buffer.from("Name\r\nAda\r\n", "utf16le")
  for (const charset of ["UTF-16", "unicode"]) {
    for (let cut = 0; cut < bytes.length; cut++) {
      const read = IOUtils.toString(Stream.make(bytes.subarray(0, cut), bytes.subarray(cut)), {
        charset,
        bufferSize: 1
      })
      expect(yield* Effect.flip(read)).toMatchObject({ position: 10, message: expect.stringContaining('"UTF-16LE"') })
    }
  }
  const straddling = Buffer.from("上\nĊ ", "utf16le").swap16()
  expect(yield* IOUtils.toString(Stream.make(straddling), { charset: "UTF-16" })).toBe("上\nĊ ")
})
