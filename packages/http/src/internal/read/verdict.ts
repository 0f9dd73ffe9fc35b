/**
 * Decides what to do with a response, based on its status and headers. The decision is called a `Verdict`: use the
 * body, retry later, repeat the request without a range, or fail. This module changes no state and sends nothing.
 */
import type { IOException } from "effect-ioutils"
import type { Answer } from "../exchange/connection.js"
import { codingProblem } from "../exchange/contentCoding.js"
import { badStatus, failed } from "../exchange/failures.js"
import { strongValidator } from "../exchange/protocol.js"
import type { Request } from "../exchange/request.js"
import { isTransientStatus, Restart } from "../exchange/retry.js"
import { type Extent, extentOf, isDecoded } from "./version.js"

/** The state of the transfer at the time when it sent the request. */
export interface Situation {
  /** The offset in the resource of the next byte to deliver. */
  readonly position: number
  /** Whether the response must belong to a version of the resource that is already known. */
  readonly isResuming: boolean
  readonly askedForRange: boolean
  /** Whether the previous response was a range that arrived completely. If so, the resource may end with that range. */
  readonly isAfterRange: boolean
}

export type Verdict =
  /** The status, such as 429 or 503, indicates a temporary problem. */
  | { readonly _tag: "RetryLater" }
  | { readonly _tag: "AskWithoutRange" }
  | { readonly _tag: "Fail"; readonly error: IOException | Restart }
  | { readonly _tag: "Use"; readonly extent: Extent }

const fail = (error: IOException | Restart): Verdict => ({ _tag: "Fail", error })

export const resourceChanged = (request: Request): Restart => {
  const problem = "returned a different version of the resource, or ignored the requested range. Start again"
  return new Restart(failed(request, "ResourceChanged", problem))
}

/**
 * Whether a range response cannot be used, so that the whole body has to be requested and trimmed instead. There are
 * two cases. A part of a compressed body cannot be decompressed. And a range that is shorter than requested cannot be
 * safely joined to the next range unless a strong `ETag` or a reliable `Last-Modified` date shows that both come from
 * the same version.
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
  return fail(isResuming ? new Restart(error) : error)
}

/**
 * Handles status 416, which means that the requested range starts at or past the end of the resource. This is not an
 * error if the response shows that the resource has no bytes left at the current position.
 */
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
  // A 416 at offset 0 suggests an empty resource, but the server did not report size 0. Ask again without a range.
  if (position === 0 && askedForRange && !isResuming) return { _tag: "AskWithoutRange" }
  return fail(isResuming ? resourceChanged(request) : badStatus(request, reply.status))
}

/** The success statuses whose responses do not contain the resource: Accepted, No Content and Reset Content. */
const successesWithoutResource = [202, 204, 205]

export const judgeReply = (request: Request, reply: Answer, situation: Situation): Verdict => {
  const { status } = reply
  if (request.isDownload && successesWithoutResource.includes(status)) return fail(badStatus(request, status))
  if (status >= 200 && status <= 299) return judgeSuccess(request, reply, situation)
  if (status === 416) return judgeUnsatisfiable(request, reply, situation)
  return isTransientStatus(status) ? { _tag: "RetryLater" } : fail(badStatus(request, status))
}
