/** Which failures are tried again, and on what schedule. */
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import { recover } from "#core/runtime"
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

const passingCodes = /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|UND_ERR_(SOCKET|CONNECT_TIMEOUT|HEADERS_TIMEOUT))$/

/** A wrong host, port or certificate is not tried again, unless the server has answered before. */
export const remedyForCode = (code: string, hasAnswered: boolean): Remedy | undefined =>
  hasAnswered || passingCodes.test(code) ? "retry" : undefined

export const isPassingStatus = (status: number): boolean => status === 429 || status === 503

/** A server that asks for a longer wait gets no retry: the caller is told instead of being left hanging. */
const maxRetryAfterMillis = 300_000

export const remedyAfter = (waitMillis: number): Remedy | undefined =>
  waitMillis > maxRetryAfterMillis ? undefined : "retry"
