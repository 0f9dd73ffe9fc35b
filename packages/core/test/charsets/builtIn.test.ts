import { TextDecoder as StandardDecoder } from "@exodus/bytes/encoding.js"
import * as Effect from "effect/Effect"
import { ByteReader, Charset, IOUtils, Text } from "effect-ioutils"
import { Arbitrary, Check, Faulty } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { describe, expect } from "vitest"
import { chunks, hex, observeJoined, property, test } from "#test/run"

const noBytes = new Uint8Array()
const decode = (pieces, options) => observeJoined("", IOUtils.decode(Faulty.stream(pieces).stream, options))
const encode = (pieces, options) => observeJoined(noBytes, Text.encode(Faulty.stream(pieces).stream, options))
const onMalformed = fc.constantFrom("fail", "replace")

const samples = {
  "ISO-8859-2": ["Łódź", "A3 F3 64 BC"],
  "ISO-8859-9": ["ğ\u0080", "F0 80"],
  "ISO-8859-15": ["€", "A4"],
  "windows-1251": ["Мир", "CC E8 F0"],
  "KOI8-R": ["Мир", "ED C9 D2"],
  IBM437: ["é╬", "82 CE"],
  IBM852: ["Ł", "9D"],
  IBM00858: ["€", "D5"],
  IBM01140: ["A€[", "C1 9F BA"],
  Shift_JIS: ["日本ｱ", "93 FA 96 7B B1"],
  "EUC-JP": ["日本ｱ", "C6 FC CB DC 8E B1"],
  "ISO-2022-JP": ["a日本¥b", "61 1B 24 42 46 7C 4B 5C 1B 28 4A 5C 1B 28 42 62"],
  GBK: ["中文", "D6 D0 CE C4"],
  GB18030: ["中😀", "D6 D0 94 39 FC 36"],
  Big5: ["中文", "A4 A4 A4 E5"],
  "EUC-KR": ["한글", "C7 D1 B1 DB"],
  "UTF-32LE": ["a😀", "61 00 00 00 00 F6 01 00"]
}

describe("built-in charsets", () => {
  for (const [charset, [text, bytes]] of Object.entries(samples)) {
    test(`${charset} decodes and encodes a unit at a time`, function* () {
      expect(yield* IOUtils.toString(Faulty.oneAtATime(hex(bytes)).stream, { charset })).toBe(text)
      expect(yield* Text.toByteArray(Faulty.oneAtATime(text).stream, { charset })).toEqual(hex(bytes))
    })
  }

  test("names and aliases work in any case", function* () {
    for (const name of Charset.names) expect((yield* Charset.forName(name.toUpperCase())).name).toBe(name)
    const aliases = {
      utf8: "UTF-8",
      "ISO_8859-1:1987": "ISO-8859-1",
      "8859_2": "ISO-8859-2",
      Cp1252: "windows-1252",
      csShiftJIS: "Shift_JIS",
      "ANSI_X3.4-1968": "US-ASCII",
      GB2312: "GBK",
      "utf-8-sig": "UTF-8",
      utf8mb4: "UTF-8",
      "windows-932": "Shift_JIS",
      "x-windows-949": "EUC-KR",
      uhc: "EUC-KR",
      cp850: "IBM850",
      cp037: "IBM037",
      iso_8859_2_1987: "ISO-8859-2",
      "iso-10646-ucs-2": "UTF-16BE"
    }
    for (const [alias, name] of Object.entries(aliases)) expect((yield* Charset.forName(alias)).name).toBe(name)
    for (const name of ["", "EBCDIC", "constructor", "ISO-8859-12", 8]) {
      expect(yield* Effect.flip(Charset.forName(name))).toMatchObject({ reason: "UnsupportedCharset" })
    }
  })

  test("every WHATWG label is known, and a similar name is not", function* () {
    const { default: labels } = yield* Effect.promise(
      () => import("../../../../node_modules/@exodus/bytes/fallback/encoding.labels.js")
    )
    const { replacement, ...others } = labels
    const all = Object.entries(others).flat(2)
    yield* Effect.forEach(all, Charset.forName)
    expect(all.length).toBeGreaterThan(150)
    for (const label of replacement) yield* Effect.flip(Charset.forName(label))
    for (const other of ["cp857", "IBM860", "windows-1259", "ISO-8859-12", "latin11", "cp1026"])
      expect((yield* Effect.flip(Charset.forName(other))).reason).toBe("UnsupportedCharset")
  })

  test("utf-8-sig writes a mark, and null is no charset", function* () {
    expect([yield* encode(["a"], { charset: "utf-8-sig" }), yield* encode(["a"], { charset: null })]).toEqual([
      { value: hex("EF BB BF 61") },
      { value: hex("61") }
    ])
    for (const charset of ["utf-8-sig", null])
      expect(yield* decode([hex("EF BB BF 61")], { charset })).toEqual({ value: "a" })
  })

  test("the JIS forms of a character are written as Microsoft's are", function* () {
    expect(yield* encode(["〜‖−¢£¬—"], { charset: "EUC-JP" })).toEqual({
      value: hex("A1C1 A1C2 A1DD A1F1 A1F2 A2CC A1BD")
    })
    expect([yield* encode(["〜"], { charset: "sjis" }), yield* encode(["〜"], { charset: "jis" })]).toEqual([
      { value: hex("8160") },
      { value: hex("1B2442 2141 1B2842") }
    ])
  })

  property(
    "located lines have exact offsets in every charset",
    [fc.constantFrom(...Charset.names), fc.array(fc.constantFrom("a", "", "日本", "é😀")), Arbitrary.chunking],
    function* (charset, lines, cut) {
      const options = { charset, onMalformed: "replace", bom: false }
      const parts = yield* Effect.forEach(lines, (line) =>
        Effect.map(encode([`${line}\r\n`], options), ({ value }) => value)
      )
      const located = yield* Check.observeStream(
        IOUtils.locatedLines(Faulty.stream(cut(Uint8Array.from(Buffer.concat(parts)))).stream, options)
      )
      expect(located.value.map(({ offset }) => offset)).toEqual(
        parts.map((_, i) => Buffer.concat(parts.slice(0, i)).length)
      )
    },
    200
  )

  const awkward = fc.constantFrom(
    0x0a,
    0x1b,
    0x24,
    0x28,
    0x42,
    0x4a,
    0x49,
    0x30,
    0x39,
    0x2f,
    0x3a,
    0x40,
    0x46,
    0x7c,
    0x7f,
    0x80,
    0x81,
    0x8e,
    0x8f,
    0x9f,
    0xa0,
    0xa1,
    0xb0,
    0xdf,
    0xe0,
    0xfc,
    0xfd,
    0xfe,
    0xff
  )
  const escapes = fc
    .constantFrom("1B2442", "1B2842", "1B284A", "1B2849", "1B2440", "81308130", "8FB0A1")
    .map((each) => [...hex(each)])
  const anyBytes = fc
    .array(fc.oneof(awkward, awkward, fc.nat(255), escapes), { maxLength: 14 })
    .map((parts) => Uint8Array.from(parts.flat()))
  const multiByte = ["Shift_JIS", "EUC-JP", "GBK", "GB18030", "Big5", "EUC-KR"]
  const anyCharset = fc.oneof(
    fc.constantFrom(...Charset.names),
    fc.constantFrom(...multiByte),
    fc.constant("ISO-2022-JP")
  )

  property(
    "any bytes decode the same under any chunking",
    [anyCharset, anyBytes, Arbitrary.chunking, onMalformed],
    function* (charset, bytes, cut, mode) {
      const whole = yield* decode([bytes], { charset, onMalformed: mode })
      expect(yield* decode(cut(bytes), { charset, onMalformed: mode })).toEqual(whole)
      if (whole.error === undefined) return
      expect(mode).toBe("fail")
      if (/^(FFFE|FEFF|EFBBBF)/i.test(Buffer.from(bytes).toString("hex"))) return
      // All before the error is good, and replacing starts exactly there.
      expect(yield* decode([bytes.slice(0, whole.error.position)], { charset })).toEqual({ value: whole.value })
      expect(
        (yield* decode([bytes], { charset, onMalformed: "replace" })).value.startsWith(`${whole.value}\ufffd`)
      ).toBe(true)
    },
    500
  )

  property(
    "multi-byte charsets decode as the WHATWG standard says",
    [fc.constantFrom(...multiByte), anyBytes],
    function* (charset, bytes) {
      const actual = IOUtils.toString(Faulty.oneAtATime(bytes).stream, {
        charset,
        onMalformed: "replace",
        keepBom: true
      })
      expect(yield* actual).toBe(new StandardDecoder(charset).decode(bytes))
    },
    250
  )

  const anyText = fc.string({
    unit: fc.constantFrom("a", "\n", "\\", "é", "€", "Ж", "日", "本", "한", "😀", "\ud83d", "\x1b")
  })
  property(
    "any text encodes the same under any chunking, and decodes again",
    [anyCharset, anyText, Arbitrary.chunking, onMalformed],
    function* (charset, text, cut, mode) {
      const whole = yield* encode([text], { charset, onMalformed: mode })
      expect(yield* encode(cut(text), { charset, onMalformed: mode })).toEqual(whole)
      const back = yield* decode([whole.value], { charset })
      if (mode === "fail") expect(back).toEqual({ value: text.slice(0, whole.error?.position) })
      else
        expect([...back.value].map((each, i) => ("?\ufffd\x1a".includes(each) ? [...text][i] : each)).join("")).toBe(
          text
        )
    },
    250
  )

  test("ISO-2022-JP takes files that were joined, and ends its output in ASCII", function* () {
    const day = "1B 24 42 46 7C 1B 28 42"
    expect(yield* IOUtils.toString(chunks(`${day} ${day}`), { charset: "ISO-2022-JP" })).toBe("日日")
    expect(yield* encode(["日"], { charset: "ISO-2022-JP" })).toEqual({ value: hex(day) })
  })
})

describe("a charset of the user's", () => {
  const tiny = Charset.fromTable("tiny", "ab\n\ufffd\r")

  test("from a table, with holes", function* () {
    expect(yield* IOUtils.readLines(chunks("00 04 / 02 01"), { charset: tiny })).toEqual(["a", "b"])
    expect(yield* decode([hex("01 03")], { charset: tiny })).toMatchObject({
      value: "b",
      error: { charset: "tiny", position: 1 }
    })
    expect(yield* decode([hex("03 09")], { charset: tiny, onMalformed: "replace" })).toEqual({ value: "\ufffd\ufffd" })
    expect(yield* encode(["ba\ufffd"], { charset: tiny })).toMatchObject({
      value: hex("01 00"),
      error: { position: 2 }
    })
    const reader = yield* ByteReader.fromStream(chunks("01 02 00"))
    expect((yield* reader.readLine({ charset: tiny })).value).toBe("b")
  })

  test("written by hand, with characters that span chunks", function* () {
    const charset = {
      name: "hex",
      decoder: () => (bytes) => {
        const byteCount = bytes.length - (bytes.length % 2)
        return {
          text: Buffer.from(Buffer.from(bytes.subarray(0, byteCount)).toString(), "hex").toString(),
          byteCount,
          isMalformed: false
        }
      },
      encoder: () => (text) => ({ bytes: Buffer.from(Buffer.from(text).toString("hex")), charCount: text.length })
    }
    expect(yield* IOUtils.toString(IOUtils.buffer(IOUtils.toInputStream("hi", { charset }), 3), { charset })).toBe("hi")
    expect((yield* Check.observe(IOUtils.toString(chunks("36 38 36"), { charset }))).error).toMatchObject({
      charset: "hex",
      position: 2
    })
    const reader = yield* ByteReader.fromStream(chunks("36 38"))
    expect((yield* Effect.flip(reader.readLine({ charset }))).message).toMatch(
      /^readLine: lines of hex cannot be read .*TextReader/
    )
  })
})
