import * as Effect from "effect/Effect"
import { expect, vi } from "vitest"
import { test } from "#test/run"
import { tempFolder, textOf } from "#test/system"

// This stands for a version of Effect whose fibers no longer inherit our tags.
const bridge = await import("../../../core/src/internal/runtime/effectMajors.ts")
vi.resetModules()
vi.doMock("../../../core/src/internal/runtime/effectMajors.ts", () => ({
  ...bridge,
  forkNow: (_, effect) => Effect.sync(() => Effect.runFork(effect))
}))
const { IOUtils } = await import("effect-ioutils")
const { Files } = await import("effect-ioutils/node")

test("without working tags, a write in place fails and leaves the file alone, and an atomic write works", function* () {
  const path = (yield* tempFolder({ file: "old" }))("file")
  for (const options of [{}, { append: true }]) {
    const { message } = yield* Effect.flip(IOUtils.write("new", Files.sink(path, options)))
    expect([message, textOf(path)]).toEqual([expect.stringContaining("with this version of Effect"), "old"])
  }
  yield* IOUtils.write("new", Files.sink(path, { atomic: true }))
  expect(textOf(path)).toBe("new")
})
