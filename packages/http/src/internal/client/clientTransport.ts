/** A `Transport` over Effect's `HttpClient`. It is typed by shape, because both majors have nearly the same service. */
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
import { type Fetch, fetchReply, noRules, applyingRules } from "./overFetch.js"

/** The reply that a client which filters statuses has failed with. */
const rejectedIn = (error: unknown): ClientResponse | undefined => {
  const { reason, response = Object(reason).response } = Object(error)
  return typeof response?.status === "number" && response.headers !== undefined ? response : undefined
}

/** A client's own span would record the query string and the headers. */
const silently = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withTracerEnabled(Effect.withTracer(effect, defaultTracer()), true)

const overClient = (get: ClientGet): Transport => ({
  get: (url, headers, rules = noRules) =>
    Effect.suspend(() => {
      /** The middleware may send even the first request somewhere else, as to a gateway. */
      let first: URL | undefined
      let last: URL | undefined
      const sendHook: SendHook = (request) => {
        // The middleware may also make requests of its own, as for a token.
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
          return Effect.fail(new Refusal("has no body left, since the client's middleware has read it"))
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

/** `getOverFetch` is the same as `get`, for Effect's own fetch client. It is tried once, before the first request. */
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
