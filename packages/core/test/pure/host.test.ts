import * as Effect from "effect/Effect"
import { Arbitrary } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { expect } from "vitest"
import { property, test, utf8 } from "#test/run"
import * as portable from "../../src/internal/pure/host.js"
import * as node from "../../src/internal/pure/host.node.js"

const bits = fc.uint8Array({ max: 1, maxLength: 6 })

property("the portable routines agree with Node's", [bits, bits, Arbitrary.malformedUtf8], function* (a, b, bytes) {
  expect(portable.areEqual(a, b)).toBe(node.areEqual(a, b))
  if (b.length > 0) expect(portable.indexOf(a, b)).toBe(node.indexOf(a, b))
  expect(portable.isAscii(bytes)).toBe(node.isAscii(bytes))
  // Long enough for Node to take its other route.
  const long = Buffer.concat([utf8("\ufeffé".repeat(300)), bytes])
  const decoded = ({ decodeUtf8 }) => Effect.option(Effect.try(() => decodeUtf8(long)))
  expect(yield* decoded(portable)).toEqual(yield* decoded(node))
})

test("both hosts have the same routines, and the portable turn of the event loop lets a timer run", function* () {
  expect(Object.keys(portable).toSorted()).toEqual(Object.keys(node).toSorted())
  let hasFired = false
  setTimeout(() => (hasFired = true))
  for (let turns = 0; turns < 100_000; turns++) if (!hasFired) yield* Effect.promise(portable.nextTurn)
  expect(hasFired).toBe(true)
})
