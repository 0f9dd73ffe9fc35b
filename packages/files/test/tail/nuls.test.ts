/** Tests where a run of NUL bytes starts and ends. In UTF-16 and UTF-32, a zero byte may be part of a character. */
import { expect, test } from "vitest"
import { hex } from "#test/run"
import { findNulAtLineStart, holeSize, lengthBeforeNuls } from "../../src/internal/tail/nuls.js"

const utf8 = { newline: { cr: hex("0D"), lf: hex("0A") } }
const utf16be = { newline: { cr: hex("000D"), lf: hex("000A") } }
const stateful = {}

test.each([
  ["00 00 00", utf8, true, 3],
  ["00 61 00", utf8, true, 1],
  ["00 00 00 61", utf16be, false, 2],
  ["00 61 00", stateful, true, 1],
  ["00 61 00", undefined, true, 0],
  ["00 61 00", undefined, false, 1],
  ["00 61 62", undefined, true, 1],
  ["00 61 FE", undefined, true, 1],
  ["00 00 FE FF", undefined, true, 0],
  ["00 00 61 62", undefined, true, 2],
  ["00 00 00 61", undefined, true, 3]
])("the NULs at the start of %s are counted in whole code units (%#)", (bytes, charset, isAtStart, size) => {
  expect(holeSize(hex(bytes), charset, isAtStart)).toBe(size)
})

test.each([
  ["61 00 00", 0, 1, 1],
  ["00 00", 5, 1, 0],
  ["61 00 00 00", 0, 2, 2],
  ["61 00 00 00", 3, 2, 1],
  ["61", 0, 2, 1]
])("without its trailing NULs, %s at offset %i in units of %i bytes has %i bytes", (bytes, position, width, length) => {
  expect(lengthBeforeNuls(hex(bytes), position, width)).toBe(length)
})

test.each([
  ["61 00 0A 00", 0, 0, utf8, 3],
  ["0D 00 0A 00", 0, 0, utf8, 1],
  ["0D 00 0A 00", 0, 2, utf8, 3],
  ["61 00 0A", 0, 0, utf8, -1],
  ["61 00 0A 00", 0, 0, stateful, 3],
  ["61 00 0D 00", 0, 0, stateful, 3],
  ["000A 0061 000D 0000", 0, 0, utf16be, 6],
  ["010A 0000", 0, 0, utf16be, -1],
  ["6100 0A00 0061", 0, 0, utf16be, -1],
  ["61 000A 0000", 1, 0, utf16be, 3]
])("a NUL at the start of a line is found in %s at offset %i, from index %i (%#)", (bytes, ...rest) => {
  expect(findNulAtLineStart(hex(bytes), ...rest.slice(0, 3))).toBe(rest[3])
})
