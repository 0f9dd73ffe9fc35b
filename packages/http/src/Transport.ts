/**
 * The port between the download logic and an HTTP client. Redirects, ranges, retries and timeouts are handled above it.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"

/**
 * An HTTP client. It may fail with any error: only its `code`, such as `ECONNRESET`, is passed on.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Transport {
  /** Sends a GET, and gives the reply whatever its status. Closing the scope aborts the request. */
  readonly get: (
    url: URL,
    headers: Readonly<Record<string, string>>,
    rules?: SendRules
  ) => Effect.Effect<Reply, unknown, Scope.Scope>
}

/**
 * What a client must obey if it adds headers or follows redirects by itself. Any other can ignore it.
 *
 * @category ports
 * @since 0.2.0
 */
export interface SendRules {
  /** Whether a header must not follow a redirect to another origin. `name` is in lower case. */
  readonly isSecret: (name: string) => boolean
  /** Whether this request already follows such a redirect. */
  readonly isAway: boolean
  readonly httpsOnly: boolean
}

/**
 * A reply whose headers have arrived.
 *
 * @category ports
 * @since 0.1.0
 */
export interface Reply {
  readonly status: number
  /** `name` is in lower case. */
  readonly header: (name: string) => string | undefined
  /** It is run at most once. */
  readonly body: Stream.Stream<Uint8Array, unknown>
  /** Whether the client undoes a `Content-Encoding` by itself, as `fetch` does. */
  readonly decompresses: boolean
  /** Where the client ended up, if it followed redirects by itself. */
  readonly url?: string | undefined
  /** Whether the client may add secrets that it cannot be asked to leave out, so that it is never sent to another origin. */
  readonly mayAddSecrets?: boolean | undefined
  /** Whether a `Content-Encoding` may be hidden, as in a browser's reply from another origin. */
  readonly mayHideEncoding?: boolean | undefined
}
