/**
 * A `Transport` that uses Effect's `HttpClient`. The client is described by structural types, so the same code works
 * with the nearly identical services of Effect 3 and Effect 4.
 */
import * as Effect from "effect/Effect"
import { defaultTracer, recover } from "#core/runtime"
import type { Reply, Transport } from "../../Transport.js"
import { notHttps, Refusal } from "../exchange/failures.js"
import { parseHttpURL, withoutSecrets } from "../exchange/request.js"
import {
  type ClientGet,
  type ClientResponse,
  isUsedUp,
  type SendHook,
  replaceHeaders,
  selfTest,
  sourceOf
} from "./httpClientPrivate.js"
import { type Fetch, fetchReply, applyingRules } from "./overFetch.js"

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

const overClient = (get: ClientGet): Transport => ({
  get: (url, headers, rules) =>
    Effect.suspend(() => {
      /**
       * The URL that the client first sent this request to. Redirects are detected by comparing with this URL and not
       * with `url`, because middleware may reroute even the first request, for example to a gateway.
       */
      let first: URL | undefined
      let last: URL | undefined
      const sendHook: SendHook = (request) => {
        // Ignore requests that the middleware makes for itself, for example to fetch a token. The library's requests
        // are always GETs with an `Accept-Encoding` header.
        if (request.method !== "GET" || request.headers["accept-encoding"] === undefined) return undefined
        last = parseHttpURL(request.url, url)
        first ??= last
        const hasMoved = last?.href !== first?.href
        if (rules.httpsOnly && hasMoved && last?.protocol !== "https:") throw new Refusal(notHttps)
        const isAway = rules.isAway || last?.origin !== first?.origin
        if (isAway) replaceHeaders(request, withoutSecrets(request.headers, rules.isSecret))
        return (send) => applyingRules(send, { ...rules, isAway })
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
          : fetchReply(source, header, body)
        return Effect.succeed({ ...reply, url: reply.url ?? (last?.href === first?.href ? undefined : last?.href) })
      })
    })
})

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
