/** Decides which failures are retried, and on what schedule. */
import * as Effect from "effect/Effect"
import { recover } from "#core/runtime"
import { codeOf } from "#files/disk"
import type { HttpError } from "../../Http.js"
import type { Request } from "./request.js"

/**
 * How to recover from an error. `"retry"` requests the rest of the body from where it stopped. `"restart"` starts over
 * from the first byte, which only a caller that can discard the bytes already delivered can do.
 */
export type Remedy = "retry" | "restart"

const remedies = /* @__PURE__ */ new WeakMap<object, Remedy>()

export const withRemedy = <E extends HttpError>(remedy: Remedy | undefined, error: E): E => {
  if (remedy !== undefined) remedies.set(error, remedy)
  return error
}

export const remedyOf = (error: unknown): Remedy | undefined => remedies.get(error as object)

/**
 * Returns the default delay before a retry, in milliseconds. It doubles from 100 ms up to 8 s, with 20% random jitter.
 * Five retries take about 3 seconds in total, and sixteen take more than a minute.
 */
const defaultPause = (retries: number): number => Math.min(100 * 2 ** retries, 8000) * (0.8 + 0.4 * Math.random())
const briefRetries = 5
const patientRetries = 16

/**
 * Runs `attempt`, and retries it while its error is marked with `remedy` and `isAllowed()` returns true. The retries
 * follow the request's `retry` schedule, or the default delays if it has none.
 */
export const retrying = <A, E, R>(
  { retry, seen }: Request,
  remedy: Remedy,
  attempt: Effect.Effect<A, E, R>,
  isAllowed: () => boolean = () => true
): Effect.Effect<A, E, R> => {
  const applies = (error: unknown): boolean => remedyOf(error) === remedy && isAllowed()
  const byDefault = (error: E, retries: number): Effect.Effect<A, E, R> =>
    applies(error) && retries < (remedy === "retry" && seen.body ? patientRetries : briefRetries)
      ? Effect.andThen(
          Effect.sleep(defaultPause(retries)),
          recover(attempt, (next) => byDefault(next, retries + 1))
        )
      : Effect.fail(error)
  // `Effect.retry` is set up only after a first failure, because this function runs for every chunk of a body.
  return recover(attempt, (first) => {
    if (retry === undefined) return byDefault(first, 0)
    let pending: Effect.Effect<A, E, R> = Effect.fail(first)
    const replayed = Effect.suspend(() => {
      const current = pending
      pending = attempt
      return current
    })
    return Effect.retry(replayed as Effect.Effect<A, HttpError, R>, {
      schedule: retry,
      while: applies
    }) as Effect.Effect<A, E, R>
  })
}

/** Whether the error code means a temporary problem: a lost connection, a timeout, or a temporary DNS failure. */
const isTransientCode = (code: string | undefined): boolean =>
  /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT_TIMEOUT|HEADERS_TIMEOUT))$/.test(code ?? "")

const certificateCodes = /CERT|UNABLE_TO_(VERIFY|GET_ISSUER)|INVALID_(CA|PURPOSE)/

/**
 * Decides whether a connection error is retried. A temporary error always is. Other errors, such as a wrong host or
 * port, are retried only if the server has already responded during this call. A certificate error is never retried.
 */
export const remedyForCode = (code: string, hasAnswered: boolean): Remedy | undefined =>
  isTransientCode(code) || (hasAnswered && !certificateCodes.test(code)) ? "retry" : undefined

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
const maxRetryAfterMillis = 300_000

export const remedyAfter = (waitMillis: number): Remedy | undefined =>
  waitMillis > maxRetryAfterMillis ? undefined : "retry"
