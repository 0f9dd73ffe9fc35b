import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import { expect } from "vitest"
import { onClock, test, utf8 } from "#test/run"

/** Runs a request against a server that is down for `outage` ms, on a clock that skips each wait. */
const during = (outage, hasBegun) => {
  let now = 0
  let count = 0
  const reply = (status, headers, body) =>
    Effect.succeed({ status, header: (name) => ({ etag: '"1"', ...headers })[name], body, decompresses: false })
  const get = () => {
    if (count++ === 0 && hasBegun) return reply(200, { "content-length": "2" }, Stream.succeed(utf8("a")))
    return now < outage
      ? reply(502, {}, Stream.empty)
      : reply(206, { "content-range": "bytes 1-1/2" }, Stream.succeed(utf8("b")))
  }
  const request = makeHttp({ get }, disk).toString("http://127.0.0.1/", { idleTimeout: Infinity })
  const outcome = Effect.match(request, { onSuccess: (text) => text, onFailure: ({ status }) => status })
  return Effect.map(
    onClock(outcome, (millis) => (millis === Infinity ? Effect.never : Effect.sync(() => (now += millis)))),
    (result) => ({ result, now })
  )
}

test("by default, a body that has begun rides out a minute, and a first request fails within seconds", function* () {
  expect((yield* during(60_000, true)).result).toBe("ab")
  expect(yield* during(Infinity, true)).toMatchObject({ result: 502, now: expect.toSatisfy((now) => now < 120_000) })
  expect(yield* during(Infinity, false)).toMatchObject({ result: 502, now: expect.toSatisfy((now) => now < 4000) })
})
