/**
 * Everything that the library takes from Effect's `HttpClient` without a public API, as far as both majors agree. Each
 * platform adapter has a file of the same name with the rest.
 *
 * A client is layers of the user's middleware around one layer that sends. Middleware may add credentials and follow
 * redirects, and Effect has no public hook below it. The only code of ours that runs there is the predicate that decides
 * on tracing. So that predicate is our hook, and since it cannot return a request, it changes the one that it gets.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Fetch } from "./overFetch.js"

interface ClientRequest {
  readonly method: string
  readonly url: string
  readonly headers: Readonly<Record<string, string>>
}

export interface ClientResponse {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly stream: Stream.Stream<Uint8Array, unknown>
}

/** Sees a request just before it is sent. For one of our own requests, it gives a wrapper for the client's `fetch`. */
export type SendHook = (request: ClientRequest) => ((send: Fetch) => Fetch) | undefined

/**
 * `url` is a string, because the client would re-encode the query of a `URL`. `dropsParameters` removes the query
 * parameters that the middleware adds, which may hold a key.
 */
export type ClientGet = (
  url: string,
  headers: Readonly<Record<string, string>>,
  sendHook: SendHook,
  dropsParameters: boolean
) => Effect.Effect<ClientResponse, unknown, Scope.Scope>

/** The object behind a response. A client does not say whether it decompresses, but it does if this is a `Response`. */
export const sourceOf = (response: object): unknown =>
  "original" in response ? sourceOf(response.original as object) : Reflect.get(response, "source")

/** Whether the middleware has read the body, which would leave it empty for us. */
export const isUsedUp = (source: unknown): boolean => {
  const { body, bodyUsed, readableDidRead } = Object(source)
  return Boolean(bodyUsed ?? readableDidRead ?? body?.readableDidRead)
}

export const replaceHeaders = (request: ClientRequest, headers: Record<string, string>): void =>
  void Object.assign(request, { headers: Object.setPrototypeOf(headers, Object.getPrototypeOf(request.headers)) })

/**
 * Sends one request through Effect's own fetch client to a fake `fetch`, and says whether all of the above still works.
 * Nothing reaches the network.
 */
export const selfTest = (getOverFetch: (fetch: Fetch) => ClientGet): Promise<boolean> => {
  const seen = { hook: false, wrapper: false, secret: false }
  const fakeFetch: Fetch = async (_, init) => {
    seen.secret = new Headers(init?.headers).has("authorization")
    return new Response()
  }
  const hook: SendHook = (request) => {
    seen.hook = true
    replaceHeaders(request, {})
    return (send) =>
      (...args) => {
        seen.wrapper = true
        return send(...args)
      }
  }
  const request = Effect.suspend(() =>
    getOverFetch(fakeFetch)("https://self-test.invalid/", { authorization: "secret" }, hook, true)
  )
  return Effect.runPromise(Effect.scoped(request)).then(
    (response) => seen.hook && seen.wrapper && !seen.secret && sourceOf(response) instanceof Response,
    () => false
  )
}
