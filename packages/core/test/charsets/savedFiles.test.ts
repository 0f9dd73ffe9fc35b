/** Files as common tools save them. Each gives the right text, or an error that names the cause. */
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { ByteReader, Charset, IOUtils } from "effect-ioutils"
import { makeFiles } from "effect-ioutils/files"
import { Faulty, MemoryDisk } from "effect-ioutils/testing"
import { gzipSync } from "node:zlib"
import { describe, expect } from "vitest"
import { chunks, collect, hex, test, utf8 } from "#test/run"

const latin = (text) => Buffer.from(text, "latin1")
const wide = (text) => Buffer.from(text, "utf16le")
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (each) => each.codePointAt(0)).buffer)
const saved = (text, charset) => IOUtils.toByteArray(IOUtils.toInputStream(text, { charset }))
const western = { fallbackCharset: "windows-1252" }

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

const lines = ["name;price", "café;3 €"]
const windows = "name;price\r\ncafé;3 €\r\n"
const ansi = latin(windows.replace("€", "\x80"))

describe("a file from", () => {
  for (const [tool, bytes, options, expected] of [
    ["Notepad, as UTF-8", utf8(windows), {}, lines],
    ["Notepad, as UTF-8 with a BOM", utf8(`\ufeff${windows}`), {}, lines],
    ["Notepad, as UTF-16LE", wide(`\ufeff${windows}`), {}, lines],
    ["Notepad, as UTF-16LE, read as UTF-8", wide(`\ufeff${windows}`), { charset: "UTF-8" }, lines],
    ["Notepad, as UTF-16BE, read as UTF-16LE", wide(`\ufeff${windows}`).swap16(), { charset: "UTF-16LE" }, lines],
    ["Notepad, as Chinese in UTF-16LE", wide("\ufeff日本"), { charset: "windows-1252" }, ["日本"]],
    ["PowerShell, with -Encoding UTF32", utf32(`\ufeff${windows}`), {}, lines],
    ["Excel, as CSV UTF-8, read as windows-1252", utf8(`\ufeff${windows}`), { charset: "windows-1252" }, lines],
    ["Excel, as CSV", ansi, {}, /byte 15 \(line 2\).*Excel.*charset: "windows-1252"/],
    ["Excel, as CSV, with its charset", ansi, { charset: "windows-1252" }, lines],
    ["Excel for Mac, with CR", utf8(windows.replaceAll("\n", "")), {}, lines],
    ["iconv, as UTF-16LE", wide(windows), {}, /charset: "UTF-16LE", or charset: "UTF-8"/],
    ["iconv, as UTF-16LE, with an empty first line", wide(`\r\n${windows}`), {}, /charset: "UTF-16LE"/],
    ["iconv, as UTF-16BE", wide(windows).swap16(), {}, /charset: "UTF-16BE"/],
    ["iconv, as UTF-32LE", utf32(windows), {}, /charset: "UTF-32LE"/],
    ["iconv, as UTF-32BE", utf32(windows).swap32(), { onMalformed: "replace" }, /charset: "UTF-32BE"/],
    ["iconv, as UTF-16LE, with its charset", wide(windows), { charset: "UTF-16LE" }, lines],
    ["cat, of two files with BOMs", utf8("\ufeffa\n\ufeffb\ufeff\n\ufeff"), {}, ["a", "b\ufeff"]],
    ["cat, with keepBom", wide("\ufeffa\n\ufeffb"), { keepBom: true }, ["\ufeffa", "\ufeffb"]],
    ["find -print0", utf8(".\0./a\0./b\0"), {}, [".\0./a\0./b\0"]],
    ["env -0", utf8("user=a\0b"), {}, ["user=a\0b"]],
    ["a list of one-letter names", utf8("a\0b\0cat\0"), {}, /charset: "UTF-16LE", or charset: "UTF-8"/],
    ["the same list, named UTF-8", utf8("a\0b\0cat\0"), { charset: "UTF-8" }, ["a\0b\0cat\0"]],
    ["a terminal, with escapes", utf8("\x1b[31mred\x1b$B"), {}, ["\x1b[31mred\x1b$B"]],
    ["head -c", utf8("5 €").slice(0, -1), {}, /byte 2 .*truncated/],
    ["gzip", gzipSync("a,b"), {}, /gzip.*NodeIO.decompress/]
  ]) {
    test(tool, function* () {
      const result = yield* linesOf(bytes, options)
      if (expected instanceof RegExp) expect(result.message).toMatch(expected)
      else expect(result).toEqual(expected)
    })
  }
})

test("a BOM yields only to ISO-8859-1, to a user's charset, and to a non-Unicode charset with keepBom", function* () {
  const marked = hex("EF BB BF 6E 6F 0A C3 A9")
  for (const charset of ["Shift_JIS", "IBM500", "ascii", "UTF-16"])
    expect(yield* linesOf(marked, { charset })).toEqual(["no", "é"])
  const own = Charset.fromTable("windows-1252", String.fromCharCode(...Array.from({ length: 256 }).keys()))
  for (const options of [{ charset: "latin1" }, { charset: "cp1252", keepBom: true }, { charset: own }])
    expect(yield* linesOf(marked, options)).toEqual(["ï»¿no", "Ã©"])
})

test("Charset.fromBom gives the charset of each BOM", function* () {
  const nameOf = (bytes) => Option.getOrUndefined(Charset.fromBom(hex(bytes)))?.name
  const names = ["EF BB BF", "FF FE", "FF FE 61 00", "FE FF", "FF FE 00 00", "00 00 FE FF", "EF BB", ""].map(nameOf)
  expect(names).toEqual(["UTF-8", "UTF-16LE", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE", undefined, undefined])
  expect((yield* Charset.forName("iso_8859-2:1987 ")).name).toBe("ISO-8859-2")
})

test("text is not appended in a charset that the file's BOM contradicts", function* () {
  const sink = makeFiles(MemoryDisk.make({ "/f": utf32("\ufeffa") })).sink("/f", { append: true })
  expect((yield* Effect.flip(IOUtils.write("b", sink, { charset: "UTF-16LE" }))).reason).toBe("BadArgument")
})

describe("fallbackCharset", () => {
  test("decodes the whole input again, although its start is valid UTF-8", function* () {
    const { stream } = Faulty.oneAtATime(latin("NESTLÉ®\ncafé"))
    expect(yield* IOUtils.readLines(stream, western)).toEqual(["NESTLÉ®", "café"])
    expect(yield* IOUtils.toString(stream, western)).toBe("NESTLÉ®\ncafé")
    expect(yield* (yield* ByteReader.fromStream(stream)).readString(12, western)).toBe("NESTLÉ®\ncafé")
  })

  test("does not apply after a BOM, a named charset or a wide shape", function* () {
    for (const [bytes, charset] of [["EF BB BF E9 20"], ["E9 20", "UTF-8"], ["61 00 62 00 E9 00"]])
      expect((yield* Effect.flip(IOUtils.toString(chunks(bytes), { ...western, charset }))).charset).toBe("UTF-8")
  })

  test("calls a function once with all the bytes, and never for UTF-8", function* () {
    const text = `${"ascii\n".repeat(20_000)}日本語`
    const [bytes, seen] = [yield* saved(text, "sjis"), []]
    const fallbackCharset = (given) => (seen.push(Buffer.compare(given, bytes)), "Shift_JIS")
    for (const input of [IOUtils.buffer(Stream.succeed(bytes), 1000), IOUtils.toInputStream(text)])
      expect((yield* IOUtils.toString(input, { fallbackCharset })) === text).toBe(true)
    expect(seen).toEqual([0])
    const failureWith = (name) => Effect.flip(IOUtils.toString(chunks("61 E9"), { fallbackCharset: () => name }))
    expect([(yield* failureWith(null)).position, (yield* failureWith("klingon")).reason]).toEqual([
      1,
      "UnsupportedCharset"
    ])
  })

  test("does not make a call hold an endless input that exceeds its limits", function* () {
    const endless = Stream.forever(Stream.succeed(latin("é\n")))
    expect((yield* Effect.flip(IOUtils.toString(endless, { ...western, maxLength: 9 }))).option).toBe("maxLength")
    const limits = { ...western, maxLength: 99, maxLines: 9 }
    expect((yield* Effect.flip(IOUtils.readLines(endless, limits))).option).toBe("maxLines")
  })

  test("is a BadArgument for a call that streams", function* () {
    const [Files, input] = [makeFiles(MemoryDisk.make({ "/f": "a\n" })), chunks("61")]
    const streams = [
      ...[IOUtils.decode, IOUtils.lineIterator, IOUtils.locatedLines].map((call) => call(input, western)),
      ...[Files.lines, Files.linesReversed, Files.follow, Files.tail].map((call) => call("/f", western))
    ]
    const calls = [
      ...streams.map(collect),
      IOUtils.forEachLine(input, () => {}, western),
      (yield* Files.reader("/f")).readLine(western)
    ]
    for (const call of calls) expect((yield* Effect.flip(call)).reason).toBe("BadArgument")
  })
})

test("EBCDIC has Java's line ends, in every call", function* () {
  expect(yield* linesOf(hex("C1 15 C2 25 C3 0D 25 C4 0D 15"), { charset: "IBM500" })).toEqual(["A", "B", "C", "D"])
  expect(yield* linesOf(hex("C1 15 C2 25 C3"), { charset: "cp1047" })).toEqual(["A", "B\x85C"])
  expect([yield* saved("\n\x85", "IBM037"), yield* saved("\n\x85", "IBM1047")]).toEqual([hex("15 15"), hex("15 25")])
})

test("with fallbackCharset, an input that is held only in part is still decoded without a hole", function* () {
  const read = (text, options) =>
    Effect.flip(IOUtils.readLines(Stream.make(Buffer.from(text)), { fallbackCharset: "windows-1252", ...options }))
  expect((yield* read(`a${"é".repeat(99)}`, { maxLength: 0, maxLines: 2 })).option).toBe("maxLength")
  const dropping = { maxLength: 5, maxLines: 2, unterminated: "drop" }
  expect((yield* read(`${"x".repeat(99)}\n`, dropping)).option).toBe("maxLength")
})
