import * as fc from "fast-check"
import { expect, test } from "vitest"
import { feed, property, thrownBy } from "#test/run"
import { LineNormalizer } from "../../src/internal/pure/lineCounter.js"
import { lineRules, LineSplitter } from "../../src/internal/pure/lineSplitter.js"

const mark = "\ufeff"

/** The same by regular expressions: the lines, where each ends, and the number of the first that is too long. */
const expectedOf = (whole, { dropsBoms, keepEndings, maxLineLength, splitOnCR, start }) => {
  const found = { lines: [], ends: [], tooLong: undefined }
  for (const { 1: raw, 2: ending, index } of whole.matchAll(
    splitOnCR ? /([^]*?)(\r\n|\r|\n|$)/g : /([^]*?)(\r?\n|$)/g
  )) {
    const line = dropsBoms && raw[0] === mark && (index > 0 || start === "later line") ? raw.slice(1) : raw
    if (line === "" && ending === "") break
    if (line.length > maxLineLength)
      return { ...found, tooLong: start === "first line" ? `Line ${found.lines.length + 1}` : "A line" }
    found.lines.push(keepEndings ? line + ending : line)
    if (ending !== "") found.ends.push(index + raw.length + ending.length)
  }
  return found
}

const pieces = fc.array(fc.string({ unit: fc.constantFrom("a", "b", "\n", "\n", "\r", mark), maxLength: 7 }), {
  maxLength: 5
})

const settings = fc.record({
  dropsBoms: fc.boolean(),
  keepEndings: fc.boolean(),
  splitOnCR: fc.boolean(),
  maxLineLength: fc.constantFrom(1, 2, 3, 99, 99),
  start: fc.constantFrom("first line", "later line"),
  isObserved: fc.boolean()
})

property(
  "under any rules and cuts, the splitter gives the lines that a regular expression does",
  [pieces, settings],
  function* (parts, options) {
    const { dropsBoms, isObserved, start } = options
    const [out, ends] = [[], []]
    let offset = 0
    const observer = {
      ended: (index) => ends.push(offset + index),
      moved: (index) => ends.splice(-1, 1, offset + index)
    }
    const splitter = new LineSplitter(lineRules("f", options, dropsBoms), {}, start, isObserved ? observer : undefined)
    const error = thrownBy(() => {
      for (const part of parts) {
        splitter.push(part, out)
        offset += part.length
      }
      splitter.end(out)
    })
    const expected = expectedOf(parts.join(""), options)
    expect([out, error?.message.split(" of ")[0]]).toEqual([expected.lines, expected.tooLong])
    if (isObserved) expect(ends).toEqual(expected.ends)
  },
  2000
)

test("a line that is too long fails before its end has come", () => {
  const splitter = new LineSplitter(lineRules("f", { maxLineLength: 2 }), {})
  splitter.push("ab", [])
  expect(thrownBy(() => splitter.push("c", []))).toMatchObject({ limit: 2 })
})

test("the normalizer drops a mark at the start of a later line only when told to", () => {
  const parts = [`${mark}a\r\n${mark}b\r${mark}c\n`, `${mark}d${mark}\r`, mark]
  expect([true, false].map((drops) => feed(new LineNormalizer(drops), ...parts).join(""))).toEqual([
    `${mark}a\nb\nc\nd${mark}\n`,
    `${mark}a\n${mark}b\n${mark}c\n${mark}d${mark}\n${mark}\n`
  ])
})
