import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import { ByteWriter } from "effect-ioutils"
import { Faulty } from "effect-ioutils/testing"
import { setTimeout as delay } from "node:timers/promises"
import { describe, expect } from "vitest"
import { eventually, failuresOf, fork, onClock, test, utf8 } from "#test/run"
import { callsThatExitEarly, callsThatTimeOut, waitingCalls } from "./waitingCalls.js"

/** Time for a call to reach its wait. If it is slower than this, the laws still hold, and only prove less. */
const settle = Effect.promise(() => delay(25))

/** The places where Effect does not let an interruption in. */
const protectedPlaces = {
  "in an uninterruptible region": (call) => Effect.uninterruptible(call),
  "as the acquire step of a resource": (call) => Effect.scoped(Effect.acquireRelease(call, () => Effect.void)),
  "in the finalizer of an interrupted fiber": (call, started) =>
    Effect.ensuring(Effect.andThen(started, Effect.never), call)
}

/** Starts a call in a place, and interrupts its fiber twice. It gives an Effect that waits for the call's own result. */
const interruptedIn = Effect.fnUntraced(function* (place, call) {
  let hasStarted = false
  let result = "the step after the call never ran"
  const started = Effect.sync(() => (hasStarted = true))
  const recorded = Effect.match(call, {
    onSuccess: (value) => (result = value),
    onFailure: (error) => (result = error)
  })
  const fiber = yield* fork(place(Effect.andThen(started, recorded), started))
  yield* eventually(() => hasStarted)
  for (let count = 0; count < 2; count++) yield* Effect.andThen(fork(Fiber.interrupt(fiber)), settle)
  return Effect.map(Fiber.await(fiber), () => result)
})

const stoppedClock = (effect, sleeps = []) =>
  onClock(effect, (millis) =>
    Effect.andThen(
      Effect.sync(() => sleeps.push(millis)),
      Effect.never
    )
  )

describe.concurrent.each(Object.entries(protectedPlaces))("%s", (_, place) => {
  for (const { name, setup } of waitingCalls) {
    test(`${name} finishes despite an interruption`, function* () {
      const { call, expected, release } = yield* setup()
      const result = yield* interruptedIn(place, call)
      release()
      expect(yield* result).toEqual(expected)
    })
  }

  for (const { name, setup } of callsThatTimeOut) {
    test(`the idle timeout fires after ${name}`, function* () {
      const { call, isReleased } = yield* setup()
      expect(yield* Effect.flatten(interruptedIn(place, call))).toMatchObject({ reason: "TimedOut" })
      yield* eventually(isReleased)
    })
  }

  for (const { name, setup } of callsThatExitEarly) {
    test(`${name} stops its helper fibers`, function* () {
      const { call, isReleased } = yield* setup()
      expect(yield* Effect.flatten(interruptedIn(place, Effect.as(call, "ended")))).toBe("ended")
      yield* eventually(isReleased)
    })
  }
})

describe.concurrent("in an interruptible fiber", () => {
  for (const { name, setup } of waitingCalls.filter(({ finishesFirst }) => !finishesFirst)) {
    test(`${name} can be interrupted`, function* () {
      const fiber = yield* fork((yield* setup()).call)
      yield* Effect.andThen(settle, Fiber.interrupt(fiber))
      expect(Exit.isFailure(yield* Fiber.await(fiber))).toBe(true)
    })
  }
})

describe.concurrent("under a clock that does not advance", () => {
  for (const { name, setup } of waitingCalls.filter(({ usesClock }) => !usesClock)) {
    test(`${name} finishes`, function* () {
      const { call, expected, release } = yield* setup()
      const fiber = yield* fork(stoppedClock(call))
      yield* settle
      release()
      expect(yield* Fiber.join(fiber)).toEqual(expected)
    })
  }

  for (const { name, setup } of [...waitingCalls.filter(({ usesClock }) => usesClock), ...callsThatTimeOut]) {
    test(`${name} waits for the clock`, function* () {
      const [{ call, release }, sleeps] = [yield* setup(), []]
      let hasEnded = false
      yield* fork(Effect.onExit(stoppedClock(call, sleeps), () => Effect.sync(() => (hasEnded = true))))
      yield* eventually(() => sleeps.length > 0)
      release?.()
      yield* Effect.promise(() => delay(300))
      expect(hasEnded).toBe(false)
    })
  }
})

describe.concurrent.each(Object.entries(protectedPlaces))("a writer's scope that is closed %s", (_, place) => {
  /** The interruption comes before the close, as it does when a finalizer disposes of a runtime. */
  const closeAfterInterruption = Effect.fnUntraced(function* (sink) {
    const scope = yield* Scope.make()
    const writer = yield* Effect.provideService(ByteWriter.fromSink(sink), Scope.Scope, scope)
    yield* writer.writeString("bye")
    const gate = yield* Deferred.make()
    const close = Effect.andThen(Deferred.await(gate), failuresOf(Scope.close(scope, Exit.void)))
    const result = yield* interruptedIn(place, close)
    return yield* Effect.andThen(Deferred.succeed(gate, undefined), result)
  })

  test("flushes to a peer that reads", function* () {
    const { received, sink } = Faulty.sink(utf8(""))
    expect([yield* closeAfterInterruption(sink), received()]).toEqual([[], utf8("bye")])
  })

  test("gives up on a peer that has stopped reading, and says so", function* () {
    const { probe, sink } = Faulty.sink(utf8(""), { stallAt: 1 })
    expect(yield* closeAfterInterruption(sink)).toMatchObject([{ defect: { reason: "TimedOut" } }])
    expect(probe.released).toBe(1)
  })
})
