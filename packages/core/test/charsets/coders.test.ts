/** The decoder and the encoder by themselves: what they give at each step, and what they hold back. */
import { describe, expect, test } from "vitest"
import { feed, hex, thrownBy } from "#test/run"
import { Decoder } from "../../src/internal/charsets/decoder.js"
import { Encoder, encodeWhole } from "../../src/internal/charsets/encoder.js"
import { loadedCharset } from "../../src/internal/charsets/registry.js"
import { LocatingDecoder } from "../../src/internal/charsets/textMachines.js"
import { utf8 } from "../../src/internal/charsets/unicode.js"
import { lineRules } from "../../src/internal/pure/lineSplitter.js"
import { joinBytes } from "../../src/internal/pure/memory.js"

const western = loadedCharset("windows-1252")
const atStart = { origin: { path: "/f" }, position: 0 }
const plain = { onMalformed: "fail", keepBom: false }

/** The text that each piece brings. */
const steps = (from, ...pieces) => {
  const decoder = new Decoder(plain, { ...atStart, ...from })
  return pieces.map((piece) => {
    let text = ""
    decoder.push(hex(piece), false, (part) => (text += part))
    return text
  })
}

describe("the decoder", () => {
  test("holds back only what could still be a BOM or a wide shape", () => {
    expect(steps({}, "61", "00", "62", "63")).toEqual(["a", "", "", "\0bc"])
    expect(steps({}, "79", "0A")).toEqual(["y", "\n"])
    expect(steps({}, "FF", "FE", "61", "00")).toEqual(["", "", "", "a"])
  })

  test("takes a U+FEFF for a BOM only at the start", () => {
    const from = (position) => steps({ position }, "EF BB BF 61", "EF BB BF").join("")
    expect([0, 5].map(from)).toEqual(["a\ufeff", "\ufeffa\ufeff"])
  })

  test("gives a line that waited for an LF when its input fails", () => {
    const settings = { operation: "f", decoding: plain, rules: lineRules("f", { keepEndings: true }) }
    const [machine, out] = [new LocatingDecoder(settings, atStart, (...parts) => parts.join(" ")), []]
    machine.push(hex("C3 A9 0A 61 0D"), out)
    expect(out).toEqual(["é\n 0 3"])
    machine.flushAfterError(out)
    expect(out).toEqual(["é\n 0 3", "a\r 3 5"])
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
