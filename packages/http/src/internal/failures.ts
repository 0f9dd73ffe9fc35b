/** What goes wrong with a request, and what may be done about it. */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { EOFException, IOException, type Reason } from "effect-ioutils"
import { recover } from "#core/effects"
import { chainOf, codeOf } from "#files/errorCode"
import type { HttpError } from "../Http.js"
import type { Request } from "./request.js"

/** `"retry"` asks again from where the body broke off; `"restart"` is for a caller that can take back what it got. */
export type Remedy = "retry" | "restart"

const remedies = /* @__PURE__ */ new WeakMap<object, Remedy>()

export const withRemedy = <E extends HttpError>(remedy: Remedy | undefined, error: E): E => {
  if (remedy !== undefined) remedies.set(error, remedy)
  return error
}

/** Runs `attempt` again, on the request's schedule, while `remedy` is the one for its failure. */
export const persist = <A, E, R>(
  { retry }: Request,
  remedy: Remedy,
  attempt: Effect.Effect<A, E, R>,
  isAllowed: () => boolean = () => true
): Effect.Effect<A, E, R> => {
  const applies = (error: unknown): boolean => remedies.get(error as object) === remedy && isAllowed()
  const policy =
    retry === undefined ? { schedule: Schedule.jittered(Schedule.exponential(100)), times: 5 } : { schedule: retry }
  // The schedule is set up only after a failure, since this runs for every piece of a body.
  return recover(attempt, (first) => {
    let pending: Effect.Effect<A, E, R> = Effect.fail(first)
    const replayed = Effect.suspend(() => {
      const current = pending
      pending = attempt
      return current
    })
    return Effect.retry(replayed as Effect.Effect<A, HttpError, R>, { ...policy, while: applies }) as Effect.Effect<
      A,
      E,
      R
    >
  })
}

export const failed = (
  { label }: Request,
  reason: Reason,
  problem: string,
  details: { readonly status?: number; readonly cause?: unknown } = {}
): IOException =>
  new IOException({ reason, operation: "GET", path: label, message: `GET ${label} ${problem}.`, ...details })

const statusAdvice = (status: number): string =>
  status === 401 || status === 403
    ? "Check the credentials"
    : status === 429 || status >= 500
      ? "Try again later"
      : "Check the URL and the headers"

export const badStatus = (request: Request, status: number): IOException =>
  failed(request, "HttpStatus", `was answered with status ${status}. ${statusAdvice(status)}`, { status })

export const stalled = (request: Request): IOException =>
  failed(request, "TimedOut", `got nothing for ${request.idleMillis} ms. If the server is just slow, raise idleTimeout`)

/** Only the code is kept of a client's error, since the rest may hold the whole URL and the headers. */
const safeCode = (cause: unknown): string => {
  // The two refusals of fetch that have no code.
  const refusal = chainOf(cause).find(
    (link) => link instanceof Error && /^(redirect count exceeded|bad port)$/.test(link.message)
  )
  return refusal instanceof Error ? refusal.message : (/^\w+$/.exec(codeOf(cause) ?? "")?.[0] ?? "no code")
}

const passingCodes = /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT_TIMEOUT|HEADERS_TIMEOUT))$/

/** A wrong host, port or certificate is not tried again, unless the server has answered before. */
export const unreachable = (request: Request, cause: unknown, hasAnswered: boolean): IOException => {
  const code = safeCode(cause)
  const error = failed(request, "ConnectionFailed", `got no reply (${code}). Check the address and the network`, {
    cause: { code }
  })
  return withRemedy(hasAnswered || passingCodes.test(code) ? "retry" : undefined, error)
}

export const isUndecodable = (cause: unknown): boolean => /^(Z_DATA_ERROR|ERR__ERROR_)/.test(safeCode(cause))

/** `end` is where the body should have ended, if that is known. */
export const cutShort = ({ label, start }: Request, position: number, end: number | undefined): EOFException => {
  const actual = position - start
  const expected = end === undefined ? actual + 1 : end - start
  const message =
    `GET ${label} broke off after ${actual}${end === undefined ? "" : ` of ${expected}`} bytes, ` +
    "and either cannot be resumed or has no retry left. Try again."
  return new EOFException({ expected, actual, position, path: label, message })
}
