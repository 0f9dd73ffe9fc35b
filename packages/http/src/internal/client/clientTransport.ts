/** A `Transport` over Effect's `HttpClient`. It is typed by shape, because both majors have nearly the same service. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { Transport } from "../../Transport.js"

interface ClientResponse {
  readonly status: number
  readonly headers: Readonly<Record<string, string>>
  readonly stream: Stream.Stream<Uint8Array, unknown>
}

export interface ScopedClient {
  get(
    url: URL,
    options: { readonly headers: Readonly<Record<string, string>> }
  ): Effect.Effect<ClientResponse, unknown, Scope.Scope>
}

/** The service does not say whether it decompresses. Those built on `fetch` do, and keep its `Response` as `source`. */
const isFromFetch = (response: object): boolean =>
  "original" in response
    ? isFromFetch(response.original as object)
    : "source" in response && response.source instanceof Response

export const clientTransport = (client: ScopedClient): Transport => ({
  get: (url, headers) =>
    // The client's own span would record the query string and the headers.
    Effect.map(Effect.withTracerEnabled(client.get(url, { headers }), false), (response) => ({
      status: response.status,
      header: (name) => response.headers[name],
      body: response.stream,
      decompresses: isFromFetch(response)
    }))
})
