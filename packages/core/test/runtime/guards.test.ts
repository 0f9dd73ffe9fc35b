import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as ours from "effect-ioutils"
import { Closeable } from "effect-ioutils"
import { expect, test as plainTest } from "vitest"
import { test } from "#test/run"

// The query makes it another module.
const anotherCopy = await import("../../src/Errors.ts?copy")

const fieldsOf = {
  IOException: { reason: "NotFound", operation: "open" },
  EOFException: { expected: 2, actual: 1, position: 1 },
  LimitExceededException: { limit: 1, option: "maxBytes" },
  CharacterCodingException: { charset: "UTF-8", position: 0, message: "bad" }
}
const names = Object.keys(fieldsOf)
const acceptedAs = (value) => names.filter((name) => ours[`is${name}`](value))

plainTest.each(names)("only its own guard accepts %s, from any copy of the package", (name) => {
  const [own, other] = [ours, anotherCopy].map((copy) => new copy[name](fieldsOf[name]))
  expect(other).not.toBeInstanceOf(ours[name])
  expect([own, other].map(acceptedAs)).toEqual([[name], [name]])
})

plainTest.each(names)("a value that only looks like %s is refused", (name) => {
  const plainData = { ...fieldsOf[name], _tag: name, message: "" }
  const sameTag = new (Data.TaggedError(name))({ message: "" })
  const values = [plainData, sameTag, Object.assign(new Error(), { _tag: name }), name, null, undefined, 1]
  expect(values.flatMap(acceptedAs)).toEqual([])
})

test("a failed close keeps the reason of an error from another copy", function* () {
  const error = new anotherCopy.IOException({ reason: "NoSpace", operation: "close" })
  expect(yield* Effect.flip(Closeable.closeAll({ close: Effect.fail(error) }))).toBe(error)
})
