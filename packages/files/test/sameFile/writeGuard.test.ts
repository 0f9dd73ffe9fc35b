/** Tests the refusals of the guard that checks a write in place. */
import * as Effect from "effect/Effect"
import { expect, vi } from "vitest"
import { WriteTag } from "#core/ports"
import * as runtime from "#core/runtime"
import { test } from "#test/run"
import { WriteGuard } from "../../src/internal/sameFile/writeGuard.js"

test("after a refusal, every later check fails with the same error", function* () {
  const guard = new WriteGuard("/f", new WriteTag(), false)
  yield* guard.checkBeforeEnd
  expect(guard.hasRefused).toBe(false)
  const refusal = yield* Effect.flip(guard.refuseOwnInput())
  expect(refusal).toMatchObject({ reason: "SameFile", operation: "write", path: "/f" })
  expect(guard.hasRefused).toBe(true)
  for (const check of [guard.checkBeforeWrite, guard.checkBeforeEmptying, guard.checkBeforeEnd])
    expect(yield* Effect.flip(check)).toEqual(refusal)
})

test("if tags do not work, the error says what the user can do", function* () {
  const guard = new WriteGuard("/f", new WriteTag(), false)
  const spy = vi.spyOn(runtime, "tagsWork").mockReturnValue(false)
  const error = yield* Effect.ensuring(
    Effect.flip(guard.checkBeforeWrite),
    Effect.sync(() => spy.mockRestore())
  )
  expect(error).toMatchObject({ reason: "Unknown", operation: "write", path: "/f" })
  expect(error.message).toMatch(/^Cannot write \/f in place: with this version of Effect.*pass atomic: true\.$/)
})
