import { expect, test } from "vitest"
import { hex, utf8 } from "#test/run"
import { allPackings, couldStart, findSignature, undecided } from "../../src/internal/pure/signatures.js"

const packingOf = (head, isLast = true) => findSignature(allPackings(), head, isLast)

test.each([
  ["gzip", "1F 8B"],
  ["zstd", "28 B5 2F FD"],
  ["zstd", "50 2A 4D 18"],
  ["zstd", "5F 2A 4D 18"],
  ["xz", "FD 37 7A 58 5A 00"],
  ["bzip2", "42 5A 68 31 31 41 59 26 53 59"],
  ["bzip2", "42 5A 68 39 17 72 45 38 50 90"],
  ["7z", "37 7A BC AF 27 1C"],
  ["lz4", "04 22 4D 18"],
  ["lzip", "4C 5A 49 50 01"],
  ["lzma", "5D 00 00 80 00 FF FF FF FF"],
  ["lzma", "5D 00 00 00 04 FF FF FF FF"],
  ["lzop", "89 4C 5A 4F 00"],
  ["Unix compress", "1F 9D"],
  ["zip", "50 4B 03 04"],
  ["RAR", "52 61 72 21 1A 07"]
])("%s is known by all of %s, and by no less", (name, start) => {
  const head = hex(start)
  const less = head.subarray(0, -1)
  expect([packingOf(head), packingOf(head, false)]).toEqual([name, name])
  expect([packingOf(less), packingOf(less, false)]).toEqual([undefined, undecided])
})

test("what only resembles a signature is none", () => {
  const heads = [
    "42 5A 68 30 31 41 59 26 53 59",
    "42 5A 68 3A 31 41 59 26 53 59",
    "60 2A 4D 18",
    "5D 00 00 03 00 FF FF FF FF",
    "5D 00 00 80 05 FF FF FF FF"
  ].map(hex)
  for (const head of [...heads, utf8("BZh9 is how it starts")]) expect(packingOf(head, false)).toBeUndefined()
  expect([couldStart([1, 2], hex("")), couldStart([1, 2], hex("02"))]).toEqual([true, false])
})
