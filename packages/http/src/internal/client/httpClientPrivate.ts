/**
 * The uses of `HttpClient` internals that are the same in Effect 3 and Effect 4. The version-specific uses are in each
 * platform adapter's own `httpClientPrivate.ts`.
 *
 * An `HttpClient` consists of the user's middleware wrapped around an innermost layer that sends the request. The
 * middleware may add credentials and follow redirects, so the library has to inspect each request after the middleware
 * has run. Effect has no public hook at that point. The only callback that it calls there is the predicate that decides
 * whether to disable tracing, so the library uses that predicate as its hook. The predicate cannot return a new
 * request, so it mutates the request that it receives.
 */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Fetch } from "./overFetch.js"

interface ClientRequest {
  readonly method: string
  readonly url: string
  readonly urlParams: Iterable<readonly [string, unknown]>
  readonly headers: Readonly<Record<string, string>>
}

export interface ClientResponse {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly stream: Stream.Stream<Uint8Array, unknown>
}

/**
 * A hook that is called just before the client sends a request. For a request made by this library, it returns a
 * function that wraps the client's `fetch`. For any other request, it returns `undefined`. `traceHeaders` are
 * the headers that the client would have added if the hook had not turned its tracing off.
 */
export type SendHook = (
  request: ClientRequest,
  traceHeaders: Readonly<Record<string, string>>
) => ((send: Fetch) => Fetch) | undefined

/**
 * Sends a GET request through an `HttpClient`, with `sendHook` installed.
 *
 * `url` is a string because the client would re-encode the query of a `URL` object. If `dropsParameters` is true, the
 * query parameters that the middleware adds are removed, because they may contain an API key.
 */
export type ClientGet = (
  url: string,
  headers: Readonly<Record<string, string>>,
  sendHook: SendHook,
  dropsParameters: boolean
) => Effect.Effect<ClientResponse, unknown, Scope.Scope>

/**
 * Returns the native response object that an `HttpClient` response wraps. An `HttpClient` does not say whether it
 * decompresses bodies, but it does decompress them if the native object is a fetch `Response`.
 */
export const sourceOf = (response: object): unknown =>
  "original" in response ? sourceOf(response.original as object) : Reflect.get(response, "source")

/** Whether the middleware has already consumed the response body, which would leave nothing for the library to read. */
export const isUsedUp = (source: unknown): boolean => {
  const { body, bodyUsed, readableDidRead } = Object(source)
  return Boolean(bodyUsed ?? readableDidRead ?? body?.readableDidRead)
}

/** Returns the URL that the client will request, with its query parameters. */
export const urlOf = ({ url, urlParams }: ClientRequest, base: URL): URL => {
  const whole = new URL(url, base)
  for (const [name, value] of urlParams) whole.searchParams.append(name, String(value))
  return whole
}

export const replaceHeaders = (request: ClientRequest, headers: Record<string, string>): void =>
  void Object.assign(request, { headers: Object.setPrototypeOf(headers, Object.getPrototypeOf(request.headers)) })

/**
 * Checks that the `HttpClient` internals used in this file still work with the installed version of Effect, and
 * resolves to `true` if they do. It sends one request through Effect's fetch client to a fake `fetch`, so nothing
 * reaches the network.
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
