/**
 * The types of the `Http` object that every adapter exports.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type {
  ByteLimit,
  Bytes,
  Checksum,
  Count,
  Decoding,
  EOFException,
  Interval,
  IOException,
  LimitExceededException,
  OnProgress,
  TextLimit,
  Unterminated
} from "effect-ioutils"
import type { ByteRange, CreateOptions, LineRangeOptions, Path, ReadOptions, TextError } from "effect-ioutils/files"
import type { CallbackError, CallbackServices } from "#core/runtime"

/**
 * The errors that a request can fail with. A truncated response body is reported as an `EOFException`.
 *
 * @category errors
 * @since 0.1.0
 */
export type HttpError = IOException | EOFException

export type { Checksum } from "effect-ioutils"

/**
 * Describes the response whose body the call reads. Redirects and retried error responses are not reported.
 *
 * @category models
 * @since 0.2.0
 */
export interface ResponseInfo {
  /** The final URL after all redirects, including its query string. */
  readonly url: string
  readonly status: number
  /** Returns the value of a response header, or `undefined` if it is absent. `name` is case-insensitive. */
  readonly header: (name: string) => string | undefined
}

/**
 * A callback that receives the response's URL, status and headers before the body is delivered. If the callback returns
 * an Effect or a Promise, the call runs or awaits it before continuing.
 *
 * `X` is inferred as the callback's whole return type. If different branches of the callback return different Effects,
 * the errors of all of them therefore appear in the call's error type.
 *
 * @category options
 * @since 0.2.0
 */
export type OnResponse<E = never, R = never, X = void> =
  ((response: ResponseInfo) => Effect.Effect<unknown, E, R>) | ((response: ResponseInfo) => X)

/**
 * The options for an HTTP request.
 *
 * @category options
 * @since 0.1.0
 */
export interface RequestOptions<E = never, R = never, X = void> extends ByteRange {
  /**
   * Extra request headers. After a redirect to another origin, only `Accept*`, `User-Agent`, `If-*`, `Cache-Control` and
   * the headers in `forwardHeaders` are sent.
   */
  readonly headers?: Readonly<Record<string, string>> | undefined
  /** The names of further headers to send after a redirect to another origin. */
  readonly forwardHeaders?: ReadonlyArray<string> | undefined
  /**
   * Whether the call fails when its URL, or the target of a redirect, uses `http:`. The default is `true` for an
   * `https:` URL, except in a browser, which applies its own rule.
   */
  readonly httpsOnly?: boolean | undefined
  /**
   * Whether to decompress a body that has a `Content-Encoding`. With `false`, you get the compressed bytes as sent.
   *
   * The default is `true`. The exception is a download whose file extension matches the encoding, such as `.gz` for
   * gzip: by default, that file is saved compressed.
   */
  readonly decompress?: boolean | undefined
  /**
   * The schedule for retrying after a broken connection, an idle timeout, or status 408, 429, 500, 502, 503 or 504. The
   * schedule is reset whenever new bytes of the body arrive.
   *
   * By default, a request is retried for about 3 seconds, or for over a minute if part of the body has already arrived.
   * Pass `Schedule.recurs(0)` to turn retries off.
   */
  readonly retry?: Schedule.Schedule<unknown, HttpError> | undefined
  /** How long the server may send nothing before the attempt fails with `TimedOut`. The default is 60 seconds. */
  readonly idleTimeout?: Interval | undefined
  /**
   * Called with the response before its body is delivered. It is called again if the body restarts from the beginning.
   * It is not called again when a broken body is resumed from where it stopped.
   */
  readonly onResponse?: OnResponse<E, R, X> | undefined
}

/**
 * The options for downloading to a file.
 *
 * `E`, `R` and `X` are the error, requirement and return types of `onProgress`. `E2`, `R2` and `X2` are those of
 * `onResponse`.
 *
 * @category options
 * @since 0.1.0
 */
export interface DownloadOptions<E = never, R = never, E2 = never, R2 = never, X = void, X2 = void>
  extends RequestOptions<E2, R2, X2>, CreateOptions {
  readonly onProgress?: OnProgress<E, R, X> | undefined
  /**
   * The expected checksum of the file. It is verified before the target file is replaced. If it does not match, the
   * download fails with an `IOException` whose reason is `ChecksumMismatch`.
   */
  readonly checksum?: Checksum | undefined
  /**
   * If `true`, a download that does not finish leaves its partial data in hidden files next to the target. A later call
   * with `resume: true` continues from that data.
   */
  readonly resume?: boolean | undefined
}

/**
 * Random access to one version of an HTTP resource.
 *
 * If the resource changes on the server, reads fail with the reason `ResourceChanged`. After the scope that opened the
 * file has closed, reads fail with the reason `Closed`.
 *
 * @category models
 * @since 0.2.0
 */
export interface RemoteFile {
  readonly size: Effect.Effect<number, IOException>
  /** Reads `length` bytes starting at `offset`. Returns fewer bytes only if the file ends first. */
  readonly read: (offset: Count, length: Count) => Effect.Effect<Bytes, HttpError>
  readonly readFully: (offset: Count, length: Count) => Effect.Effect<Bytes, HttpError>
  /** Streams the file, or the byte range given by the `offset` and `length` options. */
  readonly stream: (options?: ReadOptions) => Stream.Stream<Bytes, HttpError>
}

interface OptionalLimit<Max> {
  /** The most bytes that the body may have after decompression. By default there is no limit. */
  readonly maxBytes?: Max
}

/** A call that has no limit by default can fail with `LimitExceededException` only if it is given `maxBytes`. */
type LimitError<Max> = Max extends Count ? LimitExceededException : never

/**
 * Sends GET requests to `http:` and `https:` URLs. `R` is the services that the HTTP client requires, and `RDisk` is
 * the services that the file system requires.
 *
 * Redirects are followed. Any other status outside 2xx fails with an `IOException` whose reason is `HttpStatus`. If the
 * connection breaks during a body, the body is resumed, provided that the server's headers prove that the rest belongs
 * to the same version. Passwords, query strings and header values never appear in errors or tracing spans.
 *
 * @category models
 * @since 0.1.0
 */
export interface Http<R = never, RDisk = never> {
  /**
   * Streams the response body.
   *
   * Fails with the reason `ResourceChanged` if the resource changes while a broken body is being resumed. Fails with
   * `LimitExceededException` if the body is longer than `maxBytes` after decompression.
   */
  readonly stream: <E = never, R2 = never, X = void, Max extends Count | undefined = undefined>(
    url: string | URL,
    options?: RequestOptions<E, R2, X> & OptionalLimit<Max>
  ) => Stream.Stream<Bytes, CallbackError<E, X> | HttpError | LimitError<Max>, R | CallbackServices<R2, X>>
  /** Reads the whole response body into one byte array. */
  readonly toByteArray: <E = never, R2 = never, X = void>(
    url: string | URL,
    options?: RequestOptions<E, R2, X> & ByteLimit
  ) => Effect.Effect<Bytes, CallbackError<E, X> | HttpError | LimitExceededException, R | CallbackServices<R2, X>>
  /**
   * Reads the whole response body as text.
   *
   * A byte-order mark (BOM) normally decides the charset, as it does for `IOUtils.toString`. Without a BOM, the
   * `charset` option is used, or else the charset in the `Content-Type` header.
   *
   * On Node, the call fails with an `IOException` whose reason is `"OutOfMemory"` if the result would not fit in the
   * heap.
   */
  readonly toString: <E = never, R2 = never, X = void>(
    url: string | URL,
    options?: RequestOptions<E, R2, X> & Decoding & ByteLimit & TextLimit
  ) => Effect.Effect<string, CallbackError<E, X> | HttpError | TextError, R | CallbackServices<R2, X>>
  /**
   * Streams the lines of the response body as they arrive. The charset is chosen in the same way as for `toString`.
   *
   * With `start` or `end`, it emits only the lines that begin in that byte range, as `Files.lines` does. The server
   * must then support range requests and send a strong validator, as for `open`.
   */
  readonly lines: <E = never, R2 = never, U extends Unterminated = never, X = void>(
    url: string | URL,
    options?: RequestOptions<E, R2, X> & LineRangeOptions<U> & ByteLimit
  ) => Stream.Stream<string, CallbackError<E, X> | HttpError | TextError, R | CallbackServices<R2, X>>
  /**
   * Opens a resource for random access, using HTTP range requests.
   *
   * Fails with the reason `NotSeekable` unless the server supports range requests and sends a strong validator. A
   * strong validator is a strong `ETag` or, if there is no `ETag`, a `Last-Modified` date that is at least a minute
   * old.
   *
   * @example
   * ```ts
   * const file = yield* Http.open(url)
   * yield* IOUtils.toString(file.stream({ offset: (yield* file.size) - 4 })) // => "Ada\n"
   * ```
   */
  readonly open: <E = never, R2 = never, X = void>(
    url: string | URL,
    options?: Omit<RequestOptions<E, R2, X>, "offset" | "length">
  ) => Effect.Effect<RemoteFile, CallbackError<E, X> | HttpError, R | CallbackServices<R2, X> | Scope.Scope>
  /**
   * Saves the response body to `path` atomically, and returns the size of the file in bytes.
   *
   * If the connection breaks and the body cannot be resumed, the download restarts from the beginning. Fails with
   * `LimitExceededException` if the body is longer than `maxBytes`.
   *
   * @example
   * ```ts
   * yield* Http.download(url, "report.csv", { resume: true, onProgress: ({ bytes }) => Effect.logDebug(bytes) })
   * ```
   */
  readonly download: <
    E = never,
    R2 = never,
    E2 = never,
    R3 = never,
    X = void,
    X2 = void,
    Max extends Count | undefined = undefined
  >(
    url: string | URL,
    path: Path,
    options?: DownloadOptions<E, R2, E2, R3, X, X2> & OptionalLimit<Max>
  ) => Effect.Effect<
    number,
    CallbackError<E, X> | CallbackError<E2, X2> | HttpError | LimitError<Max>,
    R | RDisk | CallbackServices<R2, X> | CallbackServices<R3, X2>
  >
}
