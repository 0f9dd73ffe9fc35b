/** The exact points at which detection makes up its mind, which no public result shows. */
import { expect, test } from "vitest"
import { hex, utf8 } from "#test/run"
import { Decoder, isSettled } from "../../src/internal/charsets/decoder.js"
import { startsAsUtf8 } from "../../src/internal/charsets/detect.js"
import { utf8 as utf8Charset } from "../../src/internal/charsets/unicode.js"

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
  ]).toEqual([false, false, true])
  expect([
    startsAsUtf8(hex("C3 A9 7F FF"), false),
    startsAsUtf8(hex("C2 80"), false),
    startsAsUtf8(hex("C3 41"), false)
  ]).toEqual([true, undefined, false])
})

test("a charset is settled once no NUL and no fallback can overturn it", () => {
  const settles = (settings, ...pieces) => {
    const decoder = new Decoder({ onMalformed: "fail", heedsControls: true, ...settings }, { origin: {}, position: 0 })
    return pieces.map((piece) => (decoder.push(utf8(piece), false, () => {}), isSettled(decoder)))
  }
  expect(settles({}, "a", "a".repeat(1022), "a")).toEqual([false, false, true])
  expect(settles({}, "\ufeff")).toEqual([true])
  expect(settles({ charset: utf8Charset, fallback: { pick: () => utf8Charset } }, "a".repeat(2000), "é ")).toEqual([
    false,
    true
  ])
})
