/**
 * The `Http` object that every adapter gives.
 *
 * @since 0.1.0
 */
import type * as Effect from "effect/Effect"
import type * as Schedule from "effect/Schedule"
import type * as Stream from "effect/Stream"
import type {
  ByteLimit,
  Decoding,
  EOFException,
  Interval,
  IOException,
  LimitExceededException,
  LineOptions,
  OnProgress,
  TextLimit
} from "effect-ioutils"
import type { ByteRange, CreateOptions, Path, TextError } from "effect-ioutils/files"

/**
 * What a request can fail with. A body that is cut short is an `EOFException`.
 *
 * @category errors
 * @since 0.1.0
 */
export type HttpError = IOException | EOFException

/**
 * How to make a request.
 *
 * @category options
 * @since 0.1.0
 */
export interface RequestOptions extends ByteRange {
  readonly headers?: Readonly<Record<string, string>> | undefined
  /**
   * When to try again after a broken connection, a stall, 429 or 503. It starts anew whenever bytes arrive. Default:
   * five times, after about 100 ms and doubling. `Schedule.recurs(0)` turns it off.
   */
  readonly retry?: Schedule.Schedule<unknown, HttpError> | undefined
  /** How long the server may send nothing. Default 60 seconds. */
  readonly idleTimeout?: Interval | undefined
}

/**
 * A digest that some bytes must have. `NodeIO.checksum` makes one.
 *
 * @category models
 * @since 0.1.0
 */
export interface Checksum {
  readonly expected: string
  /** Starts a digest, whose result is compared with `expected`. It may throw an `IOException`. */
  readonly start: () => { readonly update: (bytes: Uint8Array) => void; readonly digest: () => string }
}

/**
 * How to download to a file.
 *
 * @category options
 * @since 0.1.0
 */
export interface DownloadOptions<E = never, R = never> extends RequestOptions, CreateOptions {
  readonly onProgress?: OnProgress<E, R> | undefined
  /** Verified before the file is replaced. Fails with `ChecksumMismatch`. */
  readonly checksum?: Checksum | undefined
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
  /** The body. If the resource changes while a broken body is being resumed, it fails with `ResourceChanged`. */
  readonly stream: (url: string | URL, options?: RequestOptions) => Stream.Stream<Uint8Array, HttpError, R>
  /** The whole body in one array. */
  readonly toByteArray: (
    url: string | URL,
    options?: RequestOptions & ByteLimit
  ) => Effect.Effect<Uint8Array, HttpError | LimitExceededException, R>
  /** The whole body as text. The charset is the option's, else the byte-order mark's, else that of `Content-Type`. */
  readonly toString: (
    url: string | URL,
    options?: RequestOptions & Decoding & ByteLimit & TextLimit
  ) => Effect.Effect<string, HttpError | TextError, R>
  /** The lines of the body as they arrive, with the charset found as for `toString`. */
  readonly lines: (
    url: string | URL,
    options?: RequestOptions & LineOptions
  ) => Stream.Stream<string, HttpError | TextError, R>
  /**
   * Saves the body atomically, and gives the number of bytes. If a broken body cannot be resumed, it starts again.
   *
   * @example
   * ```ts
   * yield* Http.download(url, "report.csv", { onProgress: ({ bytes }) => Effect.logDebug(bytes) })
   * ```
   */
  readonly download: <E = never, R2 = never>(
    url: string | URL,
    path: Path,
    options?: DownloadOptions<E, R2>
  ) => Effect.Effect<number, E | HttpError, R | RDisk | R2>
}
