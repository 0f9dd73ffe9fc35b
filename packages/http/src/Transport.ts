/**
 * The interface between the download logic and an HTTP client. The library handles redirects, ranges, retries and
 * timeouts itself, so an implementation only has to send single requests.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"

/**
 * An HTTP client. It may fail with any error. The library reports only the error's `code`, such as `ECONNRESET`,
 * because the rest of the error could contain secrets.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Transport {
  /** Sends a GET request and returns the response, whatever its status. Closing the scope aborts the request. */
  readonly get: (
    url: URL,
    headers: Readonly<Record<string, string>>,
    rules: SendRules
  ) => Effect.Effect<Reply, unknown, Scope.Scope>
}

/**
 * The security rules for one request. A transport must obey them if its client adds headers or follows redirects by
 * itself. Other transports can ignore them.
 *
 * @category ports
 * @since 0.2.0
 */
export interface SendRules {
  /** Returns `true` if the header must be removed after a redirect to another origin. `name` is in lower case. */
  readonly isSecret: (name: string) => boolean
  /** `true` if a redirect to another origin led to this request, so secret headers must not be added to it. */
  readonly isAway: boolean
  /** `true` if a redirect to an `http:` URL must not be followed. */
  readonly httpsOnly: boolean
}

/**
 * An HTTP response whose headers have arrived. Its body may still be arriving.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Reply {
  readonly status: number
  /** Returns the value of a response header, or `undefined` if it is absent. `name` is passed in lower case. */
  readonly header: (name: string) => string | undefined
  /** The response body. The library runs this Stream at most once. */
  readonly body: Stream.Stream<Uint8Array, unknown>
  /** Whether the client automatically decompresses a body that has a `Content-Encoding`, as `fetch` does. */
  readonly decompresses: boolean
  /** The final URL, if the client followed redirects by itself. */
  readonly url?: string | undefined
  /**
   * `true` if the response may have a `Content-Encoding` header that the client does not reveal. Browsers hide this
   * header in cross-origin responses.
   */
  readonly mayHideEncoding?: boolean | undefined
}
