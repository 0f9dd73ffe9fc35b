import * as Effect from "effect/Effect"
import { Check } from "effect-ioutils/testing"
import { describe, expect } from "vitest"
import { isV4, test } from "#test/run"
import { families } from "./wrongTransforms.js"

const seeds = Array.from({ length: process.env.DEEP ? 50 : 1 }, (_, index) => index + 1)

/** The message of the first check that fails, or "passed". */
const verdictOn = (transform, options) =>
  Effect.andThen(Check.wellBehaved(transform, options), Check.streamsLazily(transform, options)).pipe(
    Effect.match({ onSuccess: () => "passed", onFailure: ({ message }) => message }),
    // Vitest gives up on a worker whose event loop has not turned for a minute.
    Effect.tap(() => Effect.promise(() => new Promise((resolve) => setImmediate(resolve))))
  )

const expectedMessages = {
  "takes an error for the end": /^Check.propagatesErrors failed. The source's error is swallowed/,
  "collects its whole input first": /^The transform is not lazy/
}

// The cases are the same under both majors, and take three times as long under Effect 3.
describe.runIf(isV4 || process.env.DEEP).each(Object.entries(families))("%s", (_, { bugs, make, options }) => {
  test("passes when it is correct (property)", function* () {
    for (const seed of seeds) expect(yield* verdictOn(make(), { ...options, seed })).toBe("passed")
  })

  for (const bug of bugs) {
    test(`is caught when it ${bug} (property)`, function* () {
      for (const seed of seeds) {
        const message = yield* verdictOn(make(bug), { ...options, seed })
        expect(message, `seed ${seed}`).toMatch(
          expectedMessages[bug] ?? /^Check.chunkingIndependent failed. The result depends/
        )
        expect(message.length, message).toBeLessThan(1500)
      }
    })
  }
})
