/** Which failures are tried again, and on what schedule. */
import * as Effect from "effect/Effect"
import { recover } from "#core/runtime"
import { codeOf } from "#files/disk"
import type { HttpError } from "../../Http.js"
import type { Request } from "./request.js"

/** `"retry"` asks again from where the body broke off; `"restart"` is for a caller that can take back what it got. */
export type Remedy = "retry" | "restart"

const remedies = /* @__PURE__ */ new WeakMap<object, Remedy>()

export const withRemedy = <E extends HttpError>(remedy: Remedy | undefined, error: E): E => {
  if (remedy !== undefined) remedies.set(error, remedy)
  return error
}

export const remedyOf = (error: unknown): Remedy | undefined => remedies.get(error as object)

/** The pauses double from 100 ms up to 8 s. Five take about 3 seconds, and sixteen more than a minute. */
const defaultPause = (retries: number): number => Math.min(100 * 2 ** retries, 8000) * (0.8 + 0.4 * Math.random())
const briefRetries = 5
const patientRetries = 16

/** Runs `attempt` again, on the request's schedule, while `remedy` is the one for its failure. */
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
  // The schedule is set up only after a failure, since this runs for every piece of a body.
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

/** Whether a connection was made and then lost, or was slow to come. */
const isTransientCode = (code: string | undefined): boolean =>
  /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT_TIMEOUT|HEADERS_TIMEOUT))$/.test(code ?? "")

const certificateCodes = /CERT|UNABLE_TO_(VERIFY|GET_ISSUER)|INVALID_(CA|PURPOSE)/

/** A wrong host or port is not tried again, unless the server has answered before. A bad certificate never is. */
export const remedyForCode = (code: string, hasAnswered: boolean): Remedy | undefined =>
  isTransientCode(code) || (hasAnswered && !certificateCodes.test(code)) ? "retry" : undefined

export const isTransientStatus = (status: number): boolean => [408, 429, 500, 502, 503, 504].includes(status)

/** Whether a server will not or cannot go on, unlike one that is in passing trouble. */
export const isRefusal = (error: HttpError): boolean =>
  error._tag === "IOException" &&
  (error.reason === "ConnectionFailed"
    ? !isTransientCode(codeOf(error))
    : error.reason !== "TimedOut" && !isTransientStatus(error.status ?? 0))

/** A server that asks for a longer wait gets no retry: the caller is told instead of being left hanging. */
const maxRetryAfterMillis = 300_000

export const remedyAfter = (waitMillis: number): Remedy | undefined =>
  waitMillis > maxRetryAfterMillis ? undefined : "retry"
