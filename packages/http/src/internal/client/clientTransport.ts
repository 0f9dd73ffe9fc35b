/**
 * A `Transport` over Effect's `HttpClient`. It is typed by shape, because both majors have nearly the same service.
 *
 * A client is layers of the user's middleware, which may add headers and follow redirects, around one that sends. The
 * only code of ours that runs under all of them is the predicate that decides on tracing, so that is where each request
 * gets a last look.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import { defaultTracer, recover } from "#core/runtime"
import type { Reply, Transport } from "../../Transport.js"
import { notHttps, Refusal } from "../exchange/failures.js"
import { parseHttpURL, withoutSecrets } from "../exchange/request.js"
import { type Fetch, fetchReply, noRules, steered } from "./overFetch.js"

interface ClientRequest {
  readonly method: string
  readonly url: string
  readonly headers: Readonly<Record<string, string>>
}

interface ClientResponse {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly stream: Stream.Stream<Uint8Array, unknown>
}

/** Sees a request just before it is sent. For one of ours, it gives what to make of the client's `fetch`. */
export type LastLook = (request: ClientRequest) => ((send: Fetch) => Fetch) | undefined

/** `url` is a string, because the client would write the query of a `URL` anew. What the middleware adds to it may be a key. */
export type ClientGet = (
  url: string,
  headers: Readonly<Record<string, string>>,
  lastLook: LastLook,
  dropsParameters: boolean
) => Effect.Effect<ClientResponse, unknown, Scope.Scope>

/** What the reply is read from. The service does not say whether it decompresses; it does if this is a `Response`. */
const sourceOf = (response: object): unknown =>
  "original" in response ? sourceOf(response.original as object) : Reflect.get(response, "source")

/** Whether the middleware has read the body, which would leave it empty for us. */
const isUsedUp = (source: unknown): boolean => {
  const { body, bodyUsed, readableDidRead } = Object(source)
  return Boolean(bodyUsed ?? readableDidRead ?? body?.readableDidRead)
}

/** The reply that a client which filters statuses has failed with. */
const rejectedIn = (error: unknown): ClientResponse | undefined => {
  const { reason, response = Object(reason).response } = Object(error)
  return typeof response?.status === "number" && response.headers !== undefined ? response : undefined
}

/** A client's own span would record the query string and the headers. */
const silently = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  Effect.withTracerEnabled(Effect.withTracer(effect, defaultTracer()), true)

export const clientTransport = (get: ClientGet): Transport => ({
  get: (url, headers, rules = noRules) =>
    Effect.suspend(() => {
      /** The middleware may send even the first request somewhere else, as to a gateway. */
      let first: URL | undefined
      let last: URL | undefined
      const lastLook: LastLook = (request) => {
        // The middleware may also make requests of its own, as for a token.
        if (request.method !== "GET" || request.headers["accept-encoding"] === undefined) return undefined
        last = parseHttpURL(request.url, url)
        first ??= last
        const hasMoved = last?.href !== first?.href
        if (rules.httpsOnly && hasMoved && last?.protocol !== "https:") throw new Refusal(notHttps)
        const isAway = rules.isAway || last?.origin !== first?.origin
        if (isAway)
          Object.assign(request, {
            headers: Object.setPrototypeOf(
              withoutSecrets(request.headers, rules.isSecret),
              Object.getPrototypeOf(request.headers)
            )
          })
        return (send) => steered(send, { ...rules, isAway })
      }
      const answered = recover(silently(get(url.href, headers, lastLook, rules.isAway)), (error) => {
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
