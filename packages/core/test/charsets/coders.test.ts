/** The decoder and the encoder by themselves: what they give at each step, and what they hold back. */
import * as Effect from "effect/Effect"
import { describe, expect, test } from "vitest"
import { feed, hex, thrownBy } from "#test/run"
import { Decoder, decodeWhole } from "../../src/internal/charsets/decoder.js"
import { Encoder, encodeWhole } from "../../src/internal/charsets/encoder.js"
import { LineFormat } from "../../src/internal/charsets/lineFormat.js"
import { forName, loadedCharset } from "../../src/internal/charsets/registry.js"
import { LineDecoder, LocatingDecoder, textDecoder } from "../../src/internal/charsets/textMachines.js"
import { utf16le, utf8 } from "../../src/internal/charsets/unicode.js"
import { lineRules } from "../../src/internal/pure/lineSplitter.js"
import { joinBytes } from "../../src/internal/pure/memory.js"

const western = loadedCharset("windows-1252")
const origin = { path: "/f" }
const atStart = { origin, position: 0 }
const plain = { onMalformed: "fail", checksControlBytes: true, keepBom: false }
const fallingTo = (charset, needsSample = false) => ({ ...plain, fallback: { needsSample, pick: () => charset } })
const lineSettings = (decoding, options = {}) => ({ operation: "f", decoding, rules: lineRules("f", options) })

/** The text that each piece brings. `"settle"` and `"end"` stand for those calls. */
const steps = (settings, from, ...pieces) => {
  const decoder = new Decoder(settings, { ...atStart, ...from })
  return pieces.map((piece) => {
    let text = ""
    const emit = (part) => (text += part)
    if (piece === "settle") decoder.settle(emit)
    else decoder.push(hex(piece === "end" ? "" : piece), piece === "end", emit)
    return text
  })
}

describe("the decoder", () => {
  test("gives a first ASCII byte at once and only once, unless it has to place it", () => {
    expect(steps(plain, {}, "61", "00", "62", "00")).toEqual(["a", "", "", "b"])
    expect(steps(plain, { purpose: "locate" }, "61", "settle", "62")).toEqual(["", "", "ab"])
  })

  test("gives up waiting over a lone line end only when it is told to settle", () => {
    for (const [byte, text] of [
      ["0A", "\n"],
      ["0D", "\r"]
    ])
      expect(steps(plain, { purpose: "locate" }, byte, "settle")).toEqual(["", text])
    expect(steps(plain, { purpose: "locate" }, "settle", "0A", "00", "settle", "61 00")).toEqual([
      "",
      "",
      "",
      "",
      "\na"
    ])
    expect(steps(plain, {}, "0A", "settle", "00 61 00")).toEqual(["\n", "", "a"])
  })

  test("waits for a sample until it has one, or is told to settle, or the input ends", () => {
    const sampling = fallingTo(western, true)
    expect(steps(sampling, {}, "61 E9 20", "settle")).toEqual(["a", "é "])
    expect(steps(sampling, {}, "61 E9 20", "end")).toEqual(["a", "é "])
    expect(steps(sampling, {}, "61 C3 A9 20")).toEqual(["aé "])
    expect(steps(sampling, {}, `E9 ${"20".repeat(61_438)}`, "20").map(({ length }) => length)).toEqual([0, 61_440])
  })

  test("shows a fallback the 4 KiB before the first bad run, and nothing unless it asks", () => {
    for (const [needsSample, length] of [
      [true, 4098],
      [false, 0]
    ]) {
      const samples = []
      const fallback = { needsSample, pick: (sample) => (samples.push(sample.length), western) }
      steps({ ...plain, fallback }, {}, "61".repeat(3000), "62".repeat(3000), "E9 20", "end")
      expect(samples).toEqual([length])
    }
  })

  test("lets a fallback take over only where the ASCII before it keeps its meaning", () => {
    expect(decodeWhole(fallingTo(utf16le), atStart, hex("E9 41 61 00"))).toBe("\u41e9a")
    expect(thrownBy(() => decodeWhole(fallingTo(utf16le), atStart, hex("61 62 E9 41")))).toMatchObject({
      charset: "UTF-8",
      position: 2
    })
    const shift = hex("61 1B 24 42")
    expect(thrownBy(() => decodeWhole(fallingTo(western), atStart, shift)).message).toMatch(
      /^\/f has text in ISO-2022-JP at byte 1\. /
    )
    expect(decodeWhole(fallingTo({ ...western }), atStart, shift)).toBe("a\x1b$B")
    expect(decodeWhole(fallingTo({ ...western }), atStart, hex("61 1B 24 29 43"))).toBe("a\x1b$)C")
    expect(thrownBy(() => decodeWhole(fallingTo(western), atStart, hex("E9 20 1B 24 42"))).position).toBe(2)
  })

  test("stops at every possible line ending only if it must locate lines that the raw bytes do not show", async () => {
    const parts = (charset, purpose) => {
      const texts = []
      const decoder = new Decoder({ ...plain, charset }, { ...atStart, purpose })
      decoder.push(hex("61 62 63 64 0A 65 66 0D 67 68"), true, (text) => texts.push(text))
      return texts.join("|")
    }
    const usersOwn = { ...western, newline: undefined }
    expect(parts(await Effect.runPromise(forName("ISO-2022-JP")), "locate")).toBe("abcd\n|ef\r|gh")
    expect(parts(usersOwn, "locate")).toBe("a|b|c|d|\n|e|f|\r|g|h")
    expect(parts(usersOwn, undefined)).toBe("abcd\nef\rgh")
    expect(parts(western, "locate")).toBe("abcd\nef\rgh")
  })

  test("as a probe passes over all that is wrong but a NUL, and still finds the charset", () => {
    const probed = (settings, ...pieces) => {
      const decoder = new Decoder(settings, { ...atStart, purpose: "probe" })
      for (const piece of pieces) decoder.push(hex(piece), false, () => {})
      return `${decoder.detected.charset.name} at ${decoder.position}`
    }
    expect([probed(plain, "61 FF 20"), probed(plain, "61 1B 24 42"), probed(plain, "61 1B 24")]).toEqual([
      "UTF-8 at 3",
      "UTF-8 at 4",
      "UTF-8 at 3"
    ])
    expect(probed(fallingTo({ ...western }), "61 1B 24", "42")).toBe("windows-1252 at 4")
    expect(thrownBy(() => probed(plain, "61 62 00")).message).toMatch(/^\/f has a NUL at byte 2\. /)
  })

  test("takes a U+FEFF for a mark only at the start, or where it is told that one may be", () => {
    const from = (more) => steps({ ...plain, charset: utf8 }, more, "EF BB BF 61", "EF BB BF").join("")
    expect([{}, { position: 5 }, { position: 5, mayHaveBom: true }, { mayHaveBom: false }].map(from)).toEqual([
      "a\ufeff",
      "\ufeffa\ufeff",
      "a\ufeff",
      "\ufeffa\ufeff"
    ])
  })

  test("says what is wrong and where, the same under any cuts", () => {
    const messageOf = (settings, bytes, countsLines) =>
      thrownBy(() => decodeWhole(settings, atStart, hex(bytes), countsLines)).message
    expect(messageOf(plain, "61 0A FF")).toMatch(/^\/f is not valid UTF-8 at byte 2\. \w/)
    expect(messageOf(plain, "61 0A FF", true)).toMatch(/^\/f is not valid UTF-8 at byte 2 \(line 2\)\. \w/)
    expect(messageOf(fallingTo(western), "E9 20 C3 A9 20")).toMatch(
      /^\/f mixes two charsets: after windows-1252, it has UTF-8 at byte 2/
    )
    expect(messageOf({ ...plain, charset: utf8 }, "FE FF")).toBe(
      '/f was expected to be UTF-8, but has the byte-order mark of UTF-16BE at byte 0. Pass charset: "UTF-16BE", or omit the charset option.'
    )
    for (const bytes of ["42 5A 68 39 31 41 59 26 53 59 FF", "61 C3 A9 C3 A9 20 E9 20", "61 62 E2 82"])
      expect(thrownBy(() => steps(plain, {}, ...bytes.split(" "), "end")).message).toBe(messageOf(plain, bytes))
  })
})

describe("a machine for text or lines", () => {
  const salvaged = (machine, bytes) => {
    const out = []
    machine.push(hex(bytes), out)
    const before = out.join("|")
    machine.flushAfterError(out)
    return [before, out.join("|")]
  }

  test("gives what waited for a sample or for an LF when its input fails", () => {
    const settings = lineSettings(fallingTo(western, true), { keepEndings: true })
    const place = (...parts) => parts.join(" ")
    expect(salvaged(textDecoder(settings.decoding, origin), "61 E9 20")).toEqual(["a", "a|é "])
    expect(salvaged(new LineDecoder(settings, atStart), "E9 0A 61 0D")).toEqual(["", "é\n|a\r"])
    expect(salvaged(new LocatingDecoder(settings, atStart, place), "E9 0A 61 0D")).toEqual(["", "é\n 0 2|a\r 2 4"])
  })

  test("settles without giving a CR whose LF may follow, which a bad byte does give", () => {
    const out = []
    const machine = new LocatingDecoder(
      lineSettings(fallingTo(utf8, true), { keepEndings: true }),
      atStart,
      (text) => text
    )
    machine.push(hex("0A"), out)
    machine.settle(out)
    machine.push(hex("61 0D"), out)
    machine.settle(out)
    expect(out).toEqual(["\n"])
    machine.push(hex("FF 20"), out)
    expect([thrownBy(() => machine.end(out)).line, out]).toEqual([3, ["\n", "a\r"]])
  })

  test("knows whether it ended inside a line, and gives no line number from the middle", () => {
    const endsInLine = (bytes) => {
      const machine = new LineDecoder(lineSettings(plain, { unterminated: "drop" }), atStart)
      const before = machine.wasUnterminated
      feed(machine, hex(bytes))
      return [before, machine.wasUnterminated, machine.detected.charset.name]
    }
    expect(["61 0A", "61 0A 62", "61 0A C3"].map(endsInLine)).toEqual(
      [false, true, true].map((is) => [false, is, "UTF-8"])
    )
    const later = new LineDecoder(lineSettings(plain), { origin, position: 7 })
    expect(thrownBy(() => later.push(hex("61 FF 20"), []))).toMatchObject({ position: 8, line: undefined })
  })
})

describe("one line from the middle", () => {
  const lineOf = (bytes, from, to, { charset = utf8, start = 2000, ...options } = {}) => {
    const detected = { charset, by: "default", checksControlBytes: charset === utf8 }
    return new LineFormat(lineSettings(plain, options), detected, origin).decodeLine(
      { bytes: hex(bytes), start },
      from,
      to
    )
  }

  test("may be cut inside a character only if it is the last and is not wanted", () => {
    const drop = { unterminated: "drop" }
    expect([lineOf("61 C3", 0, 2, drop), lineOf("61 00 0A", 0, 3, { ...drop, charset: utf16le })]).toEqual([
      undefined,
      undefined
    ])
    expect(lineOf("61 0A 00", 0, 3, { ...drop, charset: utf16le })).toBeUndefined()
    expect([
      thrownBy(() => lineOf("61 C3", 0, 2)).position,
      thrownBy(() => lineOf("61 C3 0A", 0, 3, drop)).position
    ]).toEqual([2001, 2001])
    expect(thrownBy(() => lineOf("0A 61 C3", 1, 3, { unterminated: "fail" }))).toMatchObject({
      _tag: "EOFException",
      position: 2003
    })
  })

  test("is refused on either side of a line end of UTF-16, but not beside NULs or other controls", () => {
    const wide = "61 0A 41 04 0A 00 41 04 20 0A"
    for (const [from, to] of [
      [2, 5],
      [5, 10]
    ])
      expect(thrownBy(() => lineOf(wide, from, to))).toMatchObject({
        position: 2003,
        message: expect.stringContaining("UTF-16")
      })
    expect([
      lineOf("00 00 0A 00 00 0A", 3, 6),
      lineOf("00 00 0A 00 00 0A", 0, 3),
      lineOf("04 0A 61 0A", 2, 4),
      lineOf("61 0A 00 20", 0, 2)
    ]).toEqual(["\0\0", "\0\0", "a", "a"])
  })

  test("has a number only at the start", () => {
    const subjectAt = (start) =>
      thrownBy(() => lineOf("61 62 0A", 0, 3, { start, maxLineLength: 1 })).message.split(" of ")[0]
    expect([0, 1].map(subjectAt)).toEqual(["Line 1", "A line"])
  })
})

describe("the encoder", () => {
  const strict = { charset: utf8, onMalformed: "fail", bom: "never" }
  const encoded = (settings, ...pieces) => joinBytes(feed(new Encoder({ ...strict, ...settings }), ...pieces))

  test("drops a U+FEFF only at the very start, and counts it in the place of an error", () => {
    const dropping = { dropsBom: true, onMalformed: "replace" }
    expect([encoded(dropping, "", "\ufeffa", "\ufeff"), encoded(dropping, "a"), encoded({}, "\ufeff")]).toEqual(
      ["61 EF BB BF", "61", "EF BB BF"].map(hex)
    )
    expect(encoded(dropping, "\ud83d", "\ufeff").subarray(-3)).toEqual(hex("EF BB BF"))
    expect(thrownBy(() => encoded({ dropsBom: true }, "\ufeff", "a\udc00")).position).toBe(2)
  })

  test("writes a mark once: always, or only with text", () => {
    const marked = (bom) => ["", "a"].map((text) => encodeWhole({ ...strict, bom }, text).length)
    expect([marked("always"), marked("withText"), encoded({ bom: "always" }, "", "a", "b").length]).toEqual([
      [3, 4],
      [0, 4],
      5
    ])
  })

  test.each([
    ["\u0100", "0100", 'Pass charset: "UTF-8"'],
    ["\ud7ff", "D7FF", 'Pass charset: "UTF-8"'],
    ["\ue000", "E000", 'Pass charset: "UTF-8"'],
    ["\ud800", "D800", "It is half of a surrogate pair: look for where the text was split"],
    ["\udfff", "DFFF", "It is half of a surrogate pair: look for where the text was split"]
  ])("names a character that it cannot write, case %#", (character, code, advice) => {
    expect(thrownBy(() => encoded({ charset: western }, "a\n", `${character}\n`)).message).toBe(
      `U+${code} at character 2 (line 2) cannot be written in windows-1252. ${advice}, or pass onMalformed: "replace".`
    )
  })
})
