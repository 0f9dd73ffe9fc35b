/** Tests that the report of a gap names the log, the cause and what happens next. */
import { expect } from "vitest"
import { test } from "#test/run"
import { GapReporter } from "../../src/internal/tail/gaps.js"

for (const [reason, cause] of [
  ["not found", /emptied, deleted or moved.*pass the option rotated/],
  ["missing number", /a rotated file is missing/],
  ["unreadable", /locked.*other than gzip/],
  ["ambiguous", /start with the same bytes/],
  ["damaged", /a compressed rotated file is damaged/],
  ["unsure", /do not show their order/]
])
  test(`the message for the reason "${reason}"`, function* () {
    const gaps = []
    yield* new GapReporter("/log", (gap) => void gaps.push(gap)).atMove(reason)
    expect(gaps).toEqual([{ path: "/log", message: expect.stringMatching(cause) }])
    expect(gaps[0].message).toMatch(/^Lines of \/log may be lost: .*\. Continuing with the oldest remaining file\.$/)
  })
