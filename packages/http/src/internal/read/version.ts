/** Which part of which version of a resource a reply holds. */
import * as Effect from "effect/Effect"
import type { Reply } from "../../Transport.js"
import type { Address, Answer } from "../exchange/connection.js"
import { codingsToUndo } from "../exchange/contentCoding.js"
import {
  codingsOf,
  confirms,
  contentLength,
  contentRange,
  strongValidator,
  weakValidator
} from "../exchange/protocol.js"
import { labelOf, type Request } from "../exchange/request.js"

/** What it takes to ask for more of one version, and to know it again. */
export interface Version {
  /** Where its first bytes came from, if that is still known. */
  address: Address | undefined
  readonly mayAddSecrets?: boolean | undefined
  /** The names in `Vary`. */
  readonly vary: string
  /** Whether a final URL, without its query, is that of this version. */
  readonly isAt: (place: string) => Effect.Effect<boolean>
  /** Without one, nothing can be added to what has been delivered. */
  validator: string | undefined
  size: number | undefined
  /** The codings that its bytes are in. */
  readonly codings: string
}

/** The part of the resource that one reply holds. */
export interface Extent {
  readonly start: number
  readonly end: number | undefined
  readonly size: number | undefined
  /** Whether it comes from a `Content-Range`. */
  readonly isRange: boolean
}

export const isDecoded = (request: Request, reply: Reply): boolean => codingsToUndo(request, reply).length > 0

const wholeExtent = (request: Request, reply: Reply): Extent => {
  const length = contentLength(reply)
  const isEmpty = reply.status === 204 || reply.status === 205 || length === 0
  const size = isEmpty ? 0 : isDecoded(request, reply) || reply.mayHideEncoding ? undefined : length
  return { start: 0, end: size, size, isRange: false }
}

/** `undefined` if the reply is no success, or does not hold what comes at `position`. */
export const extentOf = (request: Request, reply: Reply, position: number): Extent | undefined => {
  const { status } = reply
  const { part, size } = contentRange(reply) ?? {}
  if (status === 416)
    return size !== undefined && size <= position ? { start: size, end: size, size, isRange: true } : undefined
  if (status < 200 || status > 299) return undefined
  // Other units, such as the items of a paged list, say nothing of bytes.
  const claimsPart = status === 206 || /^\s*bytes\W+\d/i.test(reply.header("content-range") ?? "")
  if (!claimsPart || (status !== 206 && part === undefined && contentLength(reply) === 0))
    return wholeExtent(request, reply)
  if (part === undefined) return undefined
  const length = part.end - part.start
  // A range counts encoded bytes, so only all of them can be decoded.
  if (isDecoded(request, reply)) return length === size ? wholeExtent(request, reply) : undefined
  const fits =
    part.start <= position && (position < part.end || part.end === size) && (contentLength(reply) ?? length) === length
  return fits ? { ...part, size, isRange: true } : undefined
}

export const versionOf = (request: Request, reply: Answer, { isRange, size }: Extent): Version => {
  const place = labelOf(reply.address.url)
  const validator = strongValidator(reply) ?? (request.hasChecksum ? weakValidator(reply) : undefined)
  const hasTrueOffsets = !isDecoded(request, reply) && (isRange || !reply.mayHideEncoding)
  return {
    address: reply.address,
    mayAddSecrets: reply.mayAddSecrets,
    vary: (reply.header("vary") ?? "").toLowerCase().replace(/\s/g, ""),
    isAt: (other) => Effect.succeed(other === place),
    validator: hasTrueOffsets ? validator : undefined,
    size,
    codings: codingsOf(reply).join()
  }
}

/** Whether a reply provably goes on with a version from `position`, or shows that it ends there. */
export const continues = (
  version: Version,
  reply: Answer,
  { end, isRange, size }: Extent,
  position: number
): Effect.Effect<boolean> => {
  const { validator } = version
  const isSameURL = reply.address.url.href === version.address?.url.href
  const wasRedirectedAnew = !isSameURL && reply.isRedirected
  const hasSameSize =
    size === version.size
      ? size !== undefined || !wasRedirectedAnew
      : !wasRedirectedAnew && (size === undefined || version.size === undefined)
  const isSame =
    reply.status === 416
      ? // If-Range would have turned this into a 200 for another version.
        size === position &&
        (validator === undefined || reply.header("etag") === undefined || confirms(reply, validator))
      : validator !== undefined &&
        confirms(reply, validator) &&
        codingsOf(reply).join() === version.codings &&
        (isRange || end === position)
  return isSame && hasSameSize
    ? isSameURL
      ? Effect.succeed(true)
      : version.isAt(labelOf(reply.address.url))
    : Effect.succeed(false)
}
