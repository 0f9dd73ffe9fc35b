/** If one of these fails after an update of Effect, that version has changed something that `effectPrivate.ts` relies on. */
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { expect, test as plainTest } from "vitest"
import { isV4 } from "#test/run"
import * as privateParts from "../../src/internal/runtime/effectPrivate.js"

plainTest("the major version is recognised", () => expect(privateParts.isV4).toBe(isV4))

plainTest("Streams and Sinks have the type ids that we look for", () => {
  const idsOf = (value) => ["effect/Stream", "effect/Sink"].filter((name) => privateParts.hasTypeId(value, name))
  expect([Stream.empty, Sink.drain, {}, null].map(idsOf)).toEqual([["effect/Stream"], ["effect/Sink"], [], []])
})
