/** Decides which failures are retried, and on what schedule. */
import * as Effect from "effect/Effect"
import { recover } from "#core/runtime"
import { codeOf } from "#files/disk"
import type { HttpError } from "../../Http.js"
import type { Request } from "./request.js"

/** Marks an error after which the rest of the body can be requested again. */
export class Retry<E extends HttpError = HttpError> {
  readonly _tag = "Retry"
  constructor(readonly error: E) {}
}

/** Marks an error after which the body must start over, which only a caller that can discard what it has can do. */
export class Restart {
  readonly _tag = "Restart"
  constructor(readonly error: HttpError) {}
}

/** Returns the error to report if nobody recovers. */
export const unmarked = <E>(error: E): E extends Retry | Restart ? E["error"] : E =>
  (error instanceof Retry || error instanceof Restart ? error.error : error) as never

/**
 * Returns the default delay before a retry, in milliseconds. It doubles from 100 ms up to 8 s, with 20% random jitter.
 * Five retries take about 3 seconds in total, and sixteen take more than a minute.
 */
const defaultPause = (retries: number): number => Math.min(100 * 2 ** retries, 8000) * (0.8 + 0.4 * Math.random())
const briefRetries = 5
const patientRetries = 16

/**
 * Runs `attempt`, and repeats it while it fails with an instance of `Mark`. The pauses follow the request's `retry`
 * schedule, or the default delays if it has none. When they run out, the last error is reported without its mark.
 */
export const retrying = <A, E, R, M extends Retry | Restart>(
  { retry, seen }: Request,
  Mark: new (error: HttpError) => M,
  attempt: Effect.Effect<A, E | M, R>
): Effect.Effect<A, Exclude<E, M> | HttpError, R> => {
  const byDefault = (error: E | M, retries: number): Effect.Effect<A, unknown, R> => {
    if (!(error instanceof Mark)) return Effect.fail(error)
    if (retries >= (error instanceof Retry && seen.body ? patientRetries : briefRetries))
      return Effect.fail(error.error)
    return Effect.andThen(
      Effect.sleep(defaultPause(retries)),
      recover(attempt, (next) => byDefault(next, retries + 1))
    )
  }
  // `Effect.retry` is set up only after a first failure, because this function runs for every chunk of a body.
  const repeated = recover(attempt, (first) => {
    if (retry === undefined) return byDefault(first, 0)
    let pending: Effect.Effect<A, E | M, R> = Effect.fail(first)
    let isMarked = false
    const replayed = Effect.mapError(
      Effect.suspend(() => pending),
      (error) => {
        pending = attempt
        isMarked = error instanceof Mark
        return (error instanceof Mark ? error.error : error) as HttpError
      }
    )
    return Effect.retry(replayed, { schedule: retry, while: () => isMarked })
  })
  return repeated as Effect.Effect<A, Exclude<E, M> | HttpError, R>
}

/** Whether the error code means a temporary problem: a lost connection, a timeout, or a temporary DNS failure. */
const isTransientCode = (code: string | undefined): boolean =>
  /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|INFO|CONNECT_TIMEOUT|HEADERS_TIMEOUT))$/.test(code ?? "") ||
  /^ERR_HTTP2_(STREAM_ERROR|STREAM_CANCEL|SESSION_ERROR|GOAWAY_SESSION)$/.test(code ?? "")

const certificateCodes = /CERT|UNABLE_TO_(VERIFY|GET_ISSUER)|INVALID_(CA|PURPOSE)/

/**
 * Decides whether a connection error is retried. A temporary error always is. Other errors, such as a wrong host or
 * port, are retried only if the server has already responded during this call. A certificate error is never retried.
 */
export const isRetriedCode = (code: string, hasAnswered: boolean): boolean =>
  isTransientCode(code) || (hasAnswered && !certificateCodes.test(code))

export const isTransientStatus = (status: number): boolean => [408, 429, 500, 502, 503, 504].includes(status)

/**
 * Whether the error looks permanent, such as status 403 or a refused connection. Timeouts, lost connections and
 * retryable statuses such as 503 are temporary, and return `false`.
 */
export const isRefusal = (error: HttpError): boolean =>
  error._tag === "IOException" &&
  (error.reason === "ConnectionFailed"
    ? !isTransientCode(codeOf(error))
    : error.reason !== "TimedOut" && !isTransientStatus(error.status ?? 0))

/**
 * The longest `Retry-After` that is waited for. If the server asks for a longer wait, the call fails immediately, so
 * that it does not appear to hang.
 */
export const maxRetryAfterMillis = 300_000
