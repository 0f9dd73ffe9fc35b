/** The exact points at which detection makes up its mind, which no public result shows. */
import { expect, test } from "vitest"
import { hex, utf8 } from "#test/run"
import { Decoder, isSettled } from "../../src/internal/charsets/decoder.js"
import {
  agrees,
  choose,
  isAsciiText,
  bomCharsetOf,
  sampleOf,
  startsAsUtf8
} from "../../src/internal/charsets/detect.js"
import { loadedCharset } from "../../src/internal/charsets/registry.js"
import { utf16, utf16be, utf16le, utf32le, utf8 as utf8Charset } from "../../src/internal/charsets/unicode.js"

const [latin1, western] = ["ISO-8859-1", "windows-1252"].map(loadedCharset)
const ownUtf8 = { ...utf8Charset }
const plain = { onMalformed: "fail", checksControlBytes: true, keepBom: false }

test("the first run is judged when it ends, or after 32 bytes", () => {
  const run = (count, tail = "") => Buffer.concat([utf8("é".repeat(count)), hex(tail)])
  expect([startsAsUtf8(run(15), false), startsAsUtf8(run(15), true), startsAsUtf8(run(16), false)]).toEqual([
    undefined,
    true,
    true
  ])
  expect([startsAsUtf8(run(15, "FF 80"), false), startsAsUtf8(run(16, "FF"), true)]).toEqual([true, true])
  expect([
    startsAsUtf8(run(14, "80"), false),
    startsAsUtf8(run(15, "E2"), true),
    startsAsUtf8(run(15, "E2 82"), true)
  ]).toEqual([false, true, true])
  expect([run(1, "E2"), run(2, "E2"), run(2, "E2 0A")].map((bytes) => startsAsUtf8(bytes, true))).toEqual([
    false,
    true,
    false
  ])
  expect([
    startsAsUtf8(hex("C3 A9 7F FF"), false),
    startsAsUtf8(hex("C2 80"), false),
    startsAsUtf8(hex("C3 41"), false)
  ]).toEqual([true, undefined, false])
})

test("a charset is settled once no NUL and no fallback can overturn it", () => {
  const settles = (settings, ...pieces) => {
    const decoder = new Decoder(
      { onMalformed: "fail", checksControlBytes: true, ...settings },
      { origin: {}, position: 0 }
    )
    return pieces.map((piece) => (decoder.push(utf8(piece), false, () => {}), isSettled(decoder)))
  }
  expect(settles({}, "a", "a".repeat(1022), "a")).toEqual([false, false, true])
  expect(settles({}, "\ufeff")).toEqual([true])
  expect(settles({ charset: utf8Charset, fallback: { pick: () => utf8Charset } }, "a".repeat(2000), "é ")).toEqual([
    false,
    true
  ])
})

test("ASCII text is what prints, a tab and the line ends", () => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte).filter(isAsciiText)
  expect([bytes.slice(0, 4), bytes.at(-1), bytes.length]).toEqual([[9, 10, 13, 32], 126, 98])
})

test("a mark agrees with its own charset, and with the name that leaves the order open", () => {
  const agreeing = (named) => [utf8Charset, utf16le, utf16be, utf32le].filter((marked) => agrees(named, marked))
  expect([utf16, utf16le, utf8Charset, ownUtf8].map(agreeing)).toEqual([
    [utf16le, utf16be],
    [utf16le],
    [utf8Charset],
    []
  ])
  expect([undefined, utf16le].map((named) => bomCharsetOf(hex("FF FE 00 00"), true, named))).toEqual([utf32le, utf16le])
})

test.each([
  ["", {}, undefined],
  ["61 62", {}, "UTF-8 by default"],
  ["61 00 62", {}, undefined],
  ["61 00 62 00", {}, "UTF-16LE by shape"],
  ["00 61 00 62", {}, "UTF-16BE by shape"],
  ["61 00 62 00", { checksControlBytes: false }, "UTF-8 by default"],
  ["61 00 62 00", { declared: western }, "windows-1252 by name"],
  ["FF FE 41 41", { declared: western }, "UTF-16LE by bom"],
  ["00 00 FE FF", {}, "UTF-32BE by bom"],
  ["FE FF", { charset: utf16 }, "UTF-16BE by name"],
  ["FE FF", { charset: utf16le }, "UTF-16BE by bom"],
  ["FE FF", { charset: utf16le, keepBom: true }, "UTF-16BE by bom"],
  ["EF BB BF", { charset: western }, "UTF-8 by bom"],
  ["EF BB BF", { charset: western, keepBom: true }, "windows-1252 by name"],
  ["EF BB BF", { charset: latin1 }, "ISO-8859-1 by name"],
  ["FE FF 00 41", { charset: ownUtf8 }, "UTF-8 by name"],
  ["FE FF 08 FF", { charset: western }, "UTF-16BE by bom"],
  ["FF FE FF 08", { charset: western }, "UTF-16LE by bom"],
  ["FE FF 09 00 00 00 00", { charset: western }, undefined],
  ["FF FE 00 00 41 00 00 00", { charset: western }, "UTF-32LE by bom"],
  ["FF FE 00 00 41 00 01 00", { charset: western }, undefined],
  [`FE FF ${"41".repeat(252)} 00 41`, { charset: western }, "UTF-16BE by bom"],
  [`FE FF ${"41".repeat(253)}`, { charset: western }, undefined],
  [`FE FF ${"41".repeat(254)}`, { charset: western }, "windows-1252 by name"],
  [`FE FF ${"41".repeat(254)} 00 41`, { charset: western }, "windows-1252 by name"]
])("start %# is chosen, or awaits more", (head, { declared, ...settings }, expected) => {
  const chosen = choose({ ...plain, ...settings }, declared, hex(head), false)
  expect(chosen && `${chosen.charset.name} by ${chosen.by}`).toBe(expected)
})

test("only our UTF-8 without a mark has a fallback, and only when undeclared and strict does it heed controls", () => {
  const fallback = { needsSample: false, pick: () => western }
  const traits = (head, settings) => {
    const chosen = choose({ ...plain, fallback, ...settings }, undefined, hex(head), true)
    return [chosen.fallback !== undefined, chosen.checksControlBytes, chosen.contradicted?.name]
  }
  expect([
    traits("61"),
    traits("EF BB BF"),
    traits("FE FF"),
    traits("61", { onMalformed: "replace" }),
    traits("61", { charset: utf8Charset }),
    traits("61", { charset: ownUtf8 }),
    traits("61", { charset: western }),
    traits("FE FF", { charset: utf8Charset }),
    traits("FE FF", { charset: utf8Charset, onMalformed: "replace" })
  ]).toEqual([
    [true, true, undefined],
    [false, true, undefined],
    [false, false, undefined],
    [true, false, undefined],
    [true, false, undefined],
    [false, false, undefined],
    [false, false, undefined],
    [false, false, "UTF-8"],
    [false, false, undefined]
  ])
})

test("a sample is cut after its last byte below 0x30, unless it is whole or little would be left", () => {
  const sizeOf = (length, at, byte = 0x2f) =>
    sampleOf(new Uint8Array(5000), new Uint8Array(length).fill(0x80).fill(byte, at, at + 1)).length - 4096
  expect([
    sizeOf(61_439, 99),
    sizeOf(61_440, 99),
    sizeOf(70_000, 99, 0x30),
    sizeOf(70_000, 31),
    sizeOf(70_000, 32)
  ]).toEqual([61_439, 100, 61_440, 61_440, 33])
})
