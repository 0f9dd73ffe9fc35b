import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schedule from "effect/Schedule"
import * as Stream from "effect/Stream"
import { fetchTransport, makeHttp } from "effect-ioutils/http"
import { disk } from "effect-ioutils/node"
import { inspect } from "node:util"
import { describe, expect, vi } from "vitest"
import { FetchHttpClient, Http as PlatformHttp, HttpClient, HttpClientRequest, layers } from "#platform"
import { onEachClient } from "#test/clients"
import { isV4, test, traced, utf8 } from "#test/run"
import { sendResource, serve } from "#test/server"

/** A server that redirects to another origin, whose first reply is cut. */
const twoOrigins = Effect.gen(function* () {
  const far = yield* serve((request, response, index) =>
    sendResource(request, response, utf8("there"), { cutAt: index === 0 ? 2 : 9 })
  )
  const near = yield* serve((_, response) => response.writeHead(302, { location: far.url }).end())
  return { far, near }
})

const sentIn = ({ requests }, names) =>
  requests.map(({ headers }) => names.filter((name) => name.toLowerCase() in headers))

onEachClient((Http, onClient) => {
  onClient(
    "only a few harmless headers, and those that are named, go to another origin, when resuming too",
    function* () {
      const { far, near } = yield* twoOrigins
      const crossing = ["X-Auth", "Accept-Datetime", "If-Match", "Cache-Control", "User-Agent"]
      const names = ["Authorization", "Cookie", "X-API-Key", "X-JFrog-Art-Api", "X-Trace", "Referer", ...crossing]
      const headers = Object.fromEntries(names.map((name) => [name, name === "Referer" ? near.url : "1"]))
      expect(yield* Http.toString(near.url, { headers, forwardHeaders: ["X-AUTH"] })).toBe("there")
      expect([sentIn(near, names), sentIn(far, names)]).toEqual([[names], [crossing, crossing]])
    }
  )

  onClient("httpsOnly refuses a plain URL without asking it", function* () {
    const { requests, url } = yield* serve((_, response) => response.end())
    expect([(yield* Effect.flip(Http.toString(url, { httpsOnly: true }))).reason, requests]).toEqual([
      "BadArgument",
      []
    ])
  })
})

describe.each([["fetch", layers.fetch], ...(layers.nodeHttp ? [["node:http", layers.nodeHttp]] : [])])(
  "an HttpClient on %s",
  (_, layer) => {
    const through = (change, effect) =>
      Effect.provide(Effect.updateService(effect, HttpClient.HttpClient, change), layer)
    const withTokens = HttpClient.mapRequest(
      HttpClientRequest.setHeaders({ authorization: "Bearer 1", "x-vendor": "1", "if-match": "1" })
    )
    const names = ["authorization", "x-vendor", "if-match"]
    const middleware = {
      "adds tokens": withTokens,
      "follows redirects": (client) => HttpClient.followRedirects(withTokens(client)),
      "filters statuses": (client) => HttpClient.filterStatusOk(withTokens(client)),
      "decides on tracing": (client) =>
        isV4
          ? HttpClient.transformResponse(
              withTokens(client),
              Effect.provideService(HttpClient.TracerDisabledWhen, () => true)
            )
          : HttpClient.withTracerDisabledWhen(withTokens(client), () => true),
      "wraps another": (client) => HttpClient.make((request) => withTokens(client).execute(request)),
      "transforms requests": (client) => HttpClient.transform(withTokens(client), (effect) => effect)
    }

    for (const [what, change] of Object.entries(middleware)) {
      test(`that ${what} keeps its tokens at home, and resumes where it ended`, function* () {
        const { far, near } = yield* twoOrigins
        const { exit, spans } = yield* traced(through(change, PlatformHttp.toString(near.url)))
        expect([exit.value, spans.length, sentIn(near, names), sentIn(far, names)]).toEqual([
          "there",
          1,
          [names],
          [["if-match"], ["if-match"]]
        ])
      })
    }

    test("that adds a key to the query keeps it at home, and one that reads the body is refused", function* () {
      const { far, near } = yield* twoOrigins
      yield* through(HttpClient.mapRequest(HttpClientRequest.setUrlParam("key", "1")), PlatformHttp.toString(near.url))
      expect([...near.requests, ...far.requests].map(({ url }) => url)).toEqual(["/file?key=1", "/file", "/file"])
      const { url } = yield* serve((_, response) => response.write("a", () => response.end()))
      const reading = HttpClient.tap((response) => response.text)
      expect((yield* Effect.flip(through(reading, PlatformHttp.toString(url)))).message).toContain("middleware")
    })

    test("that wraps another, or edits the URL, never sends its query to another origin", function* () {
      const withKey = HttpClientRequest.setUrlParam("api_key", "1")
      const wrapping = (client) => HttpClient.make((request) => client.execute(withKey(request)))
      const editing = HttpClient.mapRequest(HttpClientRequest.updateUrl((url) => `${url}?api_key=1`))
      for (const change of [wrapping, editing, (client) => HttpClient.followRedirects(wrapping(client))]) {
        const { far, near } = yield* twoOrigins
        const read = through(change, PlatformHttp.toString(near.url))
        const outcome = yield* Effect.match(read, { onSuccess: (text) => text, onFailure: ({ message }) => message })
        expect(outcome).toMatch(layer === layers.fetch ? /^there$/ : /query parameters/)
        expect([near.requests[0].url, far.requests.filter(({ url }) => url !== "/file")]).toEqual([
          "/file?api_key=1",
          []
        ])
      }
    })

    test("continues the caller's trace at the first origin, unless it is set not to", function* () {
      const { far, near } = yield* twoOrigins
      const span = yield* Effect.makeSpanScoped("caller")
      const read = Effect.withParentSpan(PlatformHttp.toString(near.url), span)
      yield* through((client) => client, read)
      const silent = (client) =>
        isV4
          ? HttpClient.transformResponse(client, Effect.provideService(HttpClient.TracerPropagationEnabled, false))
          : HttpClient.withTracerPropagation(client, false)
      yield* through(silent, read)
      yield* through(middleware["decides on tracing"], read)
      const parents = ({ requests }) => requests.map(({ headers }) => headers.traceparent)
      expect(parents(near)).toEqual([`00-${span.traceId}-${span.spanId}-01`, undefined, undefined])
      expect(parents(far).filter(Boolean)).toEqual([])
    })

    test("that filters statuses gives HttpStatus, and is retried as any other", function* () {
      const { url } = yield* serve((_, response, index) => response.writeHead([503, 404, 200][index]).end())
      expect(yield* Effect.flip(through(HttpClient.filterStatusOk, PlatformHttp.toString(url)))).toMatchObject({
        reason: "HttpStatus",
        status: 404
      })
      const refusing = HttpClient.filterStatus(() => false)
      expect(yield* Effect.flip(through(refusing, PlatformHttp.toString(url)))).toMatchObject({
        reason: "HttpStatus",
        status: 200
      })
    })
  }
)

test("the user's Fetch and RequestInit apply, from the layer or from around the call", function* () {
  let count = 0
  const services = Layer.merge(
    Layer.succeed(
      FetchHttpClient.Fetch,
      (url, init) => (count += init.cache === "no-store" ? 1 : 100) && fetch(url, init)
    ),
    Layer.succeed(FetchHttpClient.RequestInit, { cache: "no-store", headers: { "x-api-key": "1", "if-match": "1" } })
  )
  for (const layer of [Layer.provide(Layer.fresh(layers.fetch), services), services]) {
    const { far, near } = yield* twoOrigins
    count = 0
    expect(yield* Effect.provide(PlatformHttp.toString(near.url), layer)).toBe("there")
    const names = ["x-api-key", "if-match"]
    expect([count, sentIn(near, names), sentIn(far, names)]).toEqual([3, [names], [["if-match"], ["if-match"]]])
  }
})

test("where a redirect cannot be looked at, one that a secret would follow is refused", function* () {
  yield* Effect.addFinalizer(() => Effect.sync(() => vi.unstubAllGlobals()))
  vi.stubGlobal("document", {})
  vi.stubGlobal("fetch", async (_, { redirect }) =>
    redirect === "manual" ? { type: "opaqueredirect", headers: new Headers() } : new Response("there")
  )
  const get = (headers) => makeHttp(fetchTransport, disk).toString("https://127.0.0.1/", { headers })
  expect(yield* get({ authorization: "1" })).toBe("there")
  expect((yield* Effect.flip(get({ "x-api-key": "1" }))).message).toMatch(/x-api-key would follow.*forwardHeaders/)
})

test("a client's defects are redacted as its errors are", function* () {
  const leak = new Error("SECRET")
  const reply = { status: 200, header: () => undefined, body: Stream.empty, decompresses: false }
  for (const get of [
    () => Effect.die(leak),
    () => {
      throw leak
    },
    () =>
      Effect.as(
        Effect.addFinalizer(() => Effect.die(leak)),
        reply
      ),
    () => Effect.succeed({ ...reply, body: Stream.fromEffect(Effect.die(leak)) })
  ]) {
    const { exit, spans } = yield* traced(
      makeHttp({ get }, disk).toString("http://127.0.0.1/", { retry: Schedule.recurs(0) })
    )
    expect(inspect([Cause.pretty(exit.cause), exit, spans.map(({ status }) => status)], { depth: 9 })).not.toContain(
      "SECRET"
    )
  }
})
