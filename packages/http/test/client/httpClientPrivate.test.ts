/** If the first test fails after an update, that version of Effect has changed something that our hook relies on. */
import * as Effect from "effect/Effect"
import { makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import { expect, test as plainTest } from "vitest"
import { getOverFetch } from "#platform"
import { test } from "#test/run"
import { serve } from "#test/server"
import { clientTransport } from "../../src/internal/client/clientTransport.js"
import { selfTest } from "../../src/internal/client/httpClientPrivate.js"

plainTest("the hook runs below the middleware, can remove headers, and can wrap fetch", async () => {
  expect(await selfTest(getOverFetch)).toBe(true)
})

const changed = (changeHook) => (fetch) => (url, headers, hook, dropsParameters) =>
  getOverFetch(fetch)(url, headers, changeHook(hook), dropsParameters)

const brokenVersions = {
  "never calls the hook": changed(() => () => undefined),
  "gives the hook a copy of the request": changed((hook) => (request, headers) => hook({ ...request }, headers)),
  "has chosen its fetch before the hook": changed((hook) => (request, headers) => void hook(request, headers)),
  "hides the Response":
    (fetch) =>
    (...args) =>
      Effect.map(getOverFetch(fetch)(...args), ({ status }) => ({ status }))
}

for (const [name, broken] of Object.entries(brokenVersions)) {
  test(`no request is sent through a version that ${name}`, function* () {
    const { requests, url } = yield* serve((_, response) => response.end())
    const { message } = yield* Effect.flip(makeHttp(clientTransport(broken(fetch), broken), disk).toString(url))
    expect([message, requests]).toEqual([expect.stringContaining("with this version of Effect's HttpClient"), []])
  })
}
