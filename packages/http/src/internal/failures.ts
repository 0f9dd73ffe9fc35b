/** What goes wrong with a request. */
import { EOFException, IOException, type Reason } from "effect-ioutils"
import { chainOf, codeOf } from "#files/disk"
import type { Request } from "./request.js"
import { remedyForCode, withRemedy } from "./retry.js"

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

export const unreachable = (request: Request, cause: unknown, hasAnswered: boolean): IOException => {
  const code = safeCode(cause)
  const error = failed(request, "ConnectionFailed", `got no reply (${code}). Check the address and the network`, {
    cause: { code }
  })
  return withRemedy(remedyForCode(code, hasAnswered), error)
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
