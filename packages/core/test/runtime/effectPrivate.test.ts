/** If one of these fails after an update of Effect, that version has changed something that `effectPrivate.ts` relies on. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Sink from "effect/Sink"
import * as Stream from "effect/Stream"
import { expect, test as plainTest } from "vitest"
import { collect, fork, isV4, test } from "#test/run"
import * as privateParts from "../../src/internal/runtime/effectPrivate.js"
import {
  currentFiberId,
  currentTags,
  introduceToSinks,
  taggingSink,
  tagsWork,
  withTag
} from "../../src/internal/runtime/tags.js"

const tags = Effect.sync(currentTags)

plainTest("the major version is recognised", () => expect(privateParts.isV4).toBe(isV4))

plainTest("Streams and Sinks have the type ids that we look for", () => {
  const idsOf = (value) => ["effect/Stream", "effect/Sink"].filter((name) => privateParts.hasTypeId(value, name))
  expect([Stream.empty, Sink.drain, {}, null].map(idsOf)).toEqual([["effect/Stream"], ["effect/Sink"], [], []])
})

plainTest("the self-test of tags passes", () => expect(tagsWork()).toBe(true))

test("a forked fiber inherits tags, and its own do not come back", function* () {
  const [outer, inner] = [{}, {}]
  const inChild = Effect.flatMap(fork(withTag(inner, tags)), Fiber.join)
  expect(yield* withTag(outer, Effect.all([inChild, tags]))).toEqual([[outer, inner], [outer]])
  expect(yield* tags).toEqual([])
})

test("a tag survives a Stream that is given a Context of its own", function* () {
  const stream = Stream.provideContext(Stream.fromEffect(tags), Context.empty())
  expect(yield* withTag({ name: "tag" }, collect(stream))).toEqual([[{ name: "tag" }]])
})

test("a Sink's tag reaches its Stream, and knows the fiber that ran it", function* () {
  const seen = []
  const sink = taggingSink(
    (callerId) => ({ callerId }),
    () => Sink.forEach((found) => Effect.sync(() => seen.push(...found)))
  )
  introduceToSinks()
  yield* Stream.run(Stream.fromEffect(tags), sink)
  expect(seen).toEqual([{ callerId: currentFiberId() }])
  expect(yield* tags).toEqual([])
})
