/** Builds the errors of HTTP requests, and keeps secrets out of them. */
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import { EOFException, IOException, type Reason } from "effect-ioutils"
import { hasFailure } from "#core/runtime"
import { chainOf, codeOf } from "#files/disk"
import { Refusal } from "./redirects.js"
import type { Request } from "./request.js"
import { isRetriedCode, Retry } from "./retry.js"

export const failed = (
  { label }: Request,
  reason: Reason,
  problem: string,
  details: { readonly status?: number; readonly cause?: unknown } = {}
): IOException =>
  new IOException({ reason, operation: "GET", path: label, message: `GET ${label} ${problem}.`, ...details })

const statusAdvice = (status: number): string => {
  if (status === 304) return "The file has not changed"
  if (status === 401 || status === 403) return "Check the credentials, and forwardHeaders if there was a redirect"
  return status === 202 || status === 429 || status >= 500 ? "Try again later" : "Check the URL and the headers"
}

export const badStatus = (request: Request, status: number): IOException =>
  failed(request, "HttpStatus", `was answered with status ${status}. ${statusAdvice(status)}`, { status })

export const stalled = (request: Request): IOException =>
  failed(
    request,
    "TimedOut",
    `received no data for ${request.idleMillis} ms. If the server is just slow, raise idleTimeout`
  )

/**
 * Returns the code of an HTTP client's error, such as `ECONNRESET`. Nothing else of the error is reported, because the
 * rest may contain the full URL and the headers.
 */
const safeCode = (cause: unknown): string => {
  // These two `fetch` errors have no code. Their fixed messages contain no secrets, so they are used as the code.
  const refusal = chainOf(cause).find(
    (link) => link instanceof Error && /^(redirect count exceeded|bad port)$/.test(link.message)
  )
  return refusal instanceof Error ? refusal.message : (/^\w+$/.exec(codeOf(cause) ?? "")?.[0] ?? "no code")
}

const unreachable = (request: Request, cause: unknown): IOException | Retry<IOException> => {
  const code = safeCode(cause)
  if (/^(HPE_HEADER|UND_ERR_HEADERS)_OVERFLOW$/.test(code)) {
    const problem = "was answered with more headers than Node accepts. Raise that limit with --max-http-header-size"
    return failed(request, "ConnectionFailed", problem, { cause: { code } })
  }
  const error = failed(request, "ConnectionFailed", `got no reply (${code}). Check the address and the network`, {
    cause: { code }
  })
  return isRetriedCode(code, request.seen.answer) ? new Retry(error) : error
}

/**
 * Runs HTTP client code and replaces its errors and defects with redacted ones, because the originals may contain
 * secrets. An error becomes an `IOException`, and a defect becomes a new defect without the original message.
 */
export const redacting = <A, R>(
  request: Request,
  run: () => Effect.Effect<A, unknown, R>
): Effect.Effect<A, IOException | Retry<IOException>, R> =>
  Effect.matchCauseEffect(
    Effect.mapError(Effect.suspend(run), (error) => new ClientFailure(error)),
    {
      onSuccess: Effect.succeed,
      onFailure: (cause) => {
        if (!hasFailure(cause)) return Effect.interrupt
        const thrown: unknown = Cause.squash(cause)
        const refusal = chainOf(thrown).find((link) => link instanceof Refusal)
        if (refusal instanceof Refusal) {
          const { problem, status } = refusal
          return Effect.fail(
            status === undefined ? failed(request, "ConnectionFailed", problem) : badStatus(request, status)
          )
        }
        if (thrown instanceof ClientFailure) return Effect.fail(unreachable(request, thrown.cause))
        const kind = thrown instanceof Error && /^\w+$/.test(thrown.name) ? thrown.name : typeof thrown
        return Effect.die(
          new Error(
            `GET ${request.label} hit a defect in the HTTP client (${kind}, ${safeCode(thrown)}). ` +
              "Its message is hidden because it may contain secrets."
          )
        )
      }
    }
  )

class ClientFailure {
  constructor(readonly cause: unknown) {}
}

/** Whether the error has one of the codes with which `fetch` reports corrupt gzip, deflate, brotli or zstd data. */
export const isUndecodable = (cause: unknown): boolean => /^(Z_DATA_ERROR|ERR__ERROR_|ZSTD_error)/.test(safeCode(cause))

/** Creates the error for a body that stopped at offset `position`. `end` is the expected end offset, if known. */
export const truncatedBody = ({ label, start }: Request, position: number, end: number | undefined): EOFException => {
  const actual = position - start
  const expected = end === undefined ? actual + 1 : end - start
  const message =
    `GET ${label} was truncated after ${actual}${end === undefined ? "" : ` of ${expected}`} bytes, ` +
    "and either cannot be resumed or has no retry left. Try again."
  return new EOFException({ expected, actual, position, path: label, message })
}
