/**
 * The `Http` object that every adapter gives.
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
 * What a request can fail with. A body that is cut short is an `EOFException`.
 *
 * @category errors
 * @since 0.1.0
 */
export type HttpError = IOException | EOFException

export type { Checksum } from "effect-ioutils"

/**
 * The reply whose body is used.
 *
 * @category models
 * @since 0.2.0
 */
export interface ResponseInfo {
  /** Where the redirects ended, with its query. */
  readonly url: string
  readonly status: number
  /** `name` may be in any letter case. */
  readonly header: (name: string) => string | undefined
}

/**
 * Takes a reply before its body. An Effect that it returns is run, and a Promise awaited, before the call goes on.
 * `X` is inferred as all that it returns, so that the errors of every branch reach the type of the call.
 *
 * @category options
 * @since 0.2.0
 */
export type OnResponse<E = never, R = never, X = void> =
  ((response: ResponseInfo) => Effect.Effect<unknown, E, R>) | ((response: ResponseInfo) => X)

/**
 * How to make a request.
 *
 * @category options
 * @since 0.1.0
 */
export interface RequestOptions<E = never, R = never, X = void> extends ByteRange {
  /** A header whose name suggests a credential does not follow a redirect to another origin. */
  readonly headers?: Readonly<Record<string, string>> | undefined
  /** The names of credentials that may follow such a redirect after all. */
  readonly forwardHeaders?: ReadonlyArray<string> | undefined
  /** Refuses a plain `http:` URL, and a redirect to one. */
  readonly httpsOnly?: boolean | undefined
  /** `false` keeps the bytes of a `Content-Encoding`. Default true, but for a download to a name such as `.gz`. */
  readonly decompress?: boolean | undefined
  /**
   * When to try again after a broken connection, a stall, 408, 429, 500, 502, 503 or 504. It starts anew whenever bytes
   * arrive. Default: for 3 seconds, and for over a minute once a body has begun. `Schedule.recurs(0)` turns it off.
   */
  readonly retry?: Schedule.Schedule<unknown, HttpError> | undefined
  /** How long the server may send nothing. Default 60 seconds. */
  readonly idleTimeout?: Interval | undefined
  /** Called again if the body starts again, but not when it is resumed. */
  readonly onResponse?: OnResponse<E, R, X> | undefined
}

/**
 * How to download to a file. `E`, `R` and `X` belong to `onProgress`, and `E2`, `R2` and `X2` to `onResponse`.
 *
 * @category options
 * @since 0.1.0
 */
export interface DownloadOptions<E = never, R = never, E2 = never, R2 = never, X = void, X2 = void>
  extends RequestOptions<E2, R2, X2>, CreateOptions {
  readonly onProgress?: OnProgress<E, R, X> | undefined
  /** Verified before the file is replaced. Fails with `ChecksumMismatch`. */
  readonly checksum?: Checksum | undefined
  /** Keeps what has arrived beside the target if the call does not finish, and goes on from there in a later one. */
  readonly resume?: boolean | undefined
}

/**
 * One version of a resource, read at offsets. If it changes, reads are `ResourceChanged`; once the scope has closed,
 * they are `Closed`.
 *
 * @category models
 * @since 0.2.0
 */
export interface RemoteFile {
  readonly size: Effect.Effect<number, IOException>
  /** Reads `length` bytes, or fewer only at the end. */
  readonly read: (offset: Count, length: Count) => Effect.Effect<Bytes, HttpError>
  readonly readFully: (offset: Count, length: Count) => Effect.Effect<Bytes, HttpError>
  /** A part of the file as a Stream. */
  readonly stream: (options?: ReadOptions) => Stream.Stream<Bytes, HttpError>
}

/**
 * GET requests to `http:` and `https:` URLs. `R` is what the client needs, and `RDisk` what the file system does.
 *
 * Redirects are followed; any other reply outside 2xx is `HttpStatus`. A broken body is resumed where that is provably
 * safe. Passwords, query strings and header values appear in no error and no span.
 *
 * @category models
 * @since 0.1.0
 */
export interface Http<R = never, RDisk = never> {
  /**
   * The body. If the resource changes while a broken body is being resumed, it fails with `ResourceChanged`. Past
   * `maxBytes`, counted after decoding, it fails with `LimitExceededException`.
   */
  readonly stream: {
    <E = never, R2 = never, X = void>(
      url: string | URL,
      options?: RequestOptions<E, R2, X> & { readonly maxBytes?: undefined }
    ): Stream.Stream<Bytes, CallbackError<E, X> | HttpError, R | CallbackServices<R2, X>>
    <E = never, R2 = never, X = void>(
      url: string | URL,
      options?: RequestOptions<E, R2, X> & ByteLimit
    ): Stream.Stream<Bytes, CallbackError<E, X> | HttpError | LimitExceededException, R | CallbackServices<R2, X>>
    <_E = never, _R2 = never, _X = void>(
      url: string | URL,
      options?: RequestOptions
    ): Stream.Stream<Bytes, HttpError, R>
  }
  /** The whole body in one array. */
  readonly toByteArray: {
    <E = never, R2 = never, X = void>(
      url: string | URL,
      options?: RequestOptions<E, R2, X> & ByteLimit
    ): Effect.Effect<Bytes, CallbackError<E, X> | HttpError | LimitExceededException, R | CallbackServices<R2, X>>
    <_E = never, _R2 = never, _X = void>(
      url: string | URL,
      options?: RequestOptions & ByteLimit
    ): Effect.Effect<Bytes, HttpError | LimitExceededException, R>
  }
  /** The whole body as text. The charset is the option's, else the byte-order mark's, else that of `Content-Type`. */
  readonly toString: {
    <E = never, R2 = never, X = void>(
      url: string | URL,
      options?: RequestOptions<E, R2, X> & Decoding & ByteLimit & TextLimit
    ): Effect.Effect<string, CallbackError<E, X> | HttpError | TextError, R | CallbackServices<R2, X>>
    <_E = never, _R2 = never, _X = void>(
      url: string | URL,
      options?: RequestOptions & Decoding & ByteLimit & TextLimit
    ): Effect.Effect<string, HttpError | TextError, R>
  }
  /**
   * The lines of the body as they arrive, with the charset found as for `toString`. With `start` or `end`, those that
   * begin in that range of bytes, as from `Files.lines`; that needs what `open` does.
   */
  readonly lines: {
    <E = never, R2 = never, U extends Unterminated = never, X = void>(
      url: string | URL,
      options?: RequestOptions<E, R2, X> & LineRangeOptions<U> & ByteLimit
    ): Stream.Stream<string, CallbackError<E, X> | HttpError | TextError, R | CallbackServices<R2, X>>
    <_E = never, _R2 = never, _U extends Unterminated = never, _X = void>(
      url: string | URL,
      options?: RequestOptions & LineRangeOptions & ByteLimit
    ): Stream.Stream<string, HttpError | TextError, R>
  }
  /**
   * Opens a resource for reading at offsets. Without ranges and a strong validator, it is `NotSeekable`.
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
   * Saves the body atomically, and gives the size of the file. If a broken body cannot be resumed, it starts again.
   * Past `maxBytes`, it fails with `LimitExceededException`.
   *
   * @example
   * ```ts
   * yield* Http.download(url, "report.csv", { resume: true, onProgress: ({ bytes }) => Effect.logDebug(bytes) })
   * ```
   */
  readonly download: {
    <E = never, R2 = never, E2 = never, R3 = never, X = void, X2 = void>(
      url: string | URL,
      path: Path,
      options?: DownloadOptions<E, R2, E2, R3, X, X2> & { readonly maxBytes?: undefined }
    ): Effect.Effect<
      number,
      CallbackError<E, X> | CallbackError<E2, X2> | HttpError,
      R | RDisk | CallbackServices<R2, X> | CallbackServices<R3, X2>
    >
    <E = never, R2 = never, E2 = never, R3 = never, X = void, X2 = void>(
      url: string | URL,
      path: Path,
      options?: DownloadOptions<E, R2, E2, R3, X, X2> & ByteLimit
    ): Effect.Effect<
      number,
      CallbackError<E, X> | CallbackError<E2, X2> | HttpError | LimitExceededException,
      R | RDisk | CallbackServices<R2, X> | CallbackServices<R3, X2>
    >
    <E = never, R2 = never, _E2 = never, _R3 = never, X = void, _X2 = void>(
      url: string | URL,
      path: Path,
      options?: DownloadOptions<E, R2, never, never, X>
    ): Effect.Effect<number, CallbackError<E, X> | HttpError, R | RDisk | CallbackServices<R2, X>>
  }
}
