/** Decides from its status and headers what to do with a reply. This changes no state and sends nothing. */
import type { IOException } from "effect-ioutils"
import type { Answer } from "../exchange/connection.js"
import { codingProblem } from "../exchange/contentCoding.js"
import { badStatus, failed } from "../exchange/failures.js"
import { strongValidator } from "../exchange/protocol.js"
import type { Request } from "../exchange/request.js"
import { isTransientStatus, withRemedy } from "../exchange/retry.js"
import { type Extent, extentOf, isDecoded } from "./version.js"

/** What the transfer was doing when it sent the request. */
export interface Situation {
  /** The offset in the resource of the next byte to deliver. */
  readonly position: number
  /** Whether the reply has to continue a version that is already known. */
  readonly isResuming: boolean
  readonly askedForRange: boolean
  /** Whether the previous reply was a complete range, so that the resource may end with it. */
  readonly isAfterRange: boolean
}

export type Verdict =
  /** The server is in temporary trouble. */
  | { readonly _tag: "RetryLater" }
  | { readonly _tag: "AskWithoutRange" }
  | { readonly _tag: "Fail"; readonly error: IOException }
  | { readonly _tag: "Use"; readonly extent: Extent }

const fail = (error: IOException): Verdict => ({ _tag: "Fail", error })

export const resourceChanged = (request: Request): IOException => {
  const problem = "was answered with another version than before, or without the range that was asked for. Start again"
  return withRemedy("restart", failed(request, "ResourceChanged", problem))
}

/**
 * A range of encoded bytes cannot be decoded, and a range without a validator cannot be joined to the next one. The whole
 * body can still be requested and trimmed.
 */
const isUselessRange = (request: Request, reply: Answer, extent: Extent | undefined): boolean => {
  if (extent === undefined) return isDecoded(request, reply)
  const needsAnother = extent.isRange && extent.end! < Math.min(request.end, extent.size ?? Infinity)
  return needsAnother && strongValidator(reply) === undefined
}

const judgeSuccess = (request: Request, reply: Answer, { askedForRange, isResuming, position }: Situation): Verdict => {
  const problem = codingProblem(request, reply)
  if (problem !== undefined) return fail(failed(request, "InvalidData", problem))
  const extent = extentOf(request, reply, position)
  if (askedForRange && !isResuming && isUselessRange(request, reply, extent)) return { _tag: "AskWithoutRange" }
  if (extent !== undefined) return { _tag: "Use", extent }
  const error = failed(request, "InvalidData", "was answered with a Content-Range that does not fit the request")
  return fail(withRemedy(isResuming ? "restart" : undefined, error))
}

/** Status 416 says that the range starts past the end. That is no error if the resource ends where the transfer is. */
const judgeUnsatisfiable = (
  request: Request,
  reply: Answer,
  { askedForRange, isAfterRange, isResuming, position }: Situation
): Verdict => {
  const endsHere = isAfterRange && reply.header("content-range") === undefined
  const extent = endsHere
    ? { start: position, end: position, size: position, isRange: true }
    : extentOf(request, reply, position)
  if (extent !== undefined) return { _tag: "Use", extent }
  // Only an empty resource lacks offset 0, but the server has not said so.
  if (position === 0 && askedForRange && !isResuming) return { _tag: "AskWithoutRange" }
  return fail(isResuming ? resourceChanged(request) : badStatus(request, reply.status))
}

/** Accepted, No Content and Reset Content. */
const successesWithoutResource = [202, 204, 205]

export const judgeReply = (request: Request, reply: Answer, situation: Situation): Verdict => {
  const { status } = reply
  if (request.isDownload && successesWithoutResource.includes(status)) return fail(badStatus(request, status))
  if (status >= 200 && status <= 299) return judgeSuccess(request, reply, situation)
  if (status === 416) return judgeUnsatisfiable(request, reply, situation)
  return isTransientStatus(status) ? { _tag: "RetryLater" } : fail(badStatus(request, status))
}
