/**
 * A `Transport` that uses Effect's `HttpClient`. The client is described by structural types, so the same code works
 * with the nearly identical services of Effect 3 and Effect 4.
 */
import * as Effect from "effect/Effect"
import { defaultTracer, recover } from "#core/runtime"
import type { Reply, Transport } from "../../Transport.js"
import { type Address, follow, headersFor, Refusal } from "../exchange/redirects.js"
import {
  type ClientGet,
  type ClientResponse,
  isUsedUp,
  type SendHook,
  replaceHeaders,
  selfTest,
  sourceOf,
  urlOf
} from "./httpClientPrivate.js"
import { type Fetch, fetchByRules, type Fetched, fetchReply } from "./overFetch.js"

/**
 * Returns the response carried by an `HttpClient` error, if there is one. A client that filters statuses, for example
 * with `filterStatusOk`, reports a rejected response as such an error.
 */
const rejectedIn = (error: unknown): ClientResponse | undefined => {
  const { reason, response = Object(reason).response } = Object(error)
  return typeof response?.status === "number" && response.headers !== undefined ? response : undefined
}

/**
 * Runs `effect` with the default tracer, so that its spans do not reach the user's tracer. The spans of an `HttpClient`
 * would record the query string and the headers, which may contain secrets.
 */
const silently = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withTracerEnabled(Effect.withTracer(effect, defaultTracer()), true)

const isSamePlace = (a: URL, b: URL): boolean => a.origin === b.origin && a.pathname === b.pathname

const addsQuery =
  "was redirected to another origin, and the HttpClient would send its own query parameters there. " +
  "Add them with HttpClient.mapRequest, or use FetchHttpClient"

const overClient = (get: ClientGet): Transport => {
  /** Only a client that sends with `fetch` lets the library change a URL at the last moment. */
  let usesFetch = false
  const send: Transport["get"] = (url, headers, rules) =>
    Effect.suspend(() => {
      /** Where the client is sending the request. Middleware may reroute it, and may follow redirects by itself. */
      let address: Address | undefined
      let hasMoved = false
      let fetched: Fetched | undefined
      // The hook runs once for each client that the request passes through, from the outside inwards.
      const sendHook: SendHook = (request, traceHeaders) => {
        // Ignore requests that the middleware makes for itself, for example to fetch a token. The library's requests
        // are always GETs with an `Accept-Encoding` header.
        if (request.method !== "GET" || request.headers["accept-encoding"] === undefined) return undefined
        const target = urlOf(request, url)
        address ??= { url: isSamePlace(target, url) ? url : target, isAway: rules.isAway }
        if (!isSamePlace(target, address.url)) [address, hasMoved] = [follow(address, target.href, rules), true]
        const { isAway, url: allowed } = address
        const hasAddedQuery = isAway && `${target.searchParams}` !== `${allowed.searchParams}`
        if (hasAddedQuery && !usesFetch) throw new Refusal(addsQuery)
        replaceHeaders(request, headersFor(address, { ...request.headers, ...traceHeaders }, rules))
        return (inner) => async (given, init) => {
          usesFetch = true
          fetched = await fetchByRules(inner, { ...rules, isAway }, hasAddedQuery ? allowed : given, init)
          return fetched.response
        }
      }
      const answered = recover(silently(get(url.href, headers, sendHook, rules.isAway)), (error) => {
        const response = rejectedIn(error)
        if (response === undefined) return Effect.fail(error)
        return response.status < 300 ? Effect.fail(new Refusal("", response.status)) : Effect.succeed(response)
      })
      return Effect.flatMap(answered, (response) => {
        const header: Reply["header"] = (name) =>
          Object.hasOwn(response.headers, name) ? response.headers[name] : undefined
        const source = sourceOf(response)
        if (response.status < 300 && isUsedUp(source))
          return Effect.fail(new Refusal("returned a body that the client's middleware has already consumed"))
        const { status, stream: body } = response
        const reply: Reply = !(source instanceof Response)
          ? { status, header, body, decompresses: false }
          : fetchReply(fetched?.response === source ? fetched : { response: source, isUndecoded: false }, header, body)
        return Effect.succeed({ ...reply, url: reply.url ?? (hasMoved ? address?.url.href : undefined) })
      })
    })
  return { get: send }
}

const unsupportedClient =
  "was not sent: with this version of Effect's HttpClient, effect-ioutils cannot keep credentials from following a " +
  "redirect. Update effect-ioutils, or use Http from effect-ioutils/node"

const selfTests = /* @__PURE__ */ new WeakMap<object, Promise<boolean>>()

/**
 * Creates a `Transport` that sends requests with `get`.
 *
 * `getOverFetch` builds the same kind of function for Effect's own fetch client. It is used for `selfTest`, which
 * checks once, before the first request, that the library can remove credentials from a redirected request. That
 * depends on internals of Effect's `HttpClient`, which all clients share and a new version may change. If the self-test
 * fails, every request fails without being sent.
 */
export const clientTransport = (get: ClientGet, getOverFetch: (fetch: Fetch) => ClientGet): Transport => {
  const isSupported = Effect.promise(() => {
    if (!selfTests.has(getOverFetch)) selfTests.set(getOverFetch, selfTest(getOverFetch))
    return selfTests.get(getOverFetch)!
  })
  const transport = overClient(get)
  return {
    get: (url, headers, rules) =>
      Effect.flatMap(isSupported, (works) =>
        works ? transport.get(url, headers, rules) : Effect.fail(new Refusal(unsupportedClient))
      )
  }
}
